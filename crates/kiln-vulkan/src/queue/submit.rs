//! Submitting lists, and releasing them when the GPU has finished.
//!
//! Releasing a list ends its pin, which may drop objects that users retired. So every method that
//! releases is called with no lock held, and those that are called under a lock release nothing.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use ash::vk;

use super::batches::{Batches, LaneHandles};
use super::command_pools::CommandPools;
use super::lane::{Lane, PerLane};
use super::list::{CommandList, SemaphoreUse, Semaphores};
use super::raw_queue::{QueueJob, RawQueue};
use super::submission::Status;
use super::timeline::Timeline;
use crate::cache::epoch::Epoch;
use crate::capability::QueueKind;
use crate::collections::Trim;
use crate::device::Device;
use crate::error::{Error, Result, VkResultExt};
use crate::physical::QueueSlot;
use crate::shader::lock::{Mutex, Rank, RwLock, RwLockReadGuard};

/// The queues that work goes to, and those that only present.
pub(crate) struct Queue {
    /// Whoever has this has the queues of all lanes.
    main: Arc<RawQueue>,
    handles: PerLane<LaneHandles>,
    /// A lane that the device lacks has the main one's.
    timelines: PerLane<Arc<Timeline>>,
    /// Those of the presenting queues that are no lane's.
    presenting: Vec<(QueueSlot, Arc<RawQueue>)>,
    /// The last timeline value given out.
    submitted: PerLane<AtomicU64>,
    /// By the lane that they end on.
    in_flight: Mutex<PerLane<VecDeque<CommandList>>>,
    /// Shared by threads that are overwriting memory which the GPU reads.
    host_writes: RwLock<()>,
    /// The pin ends of recorders that are neither submitted nor dropped.
    unsubmitted: Arc<Mutex<Vec<Epoch>>>,
    pools: Arc<CommandPools>,
    /// The main lane's.
    pub(crate) timeline: Arc<Timeline>,
    is_lost: Arc<AtomicBool>,
    pub(crate) device: Device,
}

/// Counts a recorder as unsubmitted until dropped.
pub(crate) struct Unsubmitted(Arc<Mutex<Vec<Epoch>>>, Epoch);

impl Drop for Unsubmitted {
    fn drop(&mut self) {
        self.0.lock().retain(|&end| end != self.1);
    }
}

fn open(device: &Device, slot: QueueSlot) -> vk::Queue {
    // SAFETY: every slot is from the device's own layout of queues.
    unsafe { device.raw().get_device_queue(slot.family, slot.index) }
}

impl Queue {
    pub(crate) fn new(device: &Device) -> Result<Self> {
        let (layout, is_lost) = (device.queues(), Arc::default());
        let timeline = Timeline::new(device, &is_lost)?;
        let mut timelines = PerLane(Lane::ALL.map(|_| Arc::clone(&timeline)));
        let mut handles = PerLane::default();
        for lane in Lane::ALL {
            let Some(slot) = lane.slot(device) else { continue };
            if lane != Lane::Main {
                timelines[lane] = Timeline::new(device, &is_lost)?;
            }
            handles[lane] =
                LaneHandles { queue: open(device, slot), timeline: timelines[lane].raw };
        }
        let presenting =
            layout.presenting.iter().filter(|&&it| layout.working().all(|lane| lane != it));
        Ok(Self {
            main: RawQueue::new(open(device, layout.main)),
            handles,
            timelines,
            presenting: presenting.map(|&it| (it, RawQueue::new(open(device, it)))).collect(),
            submitted: PerLane::default(),
            in_flight: Mutex::new(Rank::InFlight, PerLane::default()),
            host_writes: RwLock::new(Rank::HostWrites, ()),
            unsubmitted: Arc::new(Mutex::new(Rank::OpenRecorders, Vec::new())),
            pools: CommandPools::new(device),
            timeline,
            is_lost,
            device: device.clone(),
        })
    }

    #[inline]
    pub(crate) fn check_alive(&self) -> Result<()> {
        if self.is_lost.load(Ordering::Relaxed) { Err(Error::DeviceLost) } else { Ok(()) }
    }

    pub(crate) fn timeline_of(&self, lane: Lane) -> &Arc<Timeline> {
        &self.timelines[lane]
    }

