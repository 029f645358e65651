//! The barriers that the recorder emitted for a frame.

use kiln_vulkan::{Commands, RecordedBarrier};

use crate::declare::Scratch;

/// What some barriers were emitted for.
#[derive(Clone, Copy)]
pub(crate) struct Cause {
    pub step: usize,
    pub reason: Reason,
}

#[derive(Clone, Copy)]
pub(crate) enum Reason {
    /// The step's transitions.
    Before,
    /// The commands of this pass.
    In(usize),
    /// What passes between the queues, before the step or after it. At the frame's start and end, this is on the main
    /// queue and counts to the first step and the last.
    ForOtherQueue,
}

#[derive(Default)]
pub(crate) struct BarrierLog {
    barriers: Vec<RecordedBarrier>,
    /// Each with the end of its barriers, which follow those of the one before.
    causes: Vec<(Cause, usize)>,
    /// How many barriers have a cause.
    explained: usize,
    /// The log that the recorder was keeping for its owner.
    displaced: Option<Vec<RecordedBarrier>>,
}

impl BarrierLog {
    pub(crate) fn reset(&mut self) {
        self.barriers.reset();
        self.causes.reset();
        self.explained = 0;
    }

    /// Has the recorder log its barriers here, until [`stop`](Self::stop).
    pub(crate) fn start(&mut self, commands: &mut Commands) {
        self.displaced = commands.replace_barrier_log(Some(std::mem::take(&mut self.barriers)));
    }

    /// Gives a cause to the barriers since the last call.
    #[inline]
    pub(crate) fn attribute(&mut self, commands: &Commands, cause: Cause) {
        self.attribute_until(commands.barrier_log().len(), cause);
    }

    /// Gives a cause to the barriers since the last call, among the first `end`.
    #[inline]
    pub(crate) fn attribute_until(&mut self, end: usize, cause: Cause) {
        if end > self.explained {
            self.causes.push((cause, end));
            self.explained = end;
        }
    }

    /// How many of the recorder's barriers have a cause.
    #[inline]
    pub(crate) fn explained(&self) -> usize {
        self.explained
    }

    pub(crate) fn stop(&mut self, commands: &mut Commands) {
        self.barriers = commands.replace_barrier_log(None).unwrap_or_default();
        if let Some(mut theirs) = self.displaced.take() {
            theirs.extend(&self.barriers);
            commands.replace_barrier_log(Some(theirs));
        }
    }

    /// In the order that they were emitted.
    pub(super) fn iter(&self) -> impl Iterator<Item = (Cause, &RecordedBarrier)> {
        let mut start = 0;
        self.causes.iter().flat_map(move |&(cause, end)| {
            let barriers = self.barriers.get(std::mem::replace(&mut start, end)..end);
            barriers.unwrap_or_default().iter().map(move |barrier| (cause, barrier))
        })
    }
}
