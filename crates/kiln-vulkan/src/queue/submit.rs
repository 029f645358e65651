//! Submitting lists, and releasing them when the GPU has finished.
//!
//! Releasing a list ends its pin, which may drop objects that users retired. So every method that
//! releases is called with no lock held, and those that are called under a lock release nothing.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use super::batches::Batches;
use super::command_pools::CommandPools;
use super::list::{CommandList, Semaphores};
use super::raw_queue::{QueueJob, RawQueue};
use super::submission::Status;
use super::timeline::Timeline;
use crate::cache::epoch::Epoch;
use crate::collections::Trim;
use crate::device::Device;
use crate::error::{Error, Result, VkResultExt};
use crate::shader::lock::{Mutex, Rank, RwLock, RwLockReadGuard};

/// The queue that all work goes to, and those that only present.
pub(crate) struct Queue {
    main: Arc<RawQueue>,
    /// The queue to present on in each family. In the main family it may be `main`.
    presenting: Vec<Arc<RawQueue>>,
    /// The last timeline value given to a list.
    submitted: AtomicU64,
    in_flight: Mutex<VecDeque<CommandList>>,
    /// Shared by threads that are overwriting memory which the GPU reads.
    host_writes: RwLock<()>,
    /// The pin ends of recorders that are neither submitted nor dropped.
    unsubmitted: Arc<Mutex<Vec<Epoch>>>,
    pools: Arc<CommandPools>,
    pub(crate) timeline: Arc<Timeline>,
    pub(crate) family: u32,
    pub(crate) device: Device,
}

/// Counts a recorder as unsubmitted until dropped.
pub(crate) struct Unsubmitted(Arc<Mutex<Vec<Epoch>>>, Epoch);

impl Drop for Unsubmitted {
    fn drop(&mut self) {
        self.0.lock().retain(|&end| end != self.1);
    }
}

impl Queue {
    /// `device` was made by Kiln.
    pub(crate) fn new(device: &Device) -> Result<Self> {
        let properties = device.capabilities().properties();
        let family =
            properties.main_queue_family().ok_or(Error::NoDevice { rejected: Vec::new() })?;
        // SAFETY: the device was created with `queues_in` each family.
        let open =
            |family, index| RawQueue::new(unsafe { device.raw().get_device_queue(family, index) });
        let main = open(family, 0);
        let presenting = (0..properties.queue_families.len() as u32).map(|each| {
            match properties.queues_in(each) - 1 {
                0 if each == family => Arc::clone(&main),
                last => open(each, last),
            }
        });
        Ok(Self {
            presenting: presenting.collect(),
            main,
            submitted: 0.into(),
            in_flight: Mutex::new(Rank::InFlight, VecDeque::new()),
            host_writes: RwLock::new(Rank::HostWrites, ()),
            unsubmitted: Arc::new(Mutex::new(Rank::OpenRecorders, Vec::new())),
            pools: CommandPools::new(device, family),
            timeline: Timeline::new(device)?,
            family,
            device: device.clone(),
        })
    }

    #[inline]
    pub(crate) fn check_alive(&self) -> Result<()> {
        self.timeline.check_alive()
    }

