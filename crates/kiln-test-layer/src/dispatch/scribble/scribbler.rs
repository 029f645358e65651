//! The commands that overwrite.

use std::collections::HashMap;

use ash::{
    prelude::VkResult,
    vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, Handle},
};
use parking_lot::Mutex;

use super::{
    rendering::Rendering,
    tiles::{ImageShape, TILE},
};
use crate::dispatch::memory::UNWRITTEN;

/// A translucent magenta, which no test draws. Integer formats take its bits.
const COLOR: vk::ClearColorValue = vk::ClearColorValue { float32: [0.8, 0.2, 0.6, 0.4] };
const DEPTH_STENCIL: vk::ClearDepthStencilValue =
    vk::ClearDepthStencilValue { depth: 0.37, stencil: 0xA5 };

pub(crate) struct Scribbler {
    images: Mutex<HashMap<vk::Image, ImageShape>>,
    /// For each command buffer inside a rendering, the one that will scribble over its stores.
    after_rendering: Mutex<HashMap<vk::CommandBuffer, Rendering>>,
    /// A tile of any format that cannot be cleared, none of which takes over two bytes a texel.
    tile: (vk::Buffer, vk::DeviceMemory),
}

impl Scribbler {
    /// # Safety
    /// `memory_type` is a coherent type of `device`.
    pub(crate) unsafe fn new(device: &ash::Device, memory_type: u32) -> VkResult<Self> {
        let size = u64::from(TILE * TILE * 2);
        let info =
            vk::BufferCreateInfo::default().size(size).usage(vk::BufferUsageFlags::TRANSFER_SRC);
        // SAFETY: the memory is as large as the buffer needs, and the host can see it.
        let tile = unsafe {
            let buffer = device.create_buffer(&info, None)?;
            let allocation = vk::MemoryAllocateInfo::default()
                .allocation_size(device.get_buffer_memory_requirements(buffer).size)
                .memory_type_index(memory_type);
            let memory = device.allocate_memory(&allocation, None)?;
            device.bind_buffer_memory(buffer, memory, 0)?;
            let bytes = device.map_memory(memory, 0, size, Default::default())?;
            bytes.write_bytes(UNWRITTEN, size as usize);
            (buffer, memory)
        };
        Ok(Self { images: Mutex::default(), after_rendering: Mutex::default(), tile })
    }

    /// # Safety
    /// `device` is this one's, and is idle.
    pub(crate) unsafe fn destroy(&self, device: &ash::Device) {
        // SAFETY: as the caller promises.
        unsafe {
            device.destroy_buffer(self.tile.0, None);
            device.free_memory(self.tile.1, None);
        }
    }

    /// Creates an image that can be scribbled over.
    ///
    /// # Safety
    /// As for `vkCreateImage` on `device`, which is this one's.
    pub(crate) unsafe fn create_image(
        &self,
        device: &ash::Device,
        info: &vk::ImageCreateInfo,
        allocator: Option<&vk::AllocationCallbacks>,
    ) -> VkResult<vk::Image> {
        let info = info.usage(info.usage | vk::ImageUsageFlags::TRANSFER_DST);
        // SAFETY: a software driver can copy to every format.
        let image = unsafe { device.create_image(&info, allocator) }?;
        let vk::ImageCreateInfo { format, extent, mip_levels: mips, array_layers: layers, .. } =
            info;
        self.images.lock().insert(image, ImageShape { format, extent, mips, layers });
        Ok(image)
    }

    pub(crate) fn forget_image(&self, image: vk::Image) {
        self.images.lock().remove(&image);
    }

