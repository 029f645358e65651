//! Dividing lists into the batches of `vkQueueSubmit2`.
//!
//! A batch waits only at its start and signals only at its end. So a command buffer that waits
//! begins one, one that is waited for ends one, and the rest join the open batch of their lane.
//! A batch waits only for those that began before it, so each signal is submitted before its waits.

use ash::vk;
use smallvec::SmallVec;

use super::lane::{Lane, PerLane};
use super::list::{CommandList, SemaphoreUse};
use crate::device::Device;
use crate::error::{Result, VkResultExt};

/// A lane's queue, and the semaphore that counts its batches.
#[derive(Clone, Copy, Default)]
pub(super) struct LaneHandles {
    pub(super) queue: vk::Queue,
    pub(super) timeline: vk::Semaphore,
}

pub(super) struct Batches {
    /// In the order of submission.
    all: SmallVec<[Batch; 1]>,
    handles: PerLane<LaneHandles>,
    /// The last timeline value given out.
    pub(super) values: PerLane<u64>,
}

#[derive(Default)]
struct Batch {
    lane: Lane,
    is_open: bool,
    waits: SmallVec<[SemaphoreUse; 1]>,
    buffers: SmallVec<[vk::CommandBuffer; 4]>,
    signals: SmallVec<[SemaphoreUse; 2]>,
}

impl Batches {
    /// The batches take timeline values after `values`.
    pub(super) fn new(handles: PerLane<LaneHandles>, values: PerLane<u64>) -> Self {
        Self { all: SmallVec::new(), handles, values }
    }

    /// Adds the parts of `list`, and tells it its timeline value.
    pub(super) fn add(&mut self, list: &CommandList) {
        let mut ends = SmallVec::<[_; 4]>::new();
        let mut unjoined = None;
        for (index, part) in list.parts.iter().enumerate() {
            let lane = part.pool.lane;
            part.waits.iter().for_each(|&wait| self.wait(lane, wait));
            if let Some(after) = part.after {
                self.wait(lane, ends[after]);
            }
            self.open(lane).buffers.push(part.pool.buffer);
            ends.push(self.reached(lane, self.values[lane]));
            if part.is_awaited {
                self.close(lane);
            }
            match lane {
                Lane::Compute => unjoined = Some(index),
                _ => unjoined = unjoined.filter(|&last| part.after != Some(last)),
            }
        }
        if let Some(last) = unjoined {
            self.close(Lane::Compute);
            self.wait(Lane::Main, ends[last]);
        }
        let lane = list.submission.lane;
        if !list.signals.is_empty() {
            self.open(lane).signals.extend_from_slice(&list.signals);
        }
        if list.has_foreign_signals {
            // Signals of one batch have no order, and a ticket that is done frees the user to
            // destroy these. So the list's own value comes from the next batch.
            self.close(lane);
            self.open(lane);
        }
        if list.has_foreign_signals || unjoined.is_some() {
            // That batch has no commands yet, and the next list's waits must not hold up this one.
            self.close(lane);
        }
        list.mark_submitted(self.values[lane]);
    }

    /// The end of the batch of `lane` that has this value.
    pub(super) fn reached(&self, lane: Lane, value: u64) -> SemaphoreUse {
        SemaphoreUse::all_commands(self.handles[lane].timeline, value)
    }

    /// Holds up what is added to `lane` from now on, and nothing before.
    pub(super) fn wait(&mut self, lane: Lane, wait: SemaphoreUse) {
        let is_begun =
            |index: usize| index + 1 < self.all.len() || !self.all[index].buffers.is_empty();
        if self.position(lane).is_some_and(is_begun) {
            self.close(lane);
        }
        self.open(lane).waits.push(wait);
    }

    fn position(&self, lane: Lane) -> Option<usize> {
        self.all.iter().rposition(|batch| batch.is_open && batch.lane == lane)
    }

    fn open(&mut self, lane: Lane) -> &mut Batch {
        let index = self.position(lane).unwrap_or_else(|| {
            self.values[lane] += 1;
            let mut batch = Batch { lane, is_open: true, ..Batch::default() };
            batch.signals.push(self.reached(lane, self.values[lane]));
            self.all.push(batch);
            self.all.len() - 1
        });
        &mut self.all[index]
    }

    fn close(&mut self, lane: Lane) {
        if let Some(index) = self.position(lane) {
            self.all[index].is_open = false;
        }
    }

    /// # Safety
    /// No other thread is using the queues. The lists are ended, and are kept until they have run.
    pub(super) unsafe fn submit(&self, device: &Device) -> Result<()> {
        let semaphore = |it: &SemaphoreUse| {
            vk::SemaphoreSubmitInfo::default()
                .semaphore(it.raw)
                .value(it.value)
                .stage_mask(it.stages)
        };
        let buffer = |&raw| vk::CommandBufferSubmitInfo::default().command_buffer(raw);
        for run in self.all.chunk_by(|a, b| a.lane == b.lane) {
            let mut arrays = SmallVec::<[_; 2]>::new();
            for batch in run {
                let waits: SmallVec<[_; 2]> = batch.waits.iter().map(semaphore).collect();
                let buffers: SmallVec<[_; 4]> = batch.buffers.iter().map(buffer).collect();
                let signals: SmallVec<[_; 3]> = batch.signals.iter().map(semaphore).collect();
                arrays.push((waits, buffers, signals));
            }
            let infos = arrays.iter().map(|(waits, buffers, signals)| {
                vk::SubmitInfo2::default()
                    .wait_semaphore_infos(waits)
                    .command_buffer_infos(buffers)
                    .signal_semaphore_infos(signals)
            });
            let infos: SmallVec<[_; 2]> = infos.collect();
            let queue = self.handles[run[0].lane].queue;
            // SAFETY: by the caller's promise; each list's pin keeps what it uses alive.
            unsafe { device.raw().queue_submit2(queue, &infos, vk::Fence::null()) }
                .or_fail("vkQueueSubmit2")?;
        }
        Ok(())
    }
}
