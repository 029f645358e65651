//! Calls to the window system that do not return.

use std::{sync::Arc, time::Duration};

use parking_lot::{Condvar, Mutex};

const PATIENCE: Duration = Duration::from_secs(60);

/// Where one kind of call waits while it is held.
#[derive(Default)]
pub(super) struct Blocker {
    counts: Mutex<Counts>,
    changed: Condvar,
}

#[derive(Default)]
struct Counts {
    holds: usize,
    blocked: usize,
}

impl Blocker {
    /// Waits until nothing holds the call. False if `timeout` passes first.
    pub(super) fn pass(&self, timeout: Duration) -> bool {
        let mut counts = self.counts.lock();
        counts.blocked += 1;
        self.changed.notify_all();
        self.changed.wait_while_for(&mut counts, |counts| counts.holds > 0, timeout);
        counts.blocked -= 1;
        counts.holds == 0
    }
}

/// Blocks one window's presents, or its acquires, on their calling threads until it is dropped.
#[must_use = "dropping the hold releases it"]
pub struct WindowHold(Arc<Blocker>);

impl WindowHold {
    pub(super) fn new(blocker: &Arc<Blocker>) -> Self {
        blocker.counts.lock().holds += 1;
        Self(Arc::clone(blocker))
    }

    /// Waits until a call is blocked.
    ///
    /// # Panics
    /// If none has come within a minute.
    #[track_caller]
    pub fn wait_for_call(&self) {
        let mut counts = self.0.counts.lock();
        self.0.changed.wait_while_for(&mut counts, |counts| counts.blocked == 0, PATIENCE);
        assert!(counts.blocked > 0, "the call never came");
    }
}

impl Drop for WindowHold {
    fn drop(&mut self) {
        self.0.counts.lock().holds -= 1;
        self.0.changed.notify_all();
    }
}
