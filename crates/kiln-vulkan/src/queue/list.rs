//! Command buffers, with everything that must last until the GPU has run them.

use std::any::Any;
use std::sync::Arc;

use ash::vk::{self, PipelineStageFlags2 as Stages};
use smallvec::{SmallVec, smallvec};

use super::command_pools::{CommandPool, CommandPools};
use super::lane::Lane;
use super::submission::Submission;
use crate::capability::QueueKind;
use crate::device::DevicePin;
use crate::error::Result;

/// Binary semaphores that acquires signal.
pub(crate) type Semaphores = SmallVec<[vk::Semaphore; 2]>;

/// A wait or a signal.
#[derive(Clone, Copy)]
pub(super) struct SemaphoreUse {
    pub(super) raw: vk::Semaphore,
    /// A binary semaphore ignores it.
    pub(super) value: u64,
    pub(super) stages: Stages,
}

impl SemaphoreUse {
    pub(super) fn all_commands(raw: vk::Semaphore, value: u64) -> Self {
        Self { raw, value, stages: Stages::ALL_COMMANDS }
    }

    /// It holds up only the stages that can touch a swapchain's image.
    pub(super) fn acquire(raw: vk::Semaphore) -> Self {
        Self { raw, value: 0, stages: Stages::COLOR_ATTACHMENT_OUTPUT | Stages::ALL_TRANSFER }
    }
}

/// One command buffer of a list.
pub(super) struct Part {
    pub(super) pool: CommandPool,
    pub(super) waits: SmallVec<[SemaphoreUse; 1]>,
    /// An earlier part, on another lane, that must end before this one begins.
    pub(super) after: Option<usize>,
    /// Whether some part is `after` this one.
    pub(super) is_awaited: bool,
}

/// Dropped either unsubmitted or finished. That may run users' destructors, so no lock is held.
pub(crate) struct CommandList {
    /// The command buffer being recorded.
    pub(crate) raw: vk::CommandBuffer,
    /// In an order that would be right on one queue. There is seldom more than one.
    pub(super) parts: SmallVec<[Part; 1]>,
    /// What its end signals.
    pub(super) signals: SmallVec<[SemaphoreUse; 1]>,
    pub(super) has_foreign_signals: bool,
    /// Lists whose parts it has taken, and whose fate it shares.
    appended: Vec<Self>,
    pools: Arc<CommandPools>,
    pub(crate) submission: Arc<Submission>,
    kept: Vec<Box<dyn Any + Send>>,
    pub(crate) pin: DevicePin,
}

impl Part {
    fn begin(pools: &CommandPools, lane: Lane) -> Result<Self> {
        Ok(Self {
            pool: pools.begin(lane)?,
            waits: SmallVec::new(),
            after: None,
            is_awaited: false,
        })
    }
}

impl CommandList {
    pub(super) fn begin(pools: &Arc<CommandPools>, lane: Lane, is_upload: bool) -> Result<Self> {
        let part = Part::begin(pools, lane)?;
        Ok(Self {
            raw: part.pool.buffer,
            parts: smallvec![part],
            signals: SmallVec::new(),
            has_foreign_signals: false,
            appended: Vec::new(),
            pools: Arc::clone(pools),
            submission: Submission::new(is_upload, if is_upload { lane } else { Lane::Main }),
            kept: Vec::new(),
            pin: pools.device.pin(),
        })
    }

    /// The index of the command buffer being recorded.
    pub(crate) fn part(&self) -> usize {
        self.parts.len() - 1
    }

    /// Where the command buffer being recorded will run.
    pub(crate) fn queue(&self) -> QueueKind {
        if self.lane() == Lane::Compute { QueueKind::Compute } else { QueueKind::Main }
    }

    fn lane(&self) -> Lane {
        self.parts[self.part()].pool.lane
    }

    /// Later commands go to another command buffer on the same queue, which inherits no state.
    pub(crate) fn continue_in_new_buffer(&mut self) -> Result<()> {
        self.push(Part::begin(&self.pools, self.lane())?);
        Ok(())
    }

    /// Later commands go to a command buffer on `queue`, which waits for the end of part `after`.
    ///
    /// The first part on the compute queue must be after a main one, so that it follows all
    /// earlier lists. Later lists follow the last of them whether or not any part is after it.
    pub(crate) fn continue_on(&mut self, queue: QueueKind, after: Option<usize>) -> Result<()> {
        let part = Part::begin(&self.pools, Lane::of(queue, &self.pools.device))?;
        if let Some(after) = after {
            self.parts[after].is_awaited = true;
        }
        self.push(Part { after, ..part });
        Ok(())
    }

    fn push(&mut self, part: Part) {
        self.raw = part.pool.buffer;
        self.parts.push(part);
    }

    /// Puts the parts of `child` after the current one, and carries on in the last of them.
    pub(crate) fn append(&mut self, mut child: Self) {
        let first = self.parts.len();
        for part in child.parts.drain(..) {
            self.push(Part { after: part.after.map(|after| first + after), ..part });
        }
        self.signals.append(&mut child.signals);
        self.has_foreign_signals |= child.has_foreign_signals;
        self.appended.push(child);
    }

    /// Makes the current command buffer, and none before it, wait for a swapchain's image.
    pub(crate) fn wait_for(&mut self, acquired: vk::Semaphore) {
        let current = self.part();
        self.parts[current].waits.push(SemaphoreUse::acquire(acquired));
    }

    pub(crate) fn wait_at_start(&mut self, semaphore: vk::Semaphore, value: u64) {
        self.parts[0].waits.push(SemaphoreUse::all_commands(semaphore, value));
    }

    pub(crate) fn signal_drawn(&mut self, drawn: vk::Semaphore) {
        self.signals.push(SemaphoreUse::all_commands(drawn, 0));
    }

    /// Of several values for one timeline it keeps the last, as signals at one point have no order.
    pub(crate) fn signal_at_end(&mut self, semaphore: vk::Semaphore, value: u64) {
        self.has_foreign_signals = true;
        self.signals.retain(|signal| signal.raw != semaphore);
        self.signals.push(SemaphoreUse::all_commands(semaphore, value));
    }

    pub(crate) fn buffers(&self) -> impl Iterator<Item = vk::CommandBuffer> {
        self.parts.iter().map(|part| part.pool.buffer)
    }

    /// Holds `object` until the GPU has finished this list.
    pub(crate) fn keep(&mut self, object: impl Any + Send) {
        self.kept.push(Box::new(object));
    }

    /// Notes that it is finished once its timeline reaches `value`.
    pub(super) fn mark_submitted(&self, value: u64) {
        self.appended.iter().for_each(|child| child.mark_submitted(value));
        self.submission.submit(value);
    }
}

impl Drop for CommandList {
    fn drop(&mut self) {
        self.submission.abandon_unless_submitted();
        self.pools.recycle(self.parts.drain(..).map(|part| part.pool));
    }
}
