//! Command buffers, with everything that must last until the GPU has run them.

use std::any::Any;
use std::sync::Arc;

use ash::vk;
use smallvec::{SmallVec, smallvec};

use super::command_pools::{CommandPool, CommandPools};
use super::submission::Submission;
use crate::device::DevicePin;
use crate::error::Result;

/// Binary semaphores, which only swapchains need.
pub(crate) type Semaphores = SmallVec<[vk::Semaphore; 2]>;

/// Dropped either unsubmitted or finished. That may run users' destructors, so no lock is held.
pub(crate) struct CommandList {
    /// The command buffer being recorded.
    pub(crate) raw: vk::CommandBuffer,
    /// Its command buffers in order, each with what it waits for. There is seldom more than one.
    pub(super) parts: SmallVec<[(CommandPool, Semaphores); 1]>,
    /// What its end signals.
    pub(crate) signals: Semaphores,
    pools: Arc<CommandPools>,
    pub(crate) submission: Arc<Submission>,
    kept: Vec<Box<dyn Any + Send>>,
    pub(crate) pin: DevicePin,
}

impl CommandList {
    pub(super) fn begin(pools: &Arc<CommandPools>, is_upload: bool) -> Result<Self> {
        let pool = pools.begin()?;
        Ok(Self {
            raw: pool.buffer,
            parts: smallvec![(pool, Semaphores::new())],
            signals: Semaphores::new(),
            pools: Arc::clone(pools),
            submission: Submission::new(is_upload),
            kept: Vec::new(),
            pin: pools.device.pin(),
        })
    }

    /// Later commands go to another command buffer, which inherits no state.
    pub(crate) fn continue_in_new_buffer(&mut self) -> Result<()> {
        let pool = self.pools.begin()?;
        self.raw = pool.buffer;
        self.parts.push((pool, Semaphores::new()));
        Ok(())
    }

    /// Makes the current command buffer, and none before it, wait for a swapchain's image.
    pub(crate) fn wait_for(&mut self, acquired: vk::Semaphore) {
        if let Some((_, waits)) = self.parts.last_mut() {
            waits.push(acquired);
        }
    }

    pub(crate) fn buffers(&self) -> impl Iterator<Item = vk::CommandBuffer> {
        self.parts.iter().map(|(pool, _)| pool.buffer)
    }

    /// Holds `object` until the GPU has finished this list.
    pub(crate) fn keep(&mut self, object: impl Any + Send) {
        self.kept.push(Box::new(object));
    }
}

impl Drop for CommandList {
    fn drop(&mut self) {
        self.submission.abandon_unless_submitted();
        self.pools.recycle(self.parts.drain(..).map(|(pool, _)| pool));
    }
}
