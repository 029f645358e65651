//! Guards that stop time for compiles and submissions.

use std::{mem, time::Duration};

use crate::{
    dispatch::Device,
    state::{self, COMPILES_CHANGED, Held},
};

const PATIENCE: Duration = Duration::from_secs(60);

/// Blocks compiles until it is dropped.
#[must_use = "dropping the hold releases it"]
pub struct CompileHold(());

impl CompileHold {
    pub(super) fn new() -> Self {
        state::lock().compile_holds += 1;
        Self(())
    }

    /// How many compiles are blocked.
    pub fn blocked(&self) -> usize {
        state::lock().blocked_compiles
    }

    /// Waits until at least `count` compiles are blocked.
    ///
    /// # Panics
    /// If they have not come within a minute.
    #[track_caller]
    pub fn wait_for(&self, count: usize) {
        let mut state = state::lock();
        COMPILES_CHANGED.wait_while_for(
            &mut state,
            |state| state.blocked_compiles < count,
            PATIENCE,
        );
        let blocked = state.blocked_compiles;
        assert!(blocked >= count, "{blocked} of {count} compiles started");
    }
}

impl Drop for CompileHold {
    fn drop(&mut self) {
        state::lock().compile_holds -= 1;
        COMPILES_CHANGED.notify_all();
    }
}

#[track_caller]
fn start_holding(kind: Held) {
    let held = &mut state::lock().held[kind as usize];
    assert!(held.is_none(), "there is such a hold already");
    *held = Some(Default::default());
}

fn count_held(kind: Held) -> usize {
    state::lock().held[kind as usize].as_ref().map_or(0, |held| held.len())
}

fn stop_holding(kind: Held) {
    let mut state = state::lock();
    Device::release(&mut state, kind, |_| true);
    state.held[kind as usize] = None;
}

/// Keeps submissions in flight until it is dropped.
#[must_use = "dropping the hold releases it"]
pub struct SubmissionHold(());

impl SubmissionHold {
    #[track_caller]
    pub(super) fn new() -> Self {
        start_holding(Held::Submissions);
        Self(())
    }

    /// How many submissions are held.
    pub fn held(&self) -> usize {
        count_held(Held::Submissions)
    }

    /// Lets the oldest held submission run.
    pub fn release_next(&self) {
        let mut first = true;
        Device::release(&mut state::lock(), Held::Submissions, |_| mem::take(&mut first));
    }
}

impl Drop for SubmissionHold {
    fn drop(&mut self) {
        stop_holding(Held::Submissions);
    }
}

/// Keeps the images that are acquired from becoming ready until it is dropped.
#[must_use = "dropping the hold releases it"]
pub struct ImageHold(());

impl ImageHold {
    #[track_caller]
    pub(super) fn new() -> Self {
        start_holding(Held::Images);
        Self(())
    }

    /// How many submitted waits for an image are held.
    pub fn held(&self) -> usize {
        count_held(Held::Images)
    }
}

impl Drop for ImageHold {
    fn drop(&mut self) {
        stop_holding(Held::Images);
    }
}

/// Keeps the compute queues from running until it is dropped.
#[must_use = "dropping the hold releases it"]
pub struct QueueHold(());

impl QueueHold {
    pub(super) fn new() -> Self {
        state::lock().queue_holds += 1;
        Self(())
    }
}

impl Drop for QueueHold {
    fn drop(&mut self) {
        state::lock().queue_holds -= 1;
    }
}
