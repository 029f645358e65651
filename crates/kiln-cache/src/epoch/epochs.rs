//! The open pins, and the objects that wait for them.

use std::collections::VecDeque;
use std::fmt;

use crate::shader::lock::Rank;
use crate::sync::atomic::{AtomicU64, Ordering};
use crate::sync::{Mutex, assert_none_held};

/// A position in the order in which command lists began.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Epoch(pub u64);

/// The pins and retired objects of one device.
pub struct Epochs {
    state: Mutex<State>,
    /// The epoch that the next pin takes.
    next: AtomicU64,
    /// Every pin before this epoch is gone.
    horizon: AtomicU64,
}

#[derive(Default)]
struct State {
    /// Whether each pin from the horizon on is still open.
    open: VecDeque<bool>,
    retired: VecDeque<(Epoch, Box<dyn Send>)>,
}

impl Epochs {
    /// No pins yet.
    pub fn new() -> Self {
        Self {
            state: Mutex::new(Rank::Epochs, State::default()),
            next: AtomicU64::new(0),
            horizon: AtomicU64::new(0),
        }
    }

    /// Keeps alive everything that is retired from now until [`unpin`](Self::unpin).
    pub fn pin(&self) -> Epoch {
        let mut state = self.state.lock();
        state.open.push_back(true);
        Epoch(self.next.fetch_add(1, Ordering::SeqCst))
    }

    /// Ends a pin, and drops what was waiting only for it. The caller holds no lock.
    ///
    /// A pin that is not open is ignored.
    pub fn unpin(&self, epoch: Epoch) {
        assert_none_held();
        let mut state = self.state.lock();
        let mut horizon = self.horizon.load(Ordering::Relaxed);
        let index = epoch.0.checked_sub(horizon).and_then(|index| usize::try_from(index).ok());
        let Some(is_open) = index.and_then(|index| state.open.get_mut(index)) else { return };
        *is_open = false;
        while state.open.pop_front_if(|is_open| !*is_open).is_some() {
            horizon += 1;
        }
        self.horizon.store(horizon, Ordering::Release);

        let due = state.retired.partition_point(|(stamp, _)| stamp.0 <= horizon);
        let due: Vec<_> = state.retired.drain(..due).collect();
        drop(state);
        drop(due);
    }

    /// Drops `object` once every pin that is open now has ended: at once, if there is none.
    pub fn retire(&self, object: impl Send + 'static) {
        let mut state = self.state.lock();
        if state.open.is_empty() {
            drop(state);
            drop(object);
        } else {
            state.retired.push_back((self.now(), Box::new(object)));
        }
    }

    /// The epoch after every pin taken so far.
    #[inline]
    pub fn now(&self) -> Epoch {
        Epoch(self.next.load(Ordering::SeqCst))
    }

    /// Whether every pin before `epoch` is gone.
    #[inline]
    pub fn has_reached(&self, epoch: Epoch) -> bool {
        self.horizon.load(Ordering::Acquire) >= epoch.0
    }
}

impl Default for Epochs {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Epochs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let open = self.horizon.load(Ordering::Relaxed)..self.now().0;
        f.debug_tuple("Epochs").field(&open).finish()
    }
}
