//! Submitting lists, and releasing them when the GPU has finished.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use ash::vk;
use parking_lot::{Mutex, RwLock, RwLockReadGuard};
use smallvec::SmallVec;

use super::list::{CommandList, IdlePools};
use super::timeline::Timeline;
use crate::cache::epoch::Epoch;
use crate::device::Device;
use crate::error::{Error, Result, VkResultExt};

/// Binary semaphores that a submission waits for and signals, for swapchains.
#[derive(Default)]
pub(crate) struct Semaphores {
    pub(crate) waits: SmallVec<[vk::Semaphore; 2]>,
    pub(crate) signals: SmallVec<[vk::Semaphore; 2]>,
}

/// The one queue that all work goes to.
pub(crate) struct Queue {
    /// The last timeline value submitted. Its lock also guards every Vulkan queue.
    submitted: Mutex<u64>,
    in_flight: Mutex<VecDeque<(u64, CommandList)>>,
    /// Shared by threads that are overwriting memory which the GPU reads.
    host_writes: RwLock<()>,
    /// The pin ends of recorders that are neither submitted nor dropped.
    unsubmitted: Arc<Mutex<Vec<Epoch>>>,
    pools: Arc<IdlePools>,
    pub(crate) timeline: Arc<Timeline>,
    pub(crate) family: u32,
    device: Device,
}

/// Counts a recorder as unsubmitted until dropped.
pub(crate) struct Unsubmitted(Arc<Mutex<Vec<Epoch>>>, Epoch);

impl Drop for Unsubmitted {
    fn drop(&mut self) {
        self.0.lock().retain(|&end| end != self.1);
    }
}

impl Queue {
    pub(crate) fn new(device: &Device) -> Result<Self> {
        let family = device.capabilities().properties().main_queue_family();
        let family = family.ok_or(Error::NoDevice { rejected: Vec::new() })?;
        Ok(Self {
            submitted: Mutex::new(0),
            in_flight: Mutex::default(),
            host_writes: RwLock::default(),
            unsubmitted: Arc::default(),
            pools: IdlePools::new(device, family),
            timeline: Timeline::new(device)?,
            family,
            device: device.clone(),
        })
    }

    #[inline]
    pub(crate) fn check_alive(&self) -> Result<()> {
        self.timeline.check_alive()
    }

    /// Passes `result` on, and remembers if it says that the device is lost.
    pub(crate) fn watch<T>(&self, result: Result<T>) -> Result<T> {
        self.timeline.watch(result)
    }

    /// Makes all later work fail with [`Error::DeviceLost`].
    pub(crate) fn mark_lost(&self) {
        self.timeline.mark_lost();
    }

    /// Gives up the device because work that later work counts on will never run.
    pub(crate) fn lose(&self, cause: &Error) -> Error {
        if !cause.is_device_lost() {
            tracing::error!(%cause, "commands could not be submitted, so the device is given up");
        }
        self.mark_lost();
        Error::DeviceLost
    }

