//! Some mips and layers of an image, seen in one shape.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use super::raw_image::Image;
use crate::access::SubresourceRange;
use crate::desc::{Samples, TextureDimension};
use crate::error::{Result, VkResultExt};
use crate::layout::ViewFeatures;
use crate::raw::ToVk;
use crate::resource::Named;

pub(crate) type ViewKey = (SubresourceRange, TextureDimension, vk::ImageAspectFlags);

/// What a [`Texture`](super::Texture) is. Its Vulkan views belong to the image, which shares them.
pub(crate) struct View {
    /// The view that shaders read.
    pub(crate) raw: vk::ImageView,
    pub(crate) traits: ViewFeatures,
    /// The layout it is sampled in.
    pub(crate) sampled_layout: vk::ImageLayout,
    pub(crate) is_tracked: bool,
    /// As `raw`, but with stencil too.
    pub(crate) attachment: vk::ImageView,
    pub(crate) dimension: TextureDimension,
    pub(crate) range: SubresourceRange,
    pub(crate) image: Arc<Image>,
}

impl Named for View {
    fn name(&self) -> &str {
        self.image.name()
    }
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
        let mut traits = ViewFeatures::shaped(dimension, desc.samples != Samples::X1)
            | ViewFeatures::yielding(image.format.sample_kind());
        let filters = vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR;
        traits.set(ViewFeatures::FILTERABLE, image.features.contains(filters));
        traits.set(ViewFeatures::STORAGE, image.usage.contains(Usage::STORAGE));
        traits.set(
            ViewFeatures::SAMPLED,
            image.usage.contains(Usage::SAMPLED) && desc.ycbcr.is_none(),
        );
        traits.set(ViewFeatures::YCBCR, desc.ycbcr.is_some());
        Ok(Self {
            raw: image.view((range, dimension, image.main_aspect()))?,
            attachment: image.view((range, dimension, image.aspects()))?,
            traits,
            sampled_layout: image.layout(vk::ImageLayout::READ_ONLY_OPTIMAL),
            is_tracked: image.is_tracked(),
            dimension,
            range,
            image,
        })
    }

    /// Width, height and depth of its largest mip.
    pub(crate) fn extent(&self) -> [u32; 3] {
        self.image.desc.mip_extent(self.range.mips().start)
    }
}

impl Image {
    fn view(&self, key: ViewKey) -> Result<vk::ImageView> {
        let mut views = self.views.lock();
        if let Some(&(_, view)) = views.iter().find(|(known, _)| *known == key) {
            return Ok(view);
        }
        let (range, dimension, aspects) = &key;
        let mut info = vk::ImageViewCreateInfo::default()
            .image(self.raw)
            .format(self.format.to_vk())
            .subresource_range(range.to_range(*aspects))
            .view_type(match dimension {
                TextureDimension::D1 => vk::ImageViewType::TYPE_1D,
                TextureDimension::D2 => vk::ImageViewType::TYPE_2D,
                TextureDimension::D2Array => vk::ImageViewType::TYPE_2D_ARRAY,
                TextureDimension::Cube => vk::ImageViewType::CUBE,
                TextureDimension::CubeArray => vk::ImageViewType::CUBE_ARRAY,
                TextureDimension::D3 => vk::ImageViewType::TYPE_3D,
            });
        let mut ycbcr = vk::SamplerYcbcrConversionInfo::default();
        if let Some(conversion) = self.desc.ycbcr {
            ycbcr.conversion = self.device.ycbcr_sampler(conversion)?.conversion;
            info = info.push_next(&mut ycbcr);
        }
        // SAFETY: the image has memory, and the range and shape fit it.
        let view = unsafe { self.device.raw().create_image_view(&info, None) }
            .or_fail("vkCreateImageView")?;
        views.push((key, view));
        Ok(view)
    }
}
