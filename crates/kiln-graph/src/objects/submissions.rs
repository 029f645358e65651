//! What became of the recorders that frames were recorded into.

use ahash::AHashMap;
use kiln_vulkan::{Ticket, TicketStatus};

use crate::declare::Shape;

/// What a persistent resource or a history is known by from frame to frame.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct PersistentKey {
    pub name: String,
    pub shape: Shape,
}

/// One of the two textures of a history.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Half {
    First,
    Second,
}

impl Half {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }
}

#[derive(Default)]
pub(super) struct RecordedFrame {
    /// Frames count from 1.
    pub number: u64,
    /// The half that it wrote of each history.
    pub histories: AHashMap<PersistentKey, Half>,
}

/// A frame whose recorder was dropped leaves no trace here.
#[derive(Default)]
pub(super) struct Submissions {
    /// The last frame in each recorder that may yet be submitted, oldest first.
    pending: Vec<(Ticket, RecordedFrame)>,
    last_submitted: RecordedFrame,
}

impl Submissions {
    pub(super) fn poll(&mut self) {
        self.pending.retain_mut(|(ticket, frame)| {
            let status = ticket.status();
            if status == TicketStatus::Submitted && frame.number > self.last_submitted.number {
                self.last_submitted = std::mem::take(frame);
            }
            status == TicketStatus::Recording
        });
    }

    pub(super) fn record(&mut self, recorder: Ticket, frame: RecordedFrame) {
        self.pending.retain(|(ticket, _)| *ticket != recorder);
        self.pending.push((recorder, frame));
    }

    pub(super) fn last_submitted(&self) -> u64 {
        self.last_submitted.number
    }

    /// The last frame that is in `recorder`, or 0.
    pub(super) fn last_in(&self, recorder: &Ticket) -> u64 {
        let mut pending = self.pending.iter();
        pending.find(|(ticket, _)| ticket == recorder).map_or(0, |(_, frame)| frame.number)
    }

    /// The last frame that has been submitted or may yet be.
    pub(super) fn last_alive(&self) -> &RecordedFrame {
        let pending = self.pending.last().map(|(_, frame)| frame);
        pending.filter(|it| it.number > self.last_submitted.number).unwrap_or(&self.last_submitted)
    }
}
