//! Some mips and layers of an image, seen in one shape and format.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, FormatFeatureFlags as Features, ImageUsageFlags as Usage};

use super::raw_image::Image;
use super::support::widened;
use crate::access::{Access, SubresourceRange};
use crate::desc::{Format, SampleKind, Samples, TextureDimension};
use crate::error::{ResourceError, Result};
use crate::layout::ViewFeatures;

/// What a view shows of its image.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ViewDesc {
    /// It lies within the image, and has the number of layers that `dimension` needs.
    pub(crate) range: SubresourceRange,
    pub(crate) dimension: TextureDimension,
    pub(crate) format: Format,
    pub(crate) is_stencil: bool,
    /// Where they start and end, in a volume of which `range` has one mip.
    pub(crate) slices: Option<[u32; 2]>,
}

/// What a [`Texture`](crate::Texture) is. Its Vulkan views belong to the image, which shares them.
pub(crate) struct View {
    /// The view that shaders read.
    pub(crate) raw: vk::ImageView,
    pub(crate) features: ViewFeatures,
    /// The layout it is sampled in.
    pub(crate) sampled_layout: vk::ImageLayout,
    pub(crate) is_tracked: bool,
    /// As `raw`, but with stencil too, and with a volume's slices as layers.
    pub(crate) attachment: vk::ImageView,
    /// Whether samplers can take the least or greatest of its texels.
    pub(crate) is_reducible: bool,
    /// Whether it shows stencil alone.
    pub(crate) is_stencil: bool,
    pub(crate) format: Format,
    pub(crate) dimension: TextureDimension,
    pub(crate) range: SubresourceRange,
    slices: Option<[u32; 2]>,
    pub(crate) image: Arc<Image>,
}

impl View {
    pub(crate) fn whole(image: Image) -> Result<Self> {
        let (range, dimension, format) = (image.subresources(), image.desc.dimension, image.format);
        let desc = ViewDesc { range, dimension, format, is_stencil: false, slices: None };
        Self::new(Arc::new(image), desc)
    }

    pub(crate) fn new(image: Arc<Image>, desc: ViewDesc) -> Result<Self> {
        let ViewDesc { range, dimension, format, is_stencil, slices } = desc;
        let reduces = Features::SAMPLED_IMAGE_FILTER_MINMAX;
        let mut view = Self {
            raw: vk::ImageView::null(),
            attachment: vk::ImageView::null(),
            features: features_of(&image, desc),
            sampled_layout: image.layout(vk::ImageLayout::READ_ONLY_OPTIMAL),
            is_tracked: image.is_tracked(),
            is_reducible: image.device.format_features(format).contains(reduces) && !is_stencil,
            is_stencil,
            format,
            dimension,
            range,
            slices,
            image,
        };
        let image = &view.image;
        view.raw = image.view((range, dimension, view.main_aspect(), format))?;
        let is_sliced = dimension == TextureDimension::D3 && range.mips().len() == 1;
        let (range, dimension) = match is_sliced && image.is_attachable() {
            true => (view.attached_range(), TextureDimension::D2Array),
            false => (range, dimension),
        };
        view.attachment = image.view((range, dimension, image.aspects(), format))?;
        Ok(view)
    }

    pub(crate) fn desc(&self) -> ViewDesc {
        let Self { range, dimension, format, is_stencil, slices, .. } = *self;
        ViewDesc { range, dimension, format, is_stencil, slices }
    }

    /// What a view of its image really has for `format`, if the image allows that one.
    pub(crate) fn stored_as(&self, format: Format) -> Option<Format> {
        let image = &self.image;
        let stored = |format| if image.is_widened() { widened(format) } else { format };
        let is_named = image.desc.view_formats.iter().any(|&it| stored(it) == stored(format));
        match format == image.desc.format || format == image.format {
            true => Some(image.format),
            false => is_named.then(|| stored(format)),
        }
    }

    /// `access`, as it is made through this view.
    #[inline]
    pub(crate) fn access(&self, access: Access) -> Access {
        Access { is_of_stencil: self.is_stencil, ..access }
    }

