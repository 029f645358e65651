//! How long passes take on the GPU.

use std::collections::VecDeque;
use std::time::Duration;

use kiln_vulkan::{Commands, Result, Ticket, TicketStatus, Timestamp};

use crate::declare::NameList;

/// More than are ever in flight, so that one of them is finished.
const FRAMES_KEPT: usize = 8;

/// The time from the end of the previous pass to the end of this one, barriers included.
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

/// The timestamps of one frame: one at its start, and one after each pass.
#[derive(Default)]
pub(crate) struct Stopwatch {
    names: NameList,
    stamps: Vec<Timestamp>,
}

impl Stopwatch {
    pub(crate) fn start(&mut self, commands: &mut Commands) -> Result<()> {
        self.stamps.push(commands.timestamp()?);
        Ok(())
    }

    pub(crate) fn lap(&mut self, pass: &str, commands: &mut Commands) -> Result<()> {
        self.stamps.push(commands.timestamp()?);
        self.names.push(pass);
        Ok(())
    }

    fn read(&self) -> Result<Option<Vec<PassTiming>>> {
        let timing = |(index, [start, end]): (usize, &[Timestamp; 2])| {
            let name = || self.names[index].to_owned();
            Ok(end.since(start)?.map(|duration| PassTiming { name: name(), duration }))
        };
        self.stamps.array_windows().enumerate().map(timing).collect()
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