    /// Keeps any list that is still being recorded from reaching the GPU until the guard is gone.
    #[inline]
    pub(crate) fn delay_submissions(&self) -> RwLockReadGuard<'_, ()> {
        self.host_writes.read()
    }

    pub(crate) fn begin_recording(&self) -> Result<(CommandList, Unsubmitted)> {
        self.release_finished()?;
        let list = CommandList::begin(&self.pools, false)?;
        let end = list.pin.end();
        self.unsubmitted.lock().push(end);
        Ok((list, Unsubmitted(Arc::clone(&self.unsubmitted), end)))
    }

    pub(crate) fn begin_upload(&self) -> Result<CommandList> {
        self.release_finished()?;
        CommandList::begin(&self.pools, true)
    }

    /// The pin end of the oldest recorder that may yet be submitted, or of the next to begin.
    pub(crate) fn first_unsubmitted(&self) -> Epoch {
        let next = Epoch(self.device.epochs().now().0 + 1);
        self.unsubmitted.lock().iter().copied().min().unwrap_or(next)
    }

    /// Calls `use_queue` with the queue of `family`, while no other thread uses any queue.
    ///
    /// # Safety
    /// The device has `family`.
    pub(crate) unsafe fn with_raw<R>(
        &self,
        family: u32,
        use_queue: impl FnOnce(vk::Queue) -> R,
    ) -> R {
        let _lock = self.submitted.lock();
        // SAFETY: the device was created with one queue in each of its families.
        use_queue(unsafe { self.device.raw().get_device_queue(family, 0) })
    }

    /// Submits ended `lists` in order. Any failure loses the device.
    pub(crate) fn submit(&self, lists: Vec<CommandList>, semaphores: &Semaphores) -> Result<()> {
        self.check_alive()?;
        drop(self.host_writes.write());
        let mut submitted = self.submitted.lock();
        let value = *submitted + 1;
        let at = |stages| {
            move |&raw| vk::SemaphoreSubmitInfo::default().semaphore(raw).stage_mask(stages)
        };
        // The only stages that can touch a swapchain image.
        let presentable = vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT
            | vk::PipelineStageFlags2::ALL_TRANSFER;
        let at_end = at(vk::PipelineStageFlags2::ALL_COMMANDS);
        let waits: SmallVec<[_; 2]> = semaphores.waits.iter().map(at(presentable)).collect();
        let mut signals: SmallVec<[_; 3]> = semaphores.signals.iter().map(at_end).collect();
        signals.push(at_end(&self.timeline.raw).value(value));
        let buffer = |raw| vk::CommandBufferSubmitInfo::default().command_buffer(raw);
        let buffers: SmallVec<[_; 4]> =
            lists.iter().flat_map(CommandList::buffers).map(buffer).collect();
        let info = vk::SubmitInfo2::default()
            .wait_semaphore_infos(&waits)
            .command_buffer_infos(&buffers)
            .signal_semaphore_infos(&signals);
        // SAFETY: the lock guards the queue, and each list's pin keeps what it uses alive.
        let result = unsafe {
            let queue = self.device.raw().get_device_queue(self.family, 0);
            self.device.raw().queue_submit2(queue, &[info], vk::Fence::null())
        };
        let result = result.or_fail("vkQueueSubmit2").map_err(|cause| self.lose(&cause));

        // Lists that were refused may be pending all the same, so they too stay until the drain.
        *submitted = value;
        lists.iter().for_each(|list| list.submission.submit(value));
        self.in_flight.lock().extend(lists.into_iter().map(|list| (value, list)));
        result
    }

    /// Releases the lists that have finished, and returns the timeline's value.
    pub(crate) fn release_finished(&self) -> Result<u64> {
        let finished = self.timeline.finished()?;
        self.release_through(finished);
        Ok(finished)
    }

    /// Returns whether `value` was reached in time.
    pub(crate) fn wait(&self, value: u64, timeout: Duration) -> Result<bool> {
        let is_reached = self.timeline.wait(value, timeout)?;
        if is_reached {
            self.release_through(value);
        }
        Ok(is_reached)
    }

    /// Waits for everything submitted so far, without keeping other threads from submitting.
    pub(crate) fn wait_for_submitted(&self) -> Result<()> {
        let last = *self.submitted.lock();
        self.wait(last, Duration::MAX).map(drop)
    }

    fn release_through(&self, finished: u64) {
        // One at a time and unlocked, since dropping a list runs destructors.
        let next = || self.in_flight.lock().pop_front_if(|(value, _)| *value <= finished);
        std::iter::from_fn(next).for_each(drop);
    }

    /// Waits until the device is idle or lost, and releases everything. For shutting down.
    pub(crate) fn drain(&self) {
        const ATTEMPTS: usize = 8;
        let submitted = self.submitted.lock();
        // SAFETY: the lock guards every queue.
        let wait = || unsafe { self.device.raw().device_wait_idle() }.or_fail("vkDeviceWaitIdle");
        // Even waiting can run out of memory, and the lists must not go while the GPU runs them.
        (0..ATTEMPTS).find(|_| !matches!(wait(), Err(Error::OutOfMemory { .. })));
        let last = *submitted;
        drop(submitted);
        self.release_through(last);
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        self.timeline.join_waker();
    }
}