    /// Keeps any list that is still being recorded from reaching the GPU until the guard is gone.
    #[inline]
    pub(crate) fn delay_submissions(&self) -> RwLockReadGuard<'_, ()> {
        self.host_writes.read()
    }

    /// Releases finished lists, and begins a recorder's.
    pub(crate) fn begin_recording_on(
        &self,
        queue: QueueKind,
    ) -> Result<(CommandList, Unsubmitted)> {
        self.release_finished()?;
        let list = CommandList::begin(&self.pools, Lane::of(queue, &self.device), false)?;
        let end = list.pin.end();
        self.unsubmitted.lock().push(end);
        Ok((list, Unsubmitted(Arc::clone(&self.unsubmitted), end)))
    }

    pub(crate) fn begin_upload(&self, lane: Lane) -> Result<CommandList> {
        CommandList::begin(&self.pools, lane, true)
    }

    /// The pin end of the oldest recorder that may yet be submitted, or of the next to begin.
    pub(crate) fn first_unsubmitted(&self) -> Epoch {
        let next = Epoch(self.device.epochs().now().0 + 1);
        self.unsubmitted.lock().iter().copied().min().unwrap_or(next)
    }

    /// Submits `lists` in order. Any failure loses the device.
    ///
    /// Unless `streamed` is zero, the main lane first waits for the transfer lane to reach it.
    ///
    /// # Safety
    /// The lists are ended, unless the device is lost. Acquires will signal `waits`, and the
    /// transfer lane's work so far reaches `streamed`.
    pub(crate) unsafe fn submit(
        &self,
        lists: Vec<CommandList>,
        waits: Semaphores,
        streamed: u64,
    ) -> Result<()> {
        drop(self.host_writes.write());
        self.main.run_quick(|| {
            let values = PerLane(self.submitted.0.each_ref().map(|it| it.load(Ordering::Relaxed)));
            let mut batches = Batches::new(self.handles, values);
            if streamed > 0 {
                batches.wait(Lane::Main, batches.reached(Lane::Transfer, streamed));
            }
            lists.iter().for_each(|list| batches.add(list));
            waits.into_iter().for_each(|it| batches.wait(Lane::Main, SemaphoreUse::acquire(it)));
            for lane in Lane::ALL {
                self.submitted[lane].store(batches.values[lane], Ordering::Relaxed);
            }
            // Lists that are refused may be pending all the same, so they too stay until a drain.
            let mut in_flight = self.in_flight.lock();
            lists.into_iter().for_each(|list| in_flight[list.submission.lane].push_back(list));
            let timeline = Arc::clone(&self.timeline);
            let is_streaming = batches.values[Lane::Transfer] > values[Lane::Transfer];
            let transfers = is_streaming.then(|| Arc::clone(&self.timelines[Lane::Transfer]));
            move |_| {
                // SAFETY: by the caller's promise, and a job has the queues to itself.
                let submit = || unsafe { batches.submit(&timeline.device) };
                let result = timeline.check_alive().and_then(|()| submit());
                let result = result.map_err(|cause| timeline.lose(&cause));
                timeline.note_handed_over(batches.values[Lane::Main]);
                transfers.iter().for_each(|it| it.note_handed_over(batches.values[Lane::Transfer]));
                result
            }
        })
    }

    /// Calls `present` with a queue of `family`, after every submission so far.
    pub(crate) fn present(&self, family: u32, present: QueueJob) -> Result<()> {
        if let Some((_, queue)) = self.presenting.iter().find(|(slot, _)| slot.family == family) {
            let queue = Arc::clone(queue);
            return self.main.run_after(Arc::new(move |_| queue.run_slow(&present)));
        }
        let is_in_family =
            |lane: &Lane| lane.slot(&self.device).is_some_and(|it| it.family == family);
        let queue =
            self.handles[Lane::ALL.into_iter().find(is_in_family).unwrap_or_default()].queue;
        self.main.run_slow(&(Arc::new(move |_| present(queue)) as QueueJob))
    }

    /// Lends the main queue, after every submission so far. Later ones follow `work`.
    pub(crate) fn lend<R>(&self, work: impl FnOnce(vk::Queue) -> R) -> R {
        let claim = self.main.claim();
        let result = work(self.handles[Lane::Main].queue);
        drop(claim.release());
        result
    }

    /// Releases the lists that have finished, and returns the main timeline's value.
    pub(crate) fn release_finished(&self) -> Result<u64> {
        let is_streaming = self.submitted[Lane::Transfer].load(Ordering::Relaxed) > 0
            && !self.in_flight.lock()[Lane::Transfer].is_empty();
        if is_streaming {
            self.release_finished_on(Lane::Transfer)?;
        }
        self.release_finished_on(Lane::Main)
    }

    /// Releases the lists that have finished on `lane`, and returns its timeline's value.
    pub(crate) fn release_finished_on(&self, lane: Lane) -> Result<u64> {
        let finished = self.timelines[lane].finished()?;
        self.release_through(lane, finished);
        Ok(finished)
    }

    /// Returns whether `value` was reached in time, and if so releases the lists up to it.
    pub(crate) fn wait_on(&self, lane: Lane, value: u64, timeout: Duration) -> Result<bool> {
        let is_reached = self.timelines[lane].wait(value, timeout)?;
        if is_reached {
            self.release_through(lane, value);
        }
        Ok(is_reached)
    }

    /// Waits for everything submitted so far, without keeping other threads from submitting.
    pub(crate) fn wait_for_submitted(&self) -> Result<()> {
        let [streamed, last] =
            [Lane::Transfer, Lane::Main].map(|it| self.submitted[it].load(Ordering::Relaxed));
        if streamed > 0 {
            self.wait_on(Lane::Transfer, streamed, Duration::MAX)?;
        }
        self.wait_on(Lane::Main, last, Duration::MAX).map(drop)
    }

    /// Waits for the oldest list of `lane`. Returns false if it has none in flight.
    pub(crate) fn wait_for_oldest(&self, lane: Lane) -> Result<bool> {
        let oldest = self.in_flight.lock()[lane].front().map(|list| list.submission.status());
        let Some(Status::Submitted(value)) = oldest else { return Ok(false) };
        self.wait_on(lane, value, Duration::MAX)
    }

    fn release_through(&self, lane: Lane, finished: u64) {
        let is_over = |list: &mut CommandList| matches!(list.submission.status(), Status::Submitted(value) if value <= finished);
        // One at a time, so that each is dropped with the lock released.
        std::iter::from_fn(|| self.in_flight.lock()[lane].pop_front_if(is_over)).for_each(drop);
    }

    /// Waits until the queues are idle or lost, and releases everything. For shutting down.
    pub(crate) fn drain(&self) {
        const ATTEMPTS: usize = 8;
        let others = self.presenting.iter().map(|(_, queue)| queue);
        let claims: Vec<_> = [&self.main].into_iter().chain(others).map(|it| it.claim()).collect();
        // SAFETY: every queue is claimed.
        let wait = || unsafe { self.wait_until_idle() };
        // Even waiting can run out of memory, and the lists must not go while the GPU runs them.
        (0..ATTEMPTS).find(|_| !matches!(wait(), Err(Error::OutOfMemory { .. })));
        let last = Lane::ALL.map(|lane| (lane, self.timelines[lane].handed_over()));
        // The main queue first, since a present on another waits for its submission.
        drop(claims.into_iter().map(|claim| claim.release()).collect::<Vec<_>>());
        last.into_iter().for_each(|(lane, last)| self.release_through(lane, last));
    }

    /// # Safety
    /// No other thread is using any of Kiln's queues.
    unsafe fn wait_until_idle(&self) -> Result<()> {
        let device = self.device.raw();
        if !self.device.is_adopted() {
            // SAFETY: by the caller's promise, as the device has no other queues.
            return unsafe { device.device_wait_idle() }.or_fail("vkDeviceWaitIdle");
        }
        // An engine may be using queues that Kiln knows nothing of.
        self.device.queues().working().try_for_each(|slot| {
            // SAFETY: by the caller's promise.
            unsafe { device.queue_wait_idle(open(&self.device, slot)) }.or_fail("vkQueueWaitIdle")
        })
    }

    pub(crate) fn trim(&self, trim: Trim) {
        self.pools.trim(trim);
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        self.drain();
        self.timelines.0.iter().for_each(|timeline| timeline.join_waker());
    }
}
