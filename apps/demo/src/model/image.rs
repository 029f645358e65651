//! Decodes PNG and JPEG images, and stands in for those that cannot be had.

use std::borrow::Cow;
use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use gltf::json::{self, Index};
use image::{ImageReader, RgbaImage};

use super::limits::{self, Allowance, IMAGE_SIDE};
use super::{Loader, uri};
use crate::scene::{Encoding, Image, ImageId};

impl<'a> Loader<'a> {
    /// Adds an image to the scene. One that is missing or broken is `None` and a warning; one
    /// that is over a limit is an error.
    pub(super) fn image(
        &mut self,
        index: Index<json::Image>,
        encoding: Encoding,
    ) -> Result<Option<ImageId>> {
        if let Some(&known) = self.images.get(&(index, encoding)) {
            return Ok(known);
        }
        let Ok(source) = self.document.get(index) else {
            self.warn("a texture has no PNG or JPEG image, so a placeholder is shown".into());
            return Ok(None);
        };
        let name = source.name.clone().unwrap_or_else(|| format!("image {index}"));
        let measured =
            self.bytes(source).and_then(|bytes| Ok((reader(&bytes)?.into_dimensions()?, bytes)));
        if let Ok((size, _)) = measured {
            self.reserve(size).with_context(|| format!("image {index}"))?;
        }
        let id = match measured.and_then(|(_, bytes)| decode(&bytes)) {
            Ok(pixels) => Some(self.scene.add_image(wrap(name, encoding, pixels))),
            Err(error) => {
                self.warn(format!("a placeholder stands in for image {index}: {error:#}"));
                None
            }
        };
        self.images.insert((index, encoding), id);
        Ok(id)
    }

    fn bytes(&self, source: &json::Image) -> Result<Cow<'a, [u8]>> {
        let Some(uri) = &source.uri else {
            return Ok(self.document.view(source.buffer_view.context("it has no data")?)?.into());
        };
        let mut bytes = Allowance::new(limits::FILE_BYTES, "bytes");
        Ok(uri::read(uri, &self.document.folder, &mut bytes)?.into())
    }

    fn reserve(&mut self, (width, height): (u32, u32)) -> Result<()> {
        ensure!(
            width.max(height) <= IMAGE_SIDE,
            "its {width}x{height} pixels are over the limit of {IMAGE_SIDE} a side"
        );
        self.budget.pixels.spend(width as usize * height as usize)
    }
}

/// Goes by the contents, since names and MIME types are often wrong.
fn reader(bytes: &[u8]) -> Result<ImageReader<Cursor<&[u8]>>> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(8 * u64::from(IMAGE_SIDE).pow(2));
    reader.limits(limits);
    Ok(reader)
}

fn decode(bytes: &[u8]) -> Result<RgbaImage> {
    Ok(reader(bytes)?.decode()?.into_rgba8())
}

fn wrap(name: String, encoding: Encoding, pixels: RgbaImage) -> Image {
    let (width, height) = pixels.dimensions();
    Image { name, width, height, encoding, pixels: pixels.into_raw() }
}

/// A base colour that nobody will take for the real one.
pub(super) fn checks() -> Image {
    let colors = [[255, 0, 255, 255], [128, 128, 128, 255]];
    let pixels = RgbaImage::from_fn(64, 64, |x, y| colors[((x / 8 + y / 8) % 2) as usize].into());
    wrap("placeholder".into(), Encoding::Srgb, pixels)
}

/// Unoccluded, rough and not metal.
pub(super) fn matte() -> Image {
    solid([255, 255, 0, 255])
}

/// A normal map with no bumps.
pub(super) fn flat() -> Image {
    solid([128, 128, 255, 255])
}

/// No glow.
pub(super) fn black() -> Image {
    solid([0, 0, 0, 255])
}

fn solid(color: [u8; 4]) -> Image {
    wrap("placeholder".into(), Encoding::Linear, RgbaImage::from_pixel(1, 1, color.into()))
}