    /// Width, height and depth of its largest mip.
    #[inline]
    pub(crate) fn extent(&self) -> [u32; 3] {
        let [width, height, depth] = self.image.desc.mip_extent(self.range.mips().start);
        [width, height, self.slices.map_or(depth, |[start, end]| end - start)]
    }

    /// Which slices of its largest mip it covers.
    pub(crate) fn slices(&self) -> Range<u32> {
        let start = self.slices.map_or(0, |[start, _]| start);
        start..start + self.extent()[2]
    }

    /// What a pass draws to: its layers, or a volume's slices.
    #[inline]
    pub(crate) fn attached_range(&self) -> SubresourceRange {
        match self.dimension {
            TextureDimension::D3 => SubresourceRange::new(self.range.mips(), self.slices()),
            _ => self.range,
        }
    }

    /// Whether it shows all that its mips and layers hold, so that filling it keeps nothing.
    #[inline]
    pub(crate) fn is_entire(&self) -> bool {
        let depth = || self.image.desc.mip_extent(self.range.mips().start)[2];
        !self.is_stencil && self.slices.is_none_or(|slices| slices == [0, depth()])
    }

    /// The aspect that shaders and readbacks see.
    pub(crate) fn main_aspect(&self) -> vk::ImageAspectFlags {
        if self.is_stencil { vk::ImageAspectFlags::STENCIL } else { self.image.main_aspect() }
    }

    /// The aspects that copies and clears reach.
    pub(crate) fn aspects(&self) -> vk::ImageAspectFlags {
        if self.is_stencil { vk::ImageAspectFlags::STENCIL } else { self.image.aspects() }
    }

    /// Blits and clears convert by the image's format, whatever the view's is.
    pub(crate) fn check_own_format(&self, action: &'static str) -> Result<()> {
        if self.format == self.image.format {
            return Ok(());
        }
        let fix = "Vulkan would ignore this view's format; use the texture's own, or draw to it";
        Err(ResourceError::wrong_use(self.image.name(), action, fix))
    }

    /// Checks that a clear outside a pass can set exactly what it shows.
    pub(crate) fn check_clearable(&self) -> Result<()> {
        if self.format.is_compressed() {
            return Err(self.image.unsupported("clearing"));
        } else if !self.is_entire() && !self.is_stencil {
            let fix = "Vulkan clears all of a volume's slices at once; clear these in a pass";
            return Err(ResourceError::wrong_use(self.image.name(), "cleared in part", fix));
        }
        self.check_own_format("cleared")
    }
}

fn features_of(image: &Image, view: ViewDesc) -> ViewFeatures {
    let (desc, device) = (&image.desc, &image.device);
    let kind = if view.is_stencil { SampleKind::Uint } else { view.format.sample_kind() };
    let mut features = ViewFeatures::shaped(view.dimension, desc.samples != Samples::X1)
        | ViewFeatures::yielding(kind);
    // Shaders see a volume whole or not at all.
    let usage = if view.slices.is_some() { Usage::empty() } else { image.view_usage(view.format) };
    let filters =
        device.format_features(view.format).contains(Features::SAMPLED_IMAGE_FILTER_LINEAR);
    features.set(ViewFeatures::FILTERABLE, filters && !view.is_stencil);
    features.set(ViewFeatures::STORAGE, usage.contains(Usage::STORAGE));
    features.set(ViewFeatures::SAMPLED, usage.contains(Usage::SAMPLED) && desc.ycbcr.is_none());
    features.set(ViewFeatures::YCBCR, usage.contains(Usage::SAMPLED) && desc.ycbcr.is_some());
    if features.contains(ViewFeatures::STORAGE) {
        use vk::FormatFeatureFlags2 as Wide;
        let wide = device.format_features2(view.format);
        let [reads, writes] =
            [Wide::STORAGE_READ_WITHOUT_FORMAT, Wide::STORAGE_WRITE_WITHOUT_FORMAT];
        features.set(ViewFeatures::FORMATLESS_READS, wide.contains(reads));
        features.set(ViewFeatures::FORMATLESS_WRITES, wide.contains(writes));
    }
    features
}
