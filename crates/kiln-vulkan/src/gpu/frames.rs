//! Beginning and submitting recorders, and letting go of what a peak has left behind.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::handle::{Gpu, Shared};
use crate::capability::QueueKind;
use crate::collections::Trim;
use crate::error::Result;
use crate::queue::{Lane, Status};
use crate::record::Recorder;
use crate::transfer::Ticket;

/// Idle memory is trimmed once in this many recorders. A frame counts as several.
const RECORDERS_PER_TRIM: u32 = 256;
const RECORDERS_PER_FRAME: u32 = 8;

impl Gpu {
    /// Begins a frame's recorder, first waiting while too many frames are in flight.
    pub fn frame(&self) -> Result<Recorder> {
        let _span = tracing::trace_span!("wait for a frame").entered();
        let oldest = {
            let mut frames = self.shared.frames.lock();
            frames.retain(|frame| frame.status() != Status::Abandoned);
            let extra = frames.len().saturating_sub(self.shared.options.frames_in_flight);
            frames.drain(..extra);
            frames.front().filter(|_| frames.len() == self.shared.options.frames_in_flight).cloned()
        };
        if let Some(Status::Submitted(value)) = oldest.map(|frame| frame.status()) {
            self.context().transfers.queue.wait_on(Lane::Main, value, Duration::MAX)?;
        }
        let recorder = self.begin(RECORDERS_PER_FRAME)?;
        self.shared.frames.lock().push_back(recorder.submission());
        Ok(recorder)
    }

    /// Begins a recorder without waiting: for another thread's share of a frame, or for one job.
    pub fn recorder(&self) -> Result<Recorder> {
        self.begin(1)
    }

    fn begin(&self, counts_as: u32) -> Result<Recorder> {
        let shared = &*self.shared;
        let begun = shared.recorders_begun.fetch_add(counts_as, Relaxed);
        if begun % RECORDERS_PER_TRIM + counts_as >= RECORDERS_PER_TRIM {
            // With every frame dropped unsubmitted, nothing else would send the uploads.
            shared.context.transfers.reclaim_now()?;
            self.trim(Trim::Surplus);
        }
        let Shared { context, defaults, query_pools, user, options, .. } = shared;
        let mut recorder = Recorder::new(context, defaults, query_pools, user, QueueKind::Main)?;
        recorder.set_y_axis(options.y_axis);
        Ok(recorder)
    }

    /// Submits several recorders at once. The GPU runs them in this order.
    pub fn submit(&self, recorders: impl IntoIterator<Item = Recorder>) -> Result<Ticket> {
        let mut recorders: Vec<_> = recorders.into_iter().collect();
        if recorders.is_empty() {
            recorders.push(self.recorder()?);
        }
        let ticket = recorders[recorders.len() - 1].ticket();
        Recorder::submit_all(&self.shared.user, recorders).map(|()| ticket)
    }

    /// Waits for every upload and submission so far, and frees what was waiting for them.
    pub fn wait_idle(&self) -> Result<()> {
        self.context().transfers.flush()?;
        self.context().transfers.queue.wait_for_submitted()
    }

    /// Frees all that is kept only for reuse, as between two levels. It never waits for the GPU.
    ///
    /// That is idle memory and pools, and the programs and pipelines that have no handle.
    pub fn release_unused(&self) -> Result<()> {
        self.pipelines().release_unused();
        self.context().transfers.flush()?;
        self.context().transfers.queue.release_finished()?;
        self.trim(Trim::All);
        Ok(())
    }

    fn trim(&self, trim: Trim) {
        self.context().transfers.trim(trim);
        self.context().memory.trim(trim);
        self.shared.query_pools.trim(trim);
        self.device().layouts().trim(trim);
    }
}
