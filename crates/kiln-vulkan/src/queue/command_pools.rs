//! Recycled command pools, each with its one command buffer.

use std::sync::Arc;

use ash::vk;

use super::lane::{Lane, PerLane};
use crate::collections::{FreeList, Trim};
use crate::device::Device;
use crate::error::{Result, VkResultExt};
use crate::shader::lock::{Mutex, Rank};

/// A pool keeps the memory of its longest list, so it is made to give that back this often.
const USES_BETWEEN_RELEASES: u32 = 256;

/// It belongs to one list at a time, so any thread may record it.
pub(super) struct CommandPool {
    raw: vk::CommandPool,
    pub(super) buffer: vk::CommandBuffer,
    pub(super) lane: Lane,
    uses: u32,
    device: Device,
}

impl Drop for CommandPool {
    fn drop(&mut self) {
        // SAFETY: a list holds its pools until the GPU has finished it.
        unsafe { self.device.raw().destroy_command_pool(self.raw, None) }
    }
}

pub(super) struct CommandPools {
    idle: Mutex<PerLane<FreeList<CommandPool>>>,
    pub(super) device: Device,
}

impl CommandPools {
    pub(super) fn new(device: &Device) -> Arc<Self> {
        let idle = Mutex::new(Rank::IdlePools, PerLane::default());
        Arc::new(Self { idle, device: device.clone() })
    }

    /// A pool whose command buffer is recording.
    pub(super) fn begin(&self, lane: Lane) -> Result<CommandPool> {
        let reused = self.idle.lock()[lane].take();
        let mut pool = reused.map_or_else(|| self.create(lane), Ok)?;
        pool.uses = (pool.uses + 1) % USES_BETWEEN_RELEASES;
        let reset = match pool.uses {
            0 => vk::CommandPoolResetFlags::RELEASE_RESOURCES,
            _ => vk::CommandPoolResetFlags::empty(),
        };
        let (device, once) = (self.device.raw(), vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        let info = vk::CommandBufferBeginInfo::default().flags(once);
        // SAFETY: no one else has the pool, and the GPU has finished its last contents.
        unsafe {
            device.reset_command_pool(pool.raw, reset).or_fail("vkResetCommandPool")?;
            device.begin_command_buffer(pool.buffer, &info).or_fail("vkBeginCommandBuffer")?;
        }
        Ok(pool)
    }

    /// Takes back pools whose commands are finished, or will never run.
    pub(super) fn recycle(&self, pools: impl Iterator<Item = CommandPool>) {
        let mut idle = self.idle.lock();
        pools.for_each(|pool| idle[pool.lane].put(pool));
    }

    pub(super) fn trim(&self, trim: Trim) {
        let surplus = Lane::ALL.map(|lane| self.idle.lock()[lane].trim(trim));
        drop(surplus);
    }

    fn create(&self, lane: Lane) -> Result<CommandPool> {
        let device = self.device.raw();
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(
                lane.slot(&self.device).unwrap_or(self.device.queues().main).family,
            );
        // SAFETY: the device has a queue in this family.
        let raw =
            unsafe { device.create_command_pool(&info, None) }.or_fail("vkCreateCommandPool")?;
        let buffer = vk::CommandBuffer::null();
        let mut pool = CommandPool { raw, buffer, lane, uses: 0, device: self.device.clone() };
        let info =
            vk::CommandBufferAllocateInfo::default().command_pool(raw).command_buffer_count(1);
        // SAFETY: no other thread has seen the pool.
        let buffers = unsafe { device.allocate_command_buffers(&info) };
        pool.buffer = buffers.or_fail("vkAllocateCommandBuffers")?[0];
        Ok(pool)
    }
}
