//! The Vulkan image behind a texture.

use std::any::Any;
use std::sync::Arc;

use ahash::AHashMap;
use ash::vk::{self, AccessFlags2 as Mask, ImageLayout, ImageUsageFlags as Usage};
use gpu_allocator::vulkan::AllocationScheme;
use smallvec::SmallVec;

use super::support::{describe, widened};
use super::texture_desc::TextureDesc;
use crate::access::{Access, AccessState, ImplicitUsage, SubresourceRange, TextureUsage};
use crate::capability::Capability;
use crate::desc::{Format, TextureDimension};
use crate::device::Device;
use crate::error::{CommandError, Error, ResourceError, Result, VkResultExt};
use crate::memory::{Allocation, HeapSlice, Identity, MemoryRequest, MemoryUsage};
use crate::raw::ToVk;
use crate::shader::lock::{Mutex, Rank};

/// Whose memory an image is in.
pub(crate) enum Backing {
    /// Its own; `None` until it is bound.
    Own(Option<Arc<Allocation>>),
    /// A heap's, shared with other resources.
    Heap(HeapSlice),
    /// A swapchain's, which is kept alive here and destroys the image.
    Swapchain { _owner: Arc<dyn Any + Send + Sync> },
    /// The user's. Each command list finds it in the first layout, and leaves it in the second.
    Foreign { layouts: [ImageLayout; 2], _owner: Option<Box<dyn Any + Send + Sync>> },
}

type ViewKey = (SubresourceRange, TextureDimension, vk::ImageAspectFlags, Format);

pub(crate) struct Image {
    pub(crate) identity: Identity,
    pub(crate) raw: vk::Image,
    /// Its `format` is the one that data is given in.
    pub(crate) desc: TextureDesc,
    /// The format really stored.
    pub(crate) format: Format,
    pub(crate) features: vk::FormatFeatureFlags,
    pub(crate) usage: vk::ImageUsageFlags,
    pub(crate) backing: Backing,
    views: Mutex<AHashMap<ViewKey, vk::ImageView>>,
    pub(crate) device: Device,
}

impl Image {
    /// An image with no memory yet.
    pub(crate) fn new(device: &Device, desc: &TextureDesc, is_for_heap: bool) -> Result<Self> {
        let (format, mut info) = describe(device, desc)?;
        // Naming the formats lets a driver keep the image compressed.
        let views = desc.view_formats.iter().map(|&view| widened(view)).chain([format]);
        let views: SmallVec<[_; 4]> = views.map(ToVk::to_vk).collect();
        let mut list = vk::ImageFormatListCreateInfo::default().view_formats(&views);
        if !desc.view_formats.is_empty() {
            info = info.push_next(&mut list);
        }
        // Ownership can be transferred only for an image whose every use is tracked.
        let is_shared = desc.usage.is_empty() && !is_for_heap
            || desc.usage.contains(TextureUsage::ASYNC_COMPUTE);
        let families = if is_shared { device.sharing_families() } else { &[] };
        if !families.is_empty() {
            info = info.sharing_mode(vk::SharingMode::CONCURRENT).queue_family_indices(families);
        }
        // SAFETY: `describe` checked all of `info` against the device.
        let raw = unsafe { device.raw().create_image(&info, None) }.or_fail("vkCreateImage")?;
        // SAFETY: no other thread has seen the image.
        unsafe { device.set_name(raw, desc.label()) };
        Ok(Self::wrap(device, raw, desc, format, info.usage, Backing::Own(None)))
    }

    /// Takes on `raw`, which stores `format` and was created to `desc` with `usage`.
    pub(crate) fn wrap(
        device: &Device,
        raw: vk::Image,
        desc: &TextureDesc,
        format: Format,
        usage: vk::ImageUsageFlags,
        backing: Backing,
    ) -> Self {
        Self {
            raw,
            desc: desc.clone().mips(desc.mip_count()),
            format,
            features: device.format_features(format),
            usage,
            backing,
            identity: Identity::new(),
            views: Mutex::new(Rank::ImageViews, AHashMap::new()),
            device: device.clone(),
        }
    }

    pub(crate) fn request(&self) -> MemoryRequest {
        let info = vk::ImageMemoryRequirementsInfo2::default().image(self.raw);
        let itself = AllocationScheme::DedicatedImage(self.raw);
        // SAFETY: the image is alive and its planes are not disjoint.
        MemoryRequest::ask(itself, MemoryUsage::Device, |answer| unsafe {
            self.device.raw().get_image_memory_requirements2(&info, answer);
        })
    }

