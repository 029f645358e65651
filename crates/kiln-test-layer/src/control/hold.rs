//! Guards that stop time for compiles and submissions.

use std::{mem, time::Duration};

use crate::{
    hooks::queue,
    state::{self, COMPILES_CHANGED},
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

/// Keeps submissions in flight until it is dropped.
#[must_use = "dropping the hold releases it"]
pub struct SubmissionHold(());

impl SubmissionHold {
    #[track_caller]
    pub(super) fn new() -> Self {
        let held = &mut state::lock().held_submissions;
        assert!(held.is_none(), "submissions are already held");
        *held = Some(Default::default());
        Self(())
    }

    /// How many submissions are held.
    pub fn held(&self) -> usize {
        state::lock().held_submissions.as_ref().map_or(0, |held| held.len())
    }

    /// Lets the oldest held submission run.
    pub fn release_next(&self) {
        let mut first = true;
        queue::release(&mut state::lock(), |_| mem::take(&mut first));
    }
}

impl Drop for SubmissionHold {
    fn drop(&mut self) {
        let mut state = state::lock();
        queue::release(&mut state, |_| true);
        state.held_submissions = None;
    }
}