    /// Overwrites what a barrier has just taken from `UNDEFINED` to `layout`.
    ///
    /// # Safety
    /// `commands` has just recorded that barrier, on `device`, which is this one's.
    pub(crate) unsafe fn discard(
        &self,
        device: &ash::Device,
        commands: vk::CommandBuffer,
        image: vk::Image,
        range: vk::ImageSubresourceRange,
        layout: vk::ImageLayout,
    ) {
        // The images of a real window's swapchain are the driver's own.
        let Some(shape) = self.images.lock().get(&image).copied() else { return };
        let range = range
            .level_count(range.level_count.min(shape.mips - range.base_mip_level))
            .layer_count(range.layer_count.min(shape.layers - range.base_array_layer));
        let tiles = shape.tiles(range);
        let is_depth_stencil = vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL;
        // SAFETY: the range is within the image, and a software driver writes in any layout.
        unsafe {
            wait_for_everything(device, commands);
            if !tiles.is_empty() {
                device.cmd_copy_buffer_to_image(commands, self.tile.0, image, layout, &tiles);
            } else if range.aspect_mask.intersects(is_depth_stencil) {
                device.cmd_clear_depth_stencil_image(
                    commands,
                    image,
                    layout,
                    &DEPTH_STENCIL,
                    &[range],
                );
            } else {
                device.cmd_clear_color_image(commands, image, layout, &COLOR, &[range]);
            }
            wait_for_everything(device, commands);
        }
    }

    /// Begins rendering, with a clear in place of each `DONT_CARE` load.
    ///
    /// # Safety
    /// As for `vkCmdBeginRendering` on `device`, which is this one's.
    pub(crate) unsafe fn begin_rendering(
        &self,
        device: &ash::Device,
        commands: vk::CommandBuffer,
        info: &vk::RenderingInfo,
    ) {
        // SAFETY: as the caller promises.
        let (mut now, mut after) = unsafe { (Rendering::new(info), Rendering::new(info)) };
        let mut discards = false;
        for (index, attachment) in after.attachments.iter_mut().enumerate() {
            let junk = if index < info.color_attachment_count as usize {
                vk::ClearValue { color: COLOR }
            } else {
                vk::ClearValue { depth_stencil: DEPTH_STENCIL }
            };
            let vk::RenderingAttachmentInfo { image_view, image_layout, load_op, .. } = *attachment;
            if load_op == LoadOp::DONT_CARE {
                now.attachments[index] =
                    now.attachments[index].load_op(LoadOp::CLEAR).clear_value(junk);
            }
            // `NONE` keeps only an attachment that was not written, and these loads write.
            let is_written = matches!(load_op, LoadOp::CLEAR | LoadOp::DONT_CARE);
            let is_lost = attachment.store_op == StoreOp::DONT_CARE
                || (attachment.store_op == StoreOp::NONE && is_written);
            discards |= is_lost && !image_view.is_null();
            *attachment = vk::RenderingAttachmentInfo::default()
                .image_view(image_view)
                .image_layout(image_layout)
                .load_op(if is_lost { LoadOp::CLEAR } else { LoadOp::LOAD })
                .store_op(StoreOp::STORE)
                .clear_value(junk);
        }
        after.info.flags = vk::RenderingFlags::empty();
        let mut pending = self.after_rendering.lock();
        if discards && !info.flags.contains(vk::RenderingFlags::SUSPENDING) {
            pending.insert(commands, after);
        } else {
            pending.remove(&commands);
        }
        // SAFETY: only load operations differ from the caller's.
        unsafe { now.begin(device, commands, info.p_next) }
    }

    /// Overwrites each attachment that the rendering just ended did not store.
    ///
    /// # Safety
    /// `commands` has just ended a rendering, on `device`, which is this one's.
    pub(crate) unsafe fn after_rendering(&self, device: &ash::Device, commands: vk::CommandBuffer) {
        let Some(rendering) = self.after_rendering.lock().remove(&commands) else { return };
        // SAFETY: the attachments were those of a valid rendering a moment ago.
        unsafe {
            wait_for_everything(device, commands);
            rendering.begin(device, commands, std::ptr::null());
            device.cmd_end_rendering(commands);
            wait_for_everything(device, commands);
        }
    }
}

/// # Safety
/// `commands` is recording, outside any rendering.
unsafe fn wait_for_everything(device: &ash::Device, commands: vk::CommandBuffer) {
    let stages = vk::PipelineStageFlags::ALL_COMMANDS;
    let barrier = vk::MemoryBarrier::default()
        .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
        .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE);
    // SAFETY: as the caller promises.
    unsafe {
        device.cmd_pipeline_barrier(
            commands,
            stages,
            stages,
            Default::default(),
            &[barrier],
            &[],
            &[],
        );
    }
}
