//! The images of a scripted swapchain: linear and in host memory, so that they can be looked at.

use ash::{prelude::VkResult, vk};

use crate::{dispatch::Device, ffi::items};

pub(super) struct Image {
    pub raw: vk::Image,
    pub acquired: bool,
    memory: vk::DeviceMemory,
}

impl Image {
    /// # Safety
    /// `swapchain` is valid for a scripted window.
    pub(super) unsafe fn new(
        device: &Device,
        swapchain: &vk::SwapchainCreateInfoKHR,
    ) -> VkResult<Self> {
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(swapchain.image_format)
            .extent(swapchain.image_extent.into())
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .tiling(vk::ImageTiling::LINEAR)
            .usage(swapchain.image_usage);
        // SAFETY: the memory is as large as the image needs.
        unsafe {
            let raw = device.create_image(&info, None)?;
            let allocation = vk::MemoryAllocateInfo::default()
                .allocation_size(device.raw.get_image_memory_requirements(raw).size)
                .memory_type_index(device.memory.coherent_type);
            let memory = device.raw.allocate_memory(&allocation, None)?;
            device.raw.bind_image_memory(raw, memory, 0)?;
            Ok(Self { raw, memory, acquired: false })
        }
    }

    /// The pixels, as RGBA.
    ///
    /// # Safety
    /// The device is idle, and the image has this format and extent.
    pub(super) unsafe fn read(
        &self,
        device: &Device,
        format: vk::Format,
        extent: vk::Extent2D,
    ) -> VkResult<Vec<u8>> {
        let color = vk::ImageSubresource::default().aspect_mask(vk::ImageAspectFlags::COLOR);
        let texel_size = if format == vk::Format::R16G16B16A16_SFLOAT { 8 } else { 4 };
        let mut pixels = Vec::new();
        // SAFETY: the rows lie within the mapping, where the driver says they do.
        unsafe {
            let layout = device.raw.get_image_subresource_layout(self.raw, color);
            let base = device.raw.map_memory(self.memory, 0, vk::WHOLE_SIZE, Default::default())?;
            for row in 0..u64::from(extent.height) {
                let start =
                    base.cast::<u8>().add((layout.offset + row * layout.row_pitch) as usize);
                pixels.extend(items(start, extent.width * texel_size));
            }
            device.raw.unmap_memory(self.memory);
        }
        if matches!(format, vk::Format::B8G8R8A8_SRGB | vk::Format::B8G8R8A8_UNORM) {
            pixels.chunks_exact_mut(4).for_each(|pixel| pixel.swap(0, 2));
        }
        Ok(pixels)
    }

    /// # Safety
    /// The device has finished with the image.
    pub(super) unsafe fn destroy(&self, device: &Device) {
        device.scribbler.iter().for_each(|scribbler| scribbler.forget_image(self.raw));
        // SAFETY: as the caller promises.
        unsafe {
            device.raw.destroy_image(self.raw, None);
            device.raw.free_memory(self.memory, None);
        }
    }
}
