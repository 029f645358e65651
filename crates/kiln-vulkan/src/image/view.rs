//! Some mips and layers of an image, seen in one shape.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use super::raw_image::Image;
use crate::access::{Access, SubresourceRange};
use crate::desc::{Format, Samples, TextureDimension};
use crate::error::Result;
use crate::layout::ViewFeatures;

/// What a [`Texture`](crate::Texture) is. Its Vulkan views belong to the image, which shares them.
pub(crate) struct View {
    /// The view that shaders read.
    pub(crate) raw: vk::ImageView,
    pub(crate) features: ViewFeatures,
    /// The layout it is sampled in.
    pub(crate) sampled_layout: vk::ImageLayout,
    pub(crate) is_tracked: bool,
    /// As `raw`, but with stencil too.
    pub(crate) attachment: vk::ImageView,
    /// Whether samplers can take the least or greatest of its texels.
    pub(crate) is_reducible: bool,
    /// Whether it shows stencil alone.
    pub(crate) is_stencil: bool,
    pub(crate) format: Format,
    pub(crate) dimension: TextureDimension,
    pub(crate) range: SubresourceRange,
    pub(crate) image: Arc<Image>,
}

impl View {
    pub(crate) fn whole(image: Image) -> Result<Self> {
        let (range, dimension) = (image.subresources(), image.desc.dimension);
        Self::new(Arc::new(image), range, dimension)
    }

    /// `range` lies within the image, and has the number of layers that `dimension` needs.
    pub(crate) fn new(
        image: Arc<Image>,
        range: SubresourceRange,
        dimension: TextureDimension,
    ) -> Result<Self> {
        let desc = &image.desc;
        let mut features = ViewFeatures::shaped(dimension, desc.samples != Samples::X1)
            | ViewFeatures::yielding(image.format.sample_kind());
        let filters = vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR;
        features.set(ViewFeatures::FILTERABLE, image.features.contains(filters));
        features.set(ViewFeatures::STORAGE, image.usage.contains(Usage::STORAGE));
        features.set(
            ViewFeatures::SAMPLED,
            image.usage.contains(Usage::SAMPLED) && desc.ycbcr.is_none(),
        );
        features.set(ViewFeatures::YCBCR, desc.ycbcr.is_some());
        if features.contains(ViewFeatures::STORAGE) {
            use vk::FormatFeatureFlags2 as Features;
            let wide = image.device.format_features2(image.format);
            features.set(
                ViewFeatures::FORMATLESS_READS,
                wide.contains(Features::STORAGE_READ_WITHOUT_FORMAT),
            );
            features.set(
                ViewFeatures::FORMATLESS_WRITES,
                wide.contains(Features::STORAGE_WRITE_WITHOUT_FORMAT),
            );
        }
        Ok(Self {
            raw: image.view((range, dimension, image.main_aspect()))?,
            attachment: image.view((range, dimension, image.aspects()))?,
            features,
            sampled_layout: image.layout(vk::ImageLayout::READ_ONLY_OPTIMAL),
            is_tracked: image.is_tracked(),
            is_reducible: image
                .features
                .contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_MINMAX),
            is_stencil: false,
            format: image.format,
            dimension,
            range,
            image,
        })
    }

    /// `access`, as it is made through this view.
    #[inline]
    pub(crate) fn access(&self, access: Access) -> Access {
        Access { is_of_stencil: self.is_stencil, ..access }
    }

    /// Width, height and depth of its largest mip.
    pub(crate) fn extent(&self) -> [u32; 3] {
        self.image.desc.mip_extent(self.range.mips().start)
    }
}
