//! One thread's command buffer.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::gpu::{Gpu, Image};
use crate::library::pixels;
use crate::work::Picture;

/// How an image is used: its layout, and the stages and accesses that touch it.
#[derive(Clone, Copy)]
pub struct ImageState(vk::ImageLayout, vk::PipelineStageFlags2, vk::AccessFlags2);

impl ImageState {
    /// Whatever came before, with the contents no longer wanted.
    pub const DISCARD: Self = Self(
        vk::ImageLayout::UNDEFINED,
        vk::PipelineStageFlags2::ALL_COMMANDS,
        vk::AccessFlags2::MEMORY_WRITE,
    );
    pub const ATTACHMENT: Self = Self(
        vk::ImageLayout::ATTACHMENT_OPTIMAL,
        vk::PipelineStageFlags2::ALL_GRAPHICS,
        vk::AccessFlags2::from_raw(
            vk::AccessFlags2::MEMORY_READ.as_raw() | vk::AccessFlags2::MEMORY_WRITE.as_raw(),
        ),
    );
    pub const SAMPLED: Self = Self(
        vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
        vk::PipelineStageFlags2::FRAGMENT_SHADER,
        vk::AccessFlags2::SHADER_SAMPLED_READ,
    );
    pub const CLEARED: Self = Self(
        vk::ImageLayout::TRANSFER_DST_OPTIMAL,
        vk::PipelineStageFlags2::CLEAR,
        vk::AccessFlags2::TRANSFER_WRITE,
    );
    const COPIED: Self = Self(
        vk::ImageLayout::TRANSFER_SRC_OPTIMAL,
        vk::PipelineStageFlags2::COPY,
        vk::AccessFlags2::TRANSFER_READ,
    );

    /// The barrier that takes `image` from this state to the `next`.
    pub fn then(self, next: Self, image: &Image) -> vk::ImageMemoryBarrier2<'static> {
        vk::ImageMemoryBarrier2::default()
            .image(image.raw)
            .subresource_range(image.range)
            .old_layout(self.0)
            .src_stage_mask(self.1)
            .src_access_mask(self.2)
            .new_layout(next.0)
            .dst_stage_mask(next.1)
            .dst_access_mask(next.2)
    }
}

pub struct Commands {
    pub gpu: Arc<Gpu>,
    pub raw: vk::CommandBuffer,
    pool: vk::CommandPool,
    fence: vk::Fence,
    in_flight: bool,
}

