//! The calls after which an image's contents may be undefined.

use ash::vk::{self, Handle};

use crate::{
    call::{Call, Object},
    dispatch::Device,
    ffi::{Allocator, items, status},
    state,
};

pub(crate) unsafe extern "system" fn create_image(
    handle: vk::Device,
    info: *const vk::ImageCreateInfo,
    allocator: Allocator,
    out: *mut vk::Image,
) -> vk::Result {
    // SAFETY: the caller's arguments go on.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkCreateImage)?;
        *out = device.create_image(&*info, allocator.as_ref())?;
        state::created(Object::Image);
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn destroy_image(
    handle: vk::Device,
    image: vk::Image,
    allocator: Allocator,
) {
    // SAFETY: the caller's arguments go on unchanged.
    unsafe {
        let device = Device::of(handle);
        device.scribbler.iter().for_each(|scribbler| scribbler.forget_image(image));
        device.destroy(Call::vkDestroyImage, Object::Image, image.as_raw(), allocator);
    }
}

/// Both kinds of image barrier have these fields.
macro_rules! discard_each {
    ($device:ident, $commands:ident, $barriers:expr) => {
        if let Some(scribbler) = &$device.scribbler {
            for barrier in $barriers {
                let (range, layout) = (barrier.subresource_range, barrier.new_layout);
                // With both layouts the same there is no transition.
                if barrier.old_layout == vk::ImageLayout::UNDEFINED && layout != barrier.old_layout
                {
                    scribbler.discard(&$device.raw, $commands, barrier.image, range, layout);
                }
            }
        }
    };
}

pub(crate) unsafe extern "system" fn barrier(
    commands: vk::CommandBuffer,
    from: vk::PipelineStageFlags,
    to: vk::PipelineStageFlags,
    flags: vk::DependencyFlags,
    memory_count: u32,
    memory: *const vk::MemoryBarrier,
    buffer_count: u32,
    buffers: *const vk::BufferMemoryBarrier,
    image_count: u32,
    images: *const vk::ImageMemoryBarrier,
) {
    if state::forwards(Call::vkCmdPipelineBarrier) {
        // SAFETY: the caller's arguments go on unchanged.
        unsafe {
            let (memory, buffers) = (items(memory, memory_count), items(buffers, buffer_count));
            let (device, images) = (Device::of(commands), items(images, image_count));
            device.raw.cmd_pipeline_barrier(commands, from, to, flags, memory, buffers, images);
            discard_each!(device, commands, images);
        }
    }
}

pub(crate) unsafe extern "system" fn barrier2(
    commands: vk::CommandBuffer,
    info: *const vk::DependencyInfo,
) {
    if state::forwards(Call::vkCmdPipelineBarrier2) {
        // SAFETY: the caller's arguments go on unchanged.
        unsafe {
            let (device, info) = (Device::of(commands), &*info);
            device.raw.cmd_pipeline_barrier2(commands, info);
            let images = items(info.p_image_memory_barriers, info.image_memory_barrier_count);
            discard_each!(device, commands, images);
        }
    }
}

pub(crate) unsafe extern "system" fn begin_rendering(
    commands: vk::CommandBuffer,
    info: *const vk::RenderingInfo,
) {
    if state::forwards(Call::vkCmdBeginRendering) {
        // SAFETY: the caller's arguments go on.
        unsafe {
            let device = Device::of(commands);
            match &device.scribbler {
                Some(scribbler) => scribbler.begin_rendering(&device.raw, commands, &*info),
                None => device.raw.cmd_begin_rendering(commands, &*info),
            }
        }
    }
}

pub(crate) unsafe extern "system" fn end_rendering(commands: vk::CommandBuffer) {
    if state::forwards(Call::vkCmdEndRendering) {
        // SAFETY: the caller's argument goes on unchanged.
        unsafe {
            let device = Device::of(commands);
            device.raw.cmd_end_rendering(commands);
            device.scribbler.iter().for_each(|it| it.after_rendering(&device.raw, commands));
        }
    }
}
