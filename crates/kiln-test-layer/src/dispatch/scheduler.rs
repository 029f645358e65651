//! Running the batches of several queues in an unkind order.
//!
//! A software driver has one queue, and runs work as it arrives. That order is always a right one,
//! so it hides a missing wait. Here each batch is held until the host looks for results. By then
//! several queues have work, and the scheduler hands it over in any order that keeps each queue's
//! own and meets each wait. It mostly favours one queue, which then runs as far ahead as it may.

use std::collections::{HashMap, VecDeque};

use ash::{prelude::VkResult, vk};
use parking_lot::Mutex;

use super::queues::Queues;
use crate::{
    ffi::items,
    report::{QueueId, SubmittedBatch},
    state,
};

pub(crate) struct Scheduler(Mutex<Held>);

struct Held {
    queues: Vec<Queue>,
    signallers: HashMap<vk::Semaphore, Signaller>,
    has_dropped_a_wait: bool,
    random: fastrand::Rng,
}

/// The queue that was last given a signal of some semaphore.
#[derive(Default)]
struct Signaller {
    queue: QueueId,
    /// The last value that the driver has been asked to signal.
    sent: u64,
}

struct Queue {
    handle: vk::Queue,
    id: QueueId,
    batches: VecDeque<Batch>,
}

struct Batch {
    waits: Vec<vk::SemaphoreSubmitInfo<'static>>,
    buffers: Vec<vk::CommandBufferSubmitInfo<'static>>,
    signals: Vec<vk::SemaphoreSubmitInfo<'static>>,
}

/// A semaphore and a value, which is zero for a binary one.
type Point = (vk::Semaphore, u64);

fn semaphore_info(
    (semaphore, value): Point,
    stages: vk::PipelineStageFlags2,
) -> vk::SemaphoreSubmitInfo<'static> {
    vk::SemaphoreSubmitInfo::default().semaphore(semaphore).value(value).stage_mask(stages)
}

impl Batch {
    /// # Safety
    /// `info` is valid.
    unsafe fn copy(info: &vk::SubmitInfo2) -> Self {
        let semaphore =
            |it: &vk::SemaphoreSubmitInfo| semaphore_info((it.semaphore, it.value), it.stage_mask);
        let buffer = |it: &vk::CommandBufferSubmitInfo| {
            vk::CommandBufferSubmitInfo::default().command_buffer(it.command_buffer)
        };
        // SAFETY: as the caller promises.
        let (waits, buffers, signals) = unsafe {
            (
                items(info.p_wait_semaphore_infos, info.wait_semaphore_info_count),
                items(info.p_command_buffer_infos, info.command_buffer_info_count),
                items(info.p_signal_semaphore_infos, info.signal_semaphore_info_count),
            )
        };
        Self {
            waits: waits.iter().map(semaphore).collect(),
            buffers: buffers.iter().map(buffer).collect(),
            signals: signals.iter().map(semaphore).collect(),
        }
    }
}

impl Scheduler {
    pub(crate) fn new(seed: u64) -> Self {
        let (queues, signallers, has_dropped_a_wait) = Default::default();
        let random = fastrand::Rng::with_seed(seed);
        Self(Mutex::new(Held { queues, signallers, has_dropped_a_wait, random }))
    }

    pub(crate) fn add_queue(&self, handle: vk::Queue, id: QueueId) {
        let queues = &mut self.0.lock().queues;
        if queues.iter().all(|queue| queue.handle != handle) {
            queues.push(Queue { handle, id, batches: VecDeque::new() });
        }
    }

