//! A command buffer with everything that must last until the GPU has run it.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use parking_lot::Mutex;
use smallvec::SmallVec;

use crate::device::{Device, DevicePin};
use crate::error::{Result, VkResultExt};

/// What has become of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Recording,
    /// It is finished when the timeline reaches this value.
    Submitted(u64),
    Abandoned,
}

/// A list's [`Status`], shared with its tickets.
#[derive(Debug)]
pub(crate) struct Submission {
    status: AtomicU64,
    /// Upload lists are submitted on demand; only its user can submit a recorder.
    pub(crate) is_upload: bool,
}

impl Submission {
    const RECORDING: u64 = 0;
    const ABANDONED: u64 = u64::MAX;

    pub(crate) fn status(&self) -> Status {
        match self.status.load(Ordering::Acquire) {
            Self::RECORDING => Status::Recording,
            Self::ABANDONED => Status::Abandoned,
            value => Status::Submitted(value),
        }
    }

    pub(crate) fn submit(&self, value: u64) {
        self.status.store(value, Ordering::Release);
    }
}

/// Command pools that no list is using, each with its one command buffer.
pub(crate) struct IdlePools {
    pools: Mutex<Vec<(vk::CommandPool, vk::CommandBuffer)>>,
    family: u32,
    device: Device,
}

impl IdlePools {
    pub(crate) fn new(device: &Device, family: u32) -> Arc<Self> {
        Arc::new(Self { pools: Mutex::default(), family, device: device.clone() })
    }

    /// A pool whose command buffer is recording.
    fn begin(&self) -> Result<(vk::CommandPool, vk::CommandBuffer)> {
        let reused = self.pools.lock().pop();
        let part @ (pool, buffer) = reused.map_or_else(|| self.create(), Ok)?;
        let (device, once) = (self.device.raw(), vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        let info = vk::CommandBufferBeginInfo::default().flags(once);
        // SAFETY: no one else has the pool, and the GPU has finished its last contents.
        let begun = unsafe {
            (device.reset_command_pool(pool, vk::CommandPoolResetFlags::empty()))
                .or_fail("vkResetCommandPool")
                .and_then(|()| {
                    device.begin_command_buffer(buffer, &info).or_fail("vkBeginCommandBuffer")
                })
        };
        begun.map(|()| part).inspect_err(|_| self.pools.lock().push(part))
    }

    fn create(&self) -> Result<(vk::CommandPool, vk::CommandBuffer)> {
        let device = self.device.raw();
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(self.family);
        // SAFETY: the device has a queue in this family.
        let pool =
            unsafe { device.create_command_pool(&info, None) }.or_fail("vkCreateCommandPool")?;
        let info =
            vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        // SAFETY: no other thread has seen the pool.
        let buffers = unsafe {
            (device.allocate_command_buffers(&info))
                .inspect_err(|_| device.destroy_command_pool(pool, None))
        };
        Ok((pool, buffers.or_fail("vkAllocateCommandBuffers")?[0]))
    }
}

impl Drop for IdlePools {
    fn drop(&mut self) {
        for &(pool, _) in self.pools.get_mut().iter() {
            // SAFETY: every list has handed its pool back, so none is in use.
            unsafe { self.device.raw().destroy_command_pool(pool, None) }
        }
    }
}

/// Dropped either unsubmitted or finished. It has its pools to itself, so any thread may record it.
pub(crate) struct CommandList {
    /// The command buffer being recorded.
    pub(crate) raw: vk::CommandBuffer,
    /// Its command buffers in order, each with its pool. There is seldom more than one.
    parts: SmallVec<[(vk::CommandPool, vk::CommandBuffer); 1]>,
    idle: Arc<IdlePools>,
    pub(crate) submission: Arc<Submission>,
    kept: Vec<Box<dyn Any + Send>>,
    pub(crate) pin: DevicePin,
}

impl CommandList {
    pub(crate) fn begin(idle: &Arc<IdlePools>, is_upload: bool) -> Result<Self> {
        let part @ (_, raw) = idle.begin()?;
        Ok(Self {
            raw,
            parts: [part].into(),
            idle: Arc::clone(idle),
            submission: Arc::new(Submission { status: Submission::RECORDING.into(), is_upload }),
            kept: Vec::new(),
            pin: idle.device.pin(),
        })
    }

    /// Later commands go to another command buffer, which inherits no state.
    pub(crate) fn continue_in_new_buffer(&mut self) -> Result<()> {
        let part @ (_, raw) = self.idle.begin()?;
        self.parts.push(part);
        self.raw = raw;
        Ok(())
    }

    pub(crate) fn buffers(&self) -> impl Iterator<Item = vk::CommandBuffer> {
        self.parts.iter().map(|&(_, buffer)| buffer)
    }

    /// Holds `object` until the GPU has finished this list.
    pub(crate) fn keep(&mut self, object: impl Any + Send) {
        self.kept.push(Box::new(object));
    }
}

impl Drop for CommandList {
    fn drop(&mut self) {
        if self.submission.status() == Status::Recording {
            self.submission.submit(Submission::ABANDONED);
        }
        self.idle.pools.lock().extend_from_slice(&self.parts);
    }
}