    /// # Safety
    /// The image has no memory yet, and `backing` holds memory that meets its requirements.
    pub(crate) unsafe fn bind(mut self, backing: Backing) -> Result<Self> {
        self.backing = backing;
        let (memory, offset) = match &self.backing {
            Backing::Own(Some(memory)) => (memory, 0),
            Backing::Heap(heap_slice) => (&heap_slice.heap, heap_slice.range.start),
            _ => return Ok(self),
        };
        let (raw, start) = memory.raw();
        // SAFETY: by the caller's promise.
        unsafe { self.device.raw().bind_image_memory(self.raw, raw, start + offset) }
            .or_fail("vkBindImageMemory")?;
        Ok(self)
    }

    /// The bytes of memory that it has to itself.
    pub(crate) fn own_size(&self) -> u64 {
        match &self.backing {
            Backing::Own(Some(memory)) => memory.size(),
            _ => 0,
        }
    }

    pub(crate) fn name(&self) -> &str {
        self.desc.label()
    }

    pub(crate) fn subresources(&self) -> SubresourceRange {
        SubresourceRange::new(0..self.desc.mip_count(), 0..self.desc.layers)
    }

    /// Whether it is Kiln's own, and so rests in its read-only layout between command lists.
    pub(crate) fn is_resident(&self) -> bool {
        matches!(self.backing, Backing::Own(_))
    }

    /// The layouts that each command list finds it in and leaves it in. A heap's may end in any.
    pub(crate) fn resting_layouts(&self) -> (ImageLayout, Option<ImageLayout>) {
        const READ_ONLY: ImageLayout = ImageLayout::READ_ONLY_OPTIMAL;
        match self.backing {
            Backing::Own(_) => (READ_ONLY, Some(READ_ONLY)),
            Backing::Swapchain { .. } => {
                (ImageLayout::UNDEFINED, Some(ImageLayout::PRESENT_SRC_KHR))
            }
            Backing::Heap(_) => (ImageLayout::UNDEFINED, None),
            Backing::Foreign { layouts: [entry, exit], .. } => (entry, Some(exit)),
        }
    }

    /// What a command list's first use must follow.
    pub(crate) fn first_state(&self) -> AccessState {
        match self.backing {
            // Its owner's commands need not have ended with a barrier, as Kiln's lists do.
            Backing::Foreign { layouts: [entry, _], .. } => {
                AccessState::after(Access::anything(entry))
            }
            _ => AccessState::resting(self.resting_layouts().0),
        }
    }

    /// What a barrier names for `range`.
    #[inline]
    pub(crate) fn barrier_range(&self, range: SubresourceRange) -> vk::ImageSubresourceRange {
        let range = range.to_range(self.aspects());
        match self.desc.dimension {
            // With `VK_KHR_maintenance9`, one layer would mean one slice.
            TextureDimension::D3 => range.layer_count(vk::REMAINING_ARRAY_LAYERS),
            _ => range,
        }
    }

    /// Whether recorded commands may write it, so that its uses need barriers.
    pub(crate) fn is_tracked(&self) -> bool {
        !(self.desc.usage - TextureUsage::ASYNC_COMPUTE).is_empty() || !self.is_resident()
    }

    pub(crate) fn heap_slice(&self) -> Option<&HeapSlice> {
        match &self.backing {
            Backing::Heap(heap_slice) => Some(heap_slice),
            _ => None,
        }
    }

    /// Whether it stores RGBA where its user sees RGB.
    pub(crate) fn is_widened(&self) -> bool {
        self.format.block_size() != self.desc.format.block_size()
    }

    pub(crate) fn is_attachable(&self) -> bool {
        self.usage.intersects(Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT)
    }

    /// Checks that it was made with a usage that allows `access`.
    #[inline]
    pub(crate) fn check_access(&self, access: Access) -> Result<()> {
        let (usage, action) = match access.layout {
            ImageLayout::READ_ONLY_OPTIMAL if access.mask.contains(Mask::SHADER_SAMPLED_READ) => {
                (Usage::SAMPLED, "sampled")
            }
            ImageLayout::RENDERING_LOCAL_READ_KHR => {
                self.device.capabilities().require(&[Capability::LocalRead])?;
                (Usage::INPUT_ATTACHMENT, "an input attachment")
            }
            ImageLayout::GENERAL if access.mask.contains(Mask::TRANSFER_WRITE) => {
                (Usage::TRANSFER_DST, "copied to")
            }
            ImageLayout::TRANSFER_SRC_OPTIMAL => (Usage::TRANSFER_SRC, "copied from"),
            ImageLayout::TRANSFER_DST_OPTIMAL => (Usage::TRANSFER_DST, "copied to"),
            ImageLayout::GENERAL => (Usage::STORAGE, "used as a storage image"),
            ImageLayout::COLOR_ATTACHMENT_OPTIMAL => {
                (Usage::COLOR_ATTACHMENT, "a colour attachment")
            }
            ImageLayout::UNDEFINED => (Usage::empty(), "used as a buffer"),
            _ => (Usage::DEPTH_STENCIL_ATTACHMENT, "a depth attachment"),
        };
        if self.usage.intersects(usage) { Ok(()) } else { Err(self.lacks(usage, action)) }
    }