    /// Takes the batches of one submission, whose first also waits for `release`.
    ///
    /// # Safety
    /// The batches are valid.
    pub(crate) unsafe fn hold(
        &self,
        handle: vk::Queue,
        infos: &[vk::SubmitInfo2],
        mut release: Option<Point>,
    ) {
        let Held { queues, signallers, has_dropped_a_wait, .. } = &mut *self.0.lock();
        let queue = queues.iter_mut().find(|queue| queue.handle == handle);
        let (queue, state) =
            (queue.expect("a queue is from vkGetDeviceQueue"), &mut *state::lock());
        for info in infos {
            // SAFETY: as the caller promises.
            let (mut batch, mut waits_for) = (unsafe { Batch::copy(info) }, Vec::new());
            batch.waits.retain(|wait| {
                let signaller = signallers.get(&wait.semaphore).map(|it| it.queue);
                let Some(other) = signaller.filter(|&it| it != queue.id) else { return true };
                waits_for.push(other);
                let countdown = state.settings.drop_queue_wait;
                state.settings.drop_queue_wait = countdown.and_then(|left| left.checked_sub(1));
                *has_dropped_a_wait |= countdown == Some(0);
                countdown != Some(0)
            });
            let stages = vk::PipelineStageFlags2::ALL_COMMANDS;
            batch.waits.extend(release.take().map(|release| semaphore_info(release, stages)));
            for signal in &batch.signals {
                let signaller = signallers.entry(signal.semaphore).or_default();
                // Values only rise, so a lower one is for a new semaphore with an old one's handle.
                let sent = if signal.value > signaller.sent { signaller.sent } else { 0 };
                *signaller = Signaller { queue: queue.id, sent };
            }
            let command_buffers = batch.buffers.len();
            state.report.batches.push(SubmittedBatch {
                queue: queue.id,
                command_buffers,
                waits_for,
            });
            queue.batches.push_back(batch);
        }
    }

    pub(crate) fn holds_any(&self, only: Option<vk::Queue>) -> bool {
        let is_busy =
            |it: &Queue| !it.batches.is_empty() && only.is_none_or(|only| only == it.handle);
        self.0.lock().queues.iter().any(is_busy)
    }

    /// Polling must get somewhere in the end, but several submissions should pile up first.
    pub(crate) fn runs_at_this_poll(&self) -> bool {
        self.0.lock().random.u8(..4) == 0
    }

    /// Hands the driver every batch that can run.
    ///
    /// # Safety
    /// This is the scheduler of `device`, which has these queues.
    pub(crate) unsafe fn run(&self, device: &ash::Device, real: &Queues) -> VkResult<()> {
        let held = &mut *self.0.lock();
        let holds_compute = state::lock().queue_holds > 0;
        let mut favourites: Vec<_> = (0..held.queues.len()).collect();
        held.random.shuffle(&mut favourites);
        let takes_turns = held.random.u8(..4) == 0;
        loop {
            // SAFETY: as the caller promises.
            let is_ready = |&index: &usize| unsafe {
                !(holds_compute && held.queues[index].id.family != 0)
                    && held.is_ready(device, index)
            };
            let Some(next) = favourites.iter().copied().find(is_ready) else { return Ok(()) };
            let (queue, _in_use) = real.lock(held.queues[next].handle);
            let batch = held.queues[next].batches.pop_front().expect("a ready queue has a batch");
            let info = vk::SubmitInfo2::default()
                .wait_semaphore_infos(&batch.waits)
                .command_buffer_infos(&batch.buffers)
                .signal_semaphore_infos(&batch.signals);
            // SAFETY: the batch is the caller's, and the queue is real and locked.
            unsafe {
                device.queue_submit2(queue, &[info], vk::Fence::null())?;
                // Without that wait, the program may free what a later batch uses.
                if held.has_dropped_a_wait {
                    device.queue_wait_idle(queue)?;
                }
            }
            for signal in &batch.signals {
                held.signallers.entry(signal.semaphore).or_default().sent = signal.value;
            }
            if takes_turns {
                held.random.shuffle(&mut favourites);
            }
        }
    }
}

impl Held {
    /// Whether the driver has all that the next batch of a queue waits for.
    ///
    /// # Safety
    /// The semaphores are those of `device`.
    unsafe fn is_ready(&self, device: &ash::Device, index: usize) -> bool {
        let others = self.queues.iter().filter(|it| it.handle != self.queues[index].handle);
        let unsent = others.flat_map(|it| &it.batches).flat_map(|it| &it.signals);
        let is_met = |&vk::SemaphoreSubmitInfo { semaphore, value, .. }: &_| {
            if value == 0 {
                return unsent.clone().all(|it| (it.semaphore, it.value) != (semaphore, 0));
            }
            // SAFETY: as the caller promises, and only a timeline has such a value.
            let counter = || unsafe { device.get_semaphore_counter_value(semaphore) };
            let sent = self.signallers.get(&semaphore).map_or(0, |it| it.sent);
            sent >= value || counter().map_or(true, |counter| counter >= value)
        };
        self.queues[index].batches.front().is_some_and(|batch| batch.waits.iter().all(is_met))
    }
}
