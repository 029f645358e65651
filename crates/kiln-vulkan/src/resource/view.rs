//! Some mips and layers of an image, seen in one shape.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use super::image::Image;
use super::owned::Named;
use crate::Result;
use crate::desc::{Samples, TextureDimension};
use crate::descriptor::Traits;
use crate::device::ToVk;
use crate::error::VkResultExt;

/// A block of an image's mips and layers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Subresources {
    pub(crate) mips: Range<u32>,
    pub(crate) layers: Range<u32>,
}

impl Subresources {
    /// All that a buffer has.
    pub(crate) const ONE: Self = Self { mips: 0..1, layers: 0..1 };

    pub(crate) fn whole(image: &Image) -> Self {
        Self { mips: 0..image.desc.mip_count(), layers: 0..image.desc.layers }
    }

    pub(crate) fn mip(&self, mip: u32) -> Self {
        Self { mips: mip..mip + 1, layers: self.layers.clone() }
    }

    pub(crate) fn first_mip(&self) -> Self {
        self.mip(self.mips.start)
    }

    /// Each (mip, layer), a mip at a time.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let layers = self.layers.clone();
        self.mips.clone().flat_map(move |mip| layers.clone().map(move |layer| (mip, layer)))
    }

    /// Both as one block, if `next` follows this in its layers or in its mips.
    pub(crate) fn join(&self, next: &Self) -> Option<Self> {
        let follows = |a: &Range<u32>, b: &Range<u32>| a.end == b.start;
        let is_block = self.mips == next.mips && follows(&self.layers, &next.layers)
            || self.layers == next.layers && follows(&self.mips, &next.mips);
        is_block.then_some(Self {
            mips: self.mips.start..next.mips.end,
            layers: self.layers.start..next.layers.end,
        })
    }

    pub(crate) fn to_range(&self, aspect_mask: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange {
            aspect_mask,
            base_mip_level: self.mips.start,
            level_count: self.mips.len() as u32,
            base_array_layer: self.layers.start,
            layer_count: self.layers.len() as u32,
        }
    }

    /// The layers of the first mip.
    pub(crate) fn to_layers(
        &self,
        aspect_mask: vk::ImageAspectFlags,
    ) -> vk::ImageSubresourceLayers {
        vk::ImageSubresourceLayers {
            aspect_mask,
            mip_level: self.mips.start,
            base_array_layer: self.layers.start,
            layer_count: self.layers.len() as u32,
        }
    }
}

pub(super) type ViewKey = (Subresources, TextureDimension, vk::ImageAspectFlags);

/// What a [`Texture`](super::Texture) is. Its Vulkan views belong to the image, which shares them.
pub(crate) struct View {
    /// The view that shaders read.
    pub(crate) raw: vk::ImageView,
    pub(crate) traits: Traits,
    /// The layout it is sampled in.
    pub(crate) sampled_layout: vk::ImageLayout,
    pub(crate) is_tracked: bool,
    /// As `raw`, but with stencil too.
    pub(crate) attachment: vk::ImageView,
    pub(crate) dimension: TextureDimension,
    pub(crate) range: Subresources,
    pub(crate) image: Arc<Image>,
}

impl Named for View {
    fn name(&self) -> &str {
        self.image.name()
    }
}

impl View {
    pub(super) fn whole(image: Image) -> Result<Self> {
        let (range, dimension) = (Subresources::whole(&image), image.desc.dimension);
        Self::new(Arc::new(image), range, dimension)
    }

    /// `range` lies within the image, and has the number of layers that `dimension` needs.
    pub(super) fn new(
        image: Arc<Image>,
        range: Subresources,
        dimension: TextureDimension,
    ) -> Result<Self> {
        let desc = &image.desc;
        let mut traits = Traits::shaped(dimension, desc.samples != Samples::X1)
            | Traits::yielding(image.format.sample_kind());
        let filters = vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR;
        traits.set(Traits::FILTERABLE, image.features.contains(filters));
        traits.set(Traits::STORAGE, image.usage.contains(Usage::STORAGE));
        traits.set(Traits::SAMPLED, image.usage.contains(Usage::SAMPLED) && desc.ycbcr.is_none());
        traits.set(Traits::YCBCR, desc.ycbcr.is_some());
        Ok(Self {
            raw: image.view((range.clone(), dimension, image.main_aspect()))?,
            attachment: image.view((range.clone(), dimension, image.aspects()))?,
            traits,
            sampled_layout: image.layout(vk::ImageLayout::READ_ONLY_OPTIMAL),
            is_tracked: image.is_tracked(),
            dimension,
            range,
            image,
        })
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let meet = |a: &Range<u32>, b: &Range<u32>| a.start < b.end && b.start < a.end;
        Arc::ptr_eq(&self.image, &other.image)
            && meet(&self.range.mips, &other.range.mips)
            && meet(&self.range.layers, &other.range.layers)
    }

    /// Width, height and depth of its largest mip.
    pub(crate) fn extent(&self) -> [u32; 3] {
        self.image.desc.mip_extent(self.range.mips.start)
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
