//! Decodes PNG and JPEG images, and stands in for those that cannot be had.

use std::borrow::Cow;
use std::io::Cursor;
use std::ops::Range;

use anyhow::{Context, Result};
use gltf::json::{self, Index};
use image::{ImageReader, RgbaImage};
use imagesize::ImageError;

use super::blob::Blob;
use super::builder::{Placeholder, SceneBuilder, name};
use super::document::Document;
use super::limits::IMAGE_SIDE;
use super::uri;
use crate::scene::{Encoding, Image, ImageId};

/// How much is read to find an image's size. In a JPEG it follows any thumbnails and profiles.
const HEADER_BYTES: [usize; 3] = [1 << 10, 1 << 18, 1 << 26];

/// An image that is still encoded, and not yet read.
pub(super) enum ImageFile<'a> {
    Whole(Blob),
    View(&'a Blob, Range<usize>),
}

impl<'a> ImageFile<'a> {
    pub(super) fn open(document: &'a Document, source: &json::Image) -> Result<Self> {
        if let Some(uri) = &source.uri {
            return Ok(Self::Whole(uri::open(uri, &document.folder)?));
        }
        let (buffer, range) = document.locate(source.buffer_view.context("it has no data")?)?;
        Ok(Self::View(buffer, range))
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Whole(blob) => blob.len(),
            Self::View(_, range) => range.len(),
        }
    }

    /// The width and height. Goes by the contents, since names and MIME types are often wrong.
    pub(super) fn measure(&self) -> Result<[usize; 2]> {
        for bytes in HEADER_BYTES {
            match imagesize::blob_size(&self.start(bytes)?) {
                Ok(size) => return Ok([size.width, size.height]),
                Err(ImageError::IoError(_)) if bytes < self.len() => {}
                Err(ImageError::NotSupported) => anyhow::bail!("it is neither PNG nor JPEG"),
                Err(_) => break,
            }
        }
        anyhow::bail!("its header is broken")
    }

    fn decode(&self) -> Result<RgbaImage> {
        // The decoder gets no more than the survey allowed for, whatever it makes of the header.
        let [width, height] = self.measure()?.map(|side| u32::try_from(side).ok());
        let mut limits = image::Limits::default();
        (limits.max_image_width, limits.max_image_height) = (width, height);
        limits.max_alloc = Some(8 * u64::from(IMAGE_SIDE).pow(2));
        let bytes = self.start(self.len())?;
        let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
        reader.limits(limits);
        Ok(reader.decode()?.into_rgba8())
    }

    fn start(&self, bytes: usize) -> Result<Cow<'_, [u8]>> {
        match self {
            Self::Whole(blob) => blob.read(0..bytes),
            Self::View(blob, range) => blob.read(range.start..range.start + bytes.min(range.len())),
        }
    }
}

impl SceneBuilder<'_> {
    /// Adds an image to the scene. One that is missing or broken is `None` and a warning.
    pub(super) fn image(
        &mut self,
        index: Index<json::Image>,
        encoding: Encoding,
    ) -> Option<ImageId> {
        if let Some(&known) = self.images.get(&(index, encoding)) {
            return known;
        }
        let Ok(source) = self.document.get(index) else {
            self.warn("a texture has no PNG or JPEG image, so a placeholder is shown".into());
            return None;
        };
        let name = name(source.name.as_deref(), "image", index);
        let id = match ImageFile::open(self.document, source).and_then(|file| file.decode()) {
            Ok(pixels) => Some(self.scene.add_image(wrap(name, encoding, pixels))),
            Err(error) => {
                self.warn(format!("a placeholder stands in for image {index}: {error:#}"));
                None
            }
        };
        self.images.insert((index, encoding), id);
        id
    }

    pub(super) fn placeholder(&mut self, placeholder: Placeholder) -> ImageId {
        let add = || self.scene.add_image(draw(placeholder));
        *self.placeholders.entry(placeholder).or_insert_with(add)
    }
}

fn draw(placeholder: Placeholder) -> Image {
    let solid = |color: [u8; 4]| (Encoding::Linear, RgbaImage::from_pixel(1, 1, color.into()));
    let (encoding, pixels) = match placeholder {
        Placeholder::Checks => {
            let colors = [[255, 0, 255, 255], [128, 128, 128, 255]];
            let color = |x, y| colors[((x / 8 + y / 8) % 2) as usize].into();
            (Encoding::Srgb, RgbaImage::from_fn(64, 64, color))
        }
        Placeholder::Matte => solid([255, 255, 0, 255]),
        Placeholder::Flat => solid([128, 128, 255, 255]),
        Placeholder::Black => solid([0, 0, 0, 255]),
    };
    wrap("placeholder".into(), encoding, pixels)
}

fn wrap(name: String, encoding: Encoding, pixels: RgbaImage) -> Image {
    let (width, height) = pixels.dimensions();
    Image { name, width, height, encoding, pixels: pixels.into_raw() }
}