    /// Keeps any list that is still being recorded from reaching the GPU until the guard is gone.
    #[inline]
    pub(crate) fn delay_submissions(&self) -> RwLockReadGuard<'_, ()> {
        self.host_writes.read()
    }

    /// Releases finished lists, and begins a recorder's.
    pub(crate) fn begin_recording(&self) -> Result<(CommandList, Unsubmitted)> {
        self.release_finished()?;
        let list = CommandList::begin(&self.pools, false)?;
        let end = list.pin.end();
        self.unsubmitted.lock().push(end);
        Ok((list, Unsubmitted(Arc::clone(&self.unsubmitted), end)))
    }

    pub(crate) fn begin_upload(&self) -> Result<CommandList> {
        CommandList::begin(&self.pools, true)
    }

    /// The pin end of the oldest recorder that may yet be submitted, or of the next to begin.
    pub(crate) fn first_unsubmitted(&self) -> Epoch {
        let next = Epoch(self.device.epochs().now().0 + 1);
        self.unsubmitted.lock().iter().copied().min().unwrap_or(next)
    }

    /// Submits `lists` in order. Any failure loses the device.
    ///
    /// # Safety
    /// The lists are ended, unless the device is lost. Acquires will signal `waits`.
    pub(crate) unsafe fn submit(&self, lists: Vec<CommandList>, waits: Semaphores) -> Result<()> {
        drop(self.host_writes.write());
        self.main.run_quick(|| {
            let batches = Batches::new(&lists, waits, self.submitted.load(Ordering::Relaxed));
            self.submitted.store(batches.last_value(), Ordering::Relaxed);
            // Lists that are refused may be pending all the same, so they too stay until a drain.
            self.in_flight.lock().extend(lists);
            let timeline = Arc::clone(&self.timeline);
            move |queue| {
                // SAFETY: by the caller's promise, and a job has the queue to itself.
                let submit = || unsafe { batches.submit(&timeline.device, queue, timeline.raw) };
                let result = timeline.check_alive().and_then(|()| submit());
                let result = result.map_err(|cause| timeline.lose(&cause));
                timeline.note_handed_over(batches.last_value());
                result
            }
        })
    }

    /// Calls `present` with a queue of `family`, after every submission so far.
    pub(crate) fn present(&self, family: u32, present: QueueJob) -> Result<()> {
        let queue = Arc::clone(&self.presenting[family as usize]);
        if Arc::ptr_eq(&queue, &self.main) {
            return queue.run_slow(&present);
        }
        self.main.run_after(Arc::new(move |_| queue.run_slow(&present)))
    }

    /// Releases the lists that have finished, and returns the timeline's value.
    pub(crate) fn release_finished(&self) -> Result<u64> {
        let finished = self.timeline.finished()?;
        self.release_through(finished);
        Ok(finished)
    }

    /// Returns whether `value` was reached in time, and if so releases the lists up to it.
    pub(crate) fn wait(&self, value: u64, timeout: Duration) -> Result<bool> {
        let is_reached = self.timeline.wait(value, timeout)?;
        if is_reached {
            self.release_through(value);
        }
        Ok(is_reached)
    }

    /// Waits for everything submitted so far, without keeping other threads from submitting.
    pub(crate) fn wait_for_submitted(&self) -> Result<()> {
        self.wait(self.submitted.load(Ordering::Relaxed), Duration::MAX).map(drop)
    }

    /// Waits for the oldest list in flight. Returns false if there is none.
    pub(crate) fn wait_for_oldest(&self) -> Result<bool> {
        let oldest = self.in_flight.lock().front().map(|list| list.submission.status());
        let Some(Status::Submitted(value)) = oldest else { return Ok(false) };
        self.wait(value, Duration::MAX)
    }

    fn release_through(&self, finished: u64) {
        let is_over = |list: &mut CommandList| matches!(list.submission.status(), Status::Submitted(value) if value <= finished);
        // One at a time, so that each is dropped with the lock released.
        std::iter::from_fn(|| self.in_flight.lock().pop_front_if(is_over)).for_each(drop);
    }

    /// Waits until the device is idle or lost, and releases everything. For shutting down.
    pub(crate) fn drain(&self) {
        const ATTEMPTS: usize = 8;
        let others = self.presenting.iter().filter(|queue| !Arc::ptr_eq(queue, &self.main));
        let claims: Vec<_> = [&self.main].into_iter().chain(others).map(|it| it.claim()).collect();
        // SAFETY: every queue is claimed.
        let wait = || unsafe { self.device.raw().device_wait_idle() }.or_fail("vkDeviceWaitIdle");
        // Even waiting can run out of memory, and the lists must not go while the GPU runs them.
        (0..ATTEMPTS).find(|_| !matches!(wait(), Err(Error::OutOfMemory { .. })));
        let last = self.timeline.handed_over();
        // The main queue first, since a present on another waits for its submission.
        drop(claims.into_iter().map(|claim| claim.release()).collect::<Vec<_>>());
        self.release_through(last);
    }

    pub(crate) fn trim(&self, trim: Trim) {
        self.pools.trim(trim);
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        self.drain();
        self.timeline.join_waker();
    }
}