impl Commands {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let device = &gpu.device;
        let info = vk::CommandPoolCreateInfo::default()
            .queue_family_index(gpu.family)
            .flags(vk::CommandPoolCreateFlags::TRANSIENT);
        // SAFETY: the objects are this device's, and are kept with their own destructors.
        unsafe {
            let pool = gpu
                .keep(device.create_command_pool(&info, None), ash::Device::destroy_command_pool)?;
            let fence = gpu
                .keep(device.create_fence(&Default::default(), None), ash::Device::destroy_fence)?;
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            let raw = device.allocate_command_buffers(&info)?[0];
            Ok(Self { gpu: gpu.clone(), raw, pool, fence, in_flight: false })
        }
    }

    /// Resets the command buffer, lets `record` fill it, and submits it.
    pub fn submit(&mut self, record: impl FnOnce(&Self) -> Result<()>) -> Result<()> {
        self.wait()?;
        let device = &self.gpu.device;
        let begin = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(self.raw)];
        let submits = [vk::SubmitInfo2::default().command_buffer_infos(&buffers)];
        // SAFETY: the last submission has finished, the pool is ours alone, and the queue is locked.
        unsafe {
            device.reset_command_pool(self.pool, vk::CommandPoolResetFlags::empty())?;
            device.begin_command_buffer(self.raw, &begin)?;
            record(self)?;
            device.end_command_buffer(self.raw)?;
            let queue = self.gpu.queue.lock().unwrap();
            device.queue_submit2(*queue, &submits, self.fence)?;
        }
        self.in_flight = true;
        Ok(())
    }

    pub fn wait(&mut self) -> Result<()> {
        if std::mem::take(&mut self.in_flight) {
            // SAFETY: the fence was submitted, and is reset only once it has signalled.
            unsafe {
                self.gpu.device.wait_for_fences(&[self.fence], true, u64::MAX)?;
                self.gpu.device.reset_fences(&[self.fence])?;
            }
        }
        Ok(())
    }

    /// # Safety
    /// The buffer is recording outside a pass, and each image is in the layout its barrier names.
    pub unsafe fn barriers(&self, barriers: &[vk::ImageMemoryBarrier2]) {
        let info = vk::DependencyInfo::default().image_memory_barriers(barriers);
        // SAFETY: the caller's promise.
        unsafe { self.gpu.device.cmd_pipeline_barrier2(self.raw, &info) };
    }

    /// Begins a pass that clears its attachments.
    ///
    /// # Safety
    /// The buffer is recording outside a pass, and the images are in use as attachments.
    pub unsafe fn begin_pass(&self, color: &Image, depth: Option<&Image>) {
        let attachment = |image: &Image| {
            vk::RenderingAttachmentInfo::default()
                .image_view(image.view)
                .image_layout(ImageState::ATTACHMENT.0)
                .load_op(vk::AttachmentLoadOp::CLEAR)
        };
        let far = vk::ClearValue {
            depth_stencil: vk::ClearDepthStencilValue { depth: 1.0, stencil: 0xFF },
        };
        let colors = [attachment(color).store_op(vk::AttachmentStoreOp::STORE)];
        let depth = depth.map(|image| {
            attachment(image).clear_value(far).store_op(vk::AttachmentStoreOp::DONT_CARE)
        });
        let area = vk::Rect2D::from(vk::Extent2D { width: color.side, height: color.side });
        let mut info = vk::RenderingInfo::default()
            .render_area(area)
            .layer_count(1)
            .color_attachments(&colors);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth).stencil_attachment(depth);
        }
        let viewport = vk::Viewport::default()
            .width(color.side as f32)
            .height(color.side as f32)
            .max_depth(1.0);
        // SAFETY: the caller's promise.
        unsafe {
            self.gpu.device.cmd_begin_rendering(self.raw, &info);
            self.gpu.device.cmd_set_viewport(self.raw, 0, &[viewport]);
            self.gpu.device.cmd_set_scissor(self.raw, 0, &[area]);
        }
    }

    /// Reads a target that was last used as an attachment.
    pub fn read(&mut self, target: &Image) -> Result<Picture> {
        let length = (target.side * target.side * 4) as usize;
        let buffer = self.gpu.buffer(&vec![0; length])?;
        let region = vk::BufferImageCopy::default()
            .image_subresource(
                vk::ImageSubresourceLayers::default()
                    .aspect_mask(target.range.aspect_mask)
                    .layer_count(1),
            )
            .image_extent(vk::Extent3D { width: target.side, height: target.side, depth: 1 });
        let to_host = [vk::MemoryBarrier2::default()
            .src_stage_mask(vk::PipelineStageFlags2::COPY)
            .src_access_mask(vk::AccessFlags2::TRANSFER_WRITE)
            .dst_stage_mask(vk::PipelineStageFlags2::HOST)
            .dst_access_mask(vk::AccessFlags2::HOST_READ)];
        // SAFETY: the buffer holds the whole image, which the barrier readies for the copy.
        self.submit(|commands| unsafe {
            let device = &commands.gpu.device;
            commands.barriers(&[ImageState::ATTACHMENT.then(ImageState::COPIED, target)]);
            device.cmd_copy_image_to_buffer(
                commands.raw,
                target.raw,
                ImageState::COPIED.0,
                buffer.raw,
                &[region],
            );
            device.cmd_pipeline_barrier2(
                commands.raw,
                &vk::DependencyInfo::default().memory_barriers(&to_host),
            );
            Ok(())
        })?;
        self.wait()?;
        // SAFETY: the mapping is coherent and `length` long, and the copy has finished.
        Ok(pixels(unsafe { std::slice::from_raw_parts(buffer.mapped.as_ptr(), length) }))
    }
}