    #[cold]
    fn lacks(&self, usage: Usage, action: &'static str) -> Error {
        let implicit = match usage {
            Usage::SAMPLED => ImplicitUsage::SAMPLED,
            Usage::TRANSFER_SRC => ImplicitUsage::COPY_SOURCE,
            Usage::TRANSFER_DST => ImplicitUsage::COPY_TARGET,
            _ => ImplicitUsage::empty(),
        };
        if self.desc.implicit_usage.contains(implicit) {
            ResourceError::wrong_use(self.name(), action, "its usage or format does not allow it")
        } else {
            CommandError::UsageLeftOut { texture: self.name().into(), usage: implicit }.into()
        }
    }

    pub(crate) fn aspects(&self) -> vk::ImageAspectFlags {
        match (self.format.has_depth(), self.format.has_stencil()) {
            (true, true) => vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL,
            (true, false) => vk::ImageAspectFlags::DEPTH,
            (false, _) => vk::ImageAspectFlags::COLOR,
        }
    }

    /// The aspect that shaders and readbacks see: never stencil.
    pub(crate) fn main_aspect(&self) -> vk::ImageAspectFlags {
        self.aspects() & !vk::ImageAspectFlags::STENCIL
    }

    /// Narrows the generic read-only layout to the one for this format.
    pub(crate) fn layout(&self, layout: ImageLayout) -> ImageLayout {
        match layout {
            ImageLayout::READ_ONLY_OPTIMAL if self.format.has_depth() && self.is_attachable() => {
                ImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL
            }
            ImageLayout::READ_ONLY_OPTIMAL => ImageLayout::SHADER_READ_ONLY_OPTIMAL,
            other => other,
        }
    }

    pub(crate) fn unsupported(&self, purpose: &'static str) -> Error {
        ResourceError::UnsupportedFormat { name: self.name().into(), format: self.format, purpose }
            .into()
    }

    /// The usage of its views in `format`.
    pub(super) fn view_usage(&self, format: Format) -> Usage {
        use vk::FormatFeatureFlags as Features;
        let features = self.device.format_features(format);
        let attaches = Features::COLOR_ATTACHMENT | Features::DEPTH_STENCIL_ATTACHMENT;
        let allowed = [
            (Features::SAMPLED_IMAGE, Usage::SAMPLED),
            (Features::STORAGE_IMAGE, Usage::STORAGE),
            (Features::COLOR_ATTACHMENT, Usage::COLOR_ATTACHMENT),
            (Features::DEPTH_STENCIL_ATTACHMENT, Usage::DEPTH_STENCIL_ATTACHMENT),
            (attaches, Usage::INPUT_ATTACHMENT),
        ];
        let allowed = allowed.into_iter().filter(|&(needed, _)| features.intersects(needed));
        allowed.fold(Usage::empty(), |all, (_, usage)| all | usage) & self.usage
    }

    /// Finds or makes a view. The range lies within the image, and suits the shape.
    ///
    /// A foreign image that can only be copied has no views, and gets a null one.
    pub(super) fn view(&self, key: ViewKey) -> Result<vk::ImageView> {
        let mut views = self.views.lock();
        if let Some(&view) = views.get(&key) {
            return Ok(view);
        }
        let (range, dimension, aspects, format) = &key;
        let mut usage = vk::ImageViewUsageCreateInfo::default().usage(self.view_usage(*format));
        if usage.usage.is_empty() {
            return Ok(vk::ImageView::null());
        }
        let mut info = vk::ImageViewCreateInfo::default()
            .image(self.raw)
            .push_next(&mut usage)
            .format(format.to_vk())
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
            ycbcr.conversion = self.device.layouts().ycbcr_sampler(conversion)?.conversion;
            info = info.push_next(&mut ycbcr);
        }
        // SAFETY: the image has memory, and the range and shape fit it.
        let view = unsafe { self.device.raw().create_image_view(&info, None) }
            .or_fail("vkCreateImageView")?;
        views.insert(key, view);
        Ok(view)
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        // SAFETY: textures are retired, so the GPU has finished with the image and its views.
        unsafe {
            for &view in self.views.get_mut().values() {
                self.device.raw().destroy_image_view(view, None);
            }
            if matches!(self.backing, Backing::Own(_) | Backing::Heap(_)) {
                self.device.raw().destroy_image(self.raw, None);
            }
        }
    }
}
