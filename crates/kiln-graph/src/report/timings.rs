//! How long passes take on the GPU.

use std::collections::VecDeque;
use std::time::Duration;

use kiln_vulkan::{Commands, Result, Ticket, TicketStatus, Timestamp};

use crate::declare::NameList;

/// More than are ever in flight, so that one of them is finished.
const FRAMES_KEPT: usize = 8;

/// The time from the end of the previous pass on its queue to the end of this one. It includes
/// barriers, and no wait for the other queue.
///
/// A GPU overlaps passes, most of all those that share a rendering scope, so their sum is more
/// exact than each part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassTiming {
    /// The pass.
    pub name: String,
    /// Its time on the GPU.
    pub duration: Duration,
}

/// The timestamps of one frame: one after each pass, and one wherever a queue starts or goes on.
#[derive(Default)]
pub(crate) struct Stopwatch {
    names: NameList,
    stamps: Vec<Timestamp>,
    /// For each name, the stamp at its end. The one before that is at its start.
    ends: Vec<usize>,
}

impl Stopwatch {
    pub(crate) fn start(&mut self, commands: &mut Commands) -> Result<()> {
        self.stamps.extend(Self::stamp(commands)?);
        Ok(())
    }

    /// `None` on a queue that has no timestamps, whose passes are left out.
    pub(crate) fn stamp(commands: &mut Commands) -> Result<Option<Timestamp>> {
        commands.queue_has_timestamps().then(|| commands.timestamp()).transpose()
    }

    pub(crate) fn lap(&mut self, pass: &str, end: Option<Timestamp>) {
        if let Some(end) = end {
            self.names.push(pass);
            self.ends.push(self.stamps.len());
            self.stamps.push(end);
        }
    }

    fn read(&self) -> Result<Option<Vec<PassTiming>>> {
        let timing = |(index, &end): (usize, &usize)| {
            let name = || self.names[index].to_owned();
            let duration = self.stamps[end].since(&self.stamps[end - 1])?;
            Ok(duration.map(|duration| PassTiming { name: name(), duration }))
        };
        self.ends.iter().enumerate().map(timing).collect()
    }
}

/// The latest frames, oldest first, each with its recorder.
#[derive(Default)]
pub(crate) struct Timings(VecDeque<(Stopwatch, Ticket)>);

impl Timings {
    pub(crate) fn begin(&mut self, is_timed: bool) -> Option<Stopwatch> {
        if !is_timed {
            self.0.clear();
        }
        is_timed.then(Stopwatch::default)
    }

    pub(crate) fn end(&mut self, frame: Stopwatch, recorder: Ticket) {
        // Frames that were dropped must not push out one that ran.
        self.0.retain(|(_, recorder)| recorder.status() != TicketStatus::Abandoned);
        self.0.push_back((frame, recorder));
        if self.0.len() > FRAMES_KEPT {
            self.0.pop_front();
        }
    }

    pub(crate) fn latest(&self) -> Result<Vec<PassTiming>> {
        for (frame, recorder) in self.0.iter().rev() {
            if recorder.status() == TicketStatus::Submitted
                && let Some(timings) = frame.read()?
            {
                return Ok(timings);
            }
        }
        Ok(Vec::new())
    }
}
