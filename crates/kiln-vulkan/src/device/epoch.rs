//! Deferred release without reference counts.
//!
//! Each command list pins an epoch from the start of recording until the GPU has finished it. An
//! object that is dropped waits until every pin older than the drop is gone. So whatever a list
//! could have seen outlives the list, and recording can hold plain pointers and raw handles.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

/// A position in the order in which command lists began.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Epoch(pub(crate) u64);

type Garbage = Box<dyn Send>;

/// The open pins, and the objects that wait for them.
#[derive(Default)]
pub(crate) struct Epochs {
    ledger: Mutex<Ledger>,
    /// The epoch that the next pin takes.
    next: AtomicU64,
    /// Every pin before this epoch is gone.
    horizon: AtomicU64,
}

#[derive(Default)]
struct Ledger {
    /// Whether each pin from the horizon on is still held.
    held: VecDeque<bool>,
    garbage: VecDeque<(Epoch, Garbage)>,
}

impl Epochs {
    pub(super) fn pin(&self) -> Epoch {
        let mut ledger = self.ledger.lock();
        ledger.held.push_back(true);
        Epoch(self.next.fetch_add(1, Ordering::SeqCst))
    }

    pub(super) fn unpin(&self, epoch: Epoch) {
        let mut ledger = self.ledger.lock();
        let mut horizon = self.horizon.load(Ordering::Relaxed);
        ledger.held[(epoch.0 - horizon) as usize] = false;
        while ledger.held.pop_front_if(|held| !*held).is_some() {
            horizon += 1;
        }
        self.horizon.store(horizon, Ordering::Release);

        let due = ledger.garbage.partition_point(|(retired, _)| retired.0 <= horizon);
        let garbage: Vec<_> = ledger.garbage.drain(..due).collect();
        // Destructors may retire more.
        drop(ledger);
        drop(garbage);
    }

    pub(super) fn retire(&self, object: impl Send + 'static) {
        let mut ledger = self.ledger.lock();
        if ledger.held.is_empty() {
            drop(ledger);
            drop(object);
        } else {
            ledger.garbage.push_back((self.now(), Box::new(object)));
        }
    }

    /// The epoch after every pin taken so far.
    #[inline]
    pub(crate) fn now(&self) -> Epoch {
        Epoch(self.next.load(Ordering::SeqCst))
    }

    /// Whether every pin before `epoch` is gone.
    #[inline]
    pub(crate) fn has_reached(&self, epoch: Epoch) -> bool {
        self.horizon.load(Ordering::Acquire) >= epoch.0
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    fn retire_probe(epochs: &Epochs) -> impl Fn() -> bool + use<> {
        let probe = Arc::new(());
        epochs.retire(Arc::clone(&probe));
        move || Arc::strong_count(&probe) > 1
    }

    #[test]
    fn with_no_pin_an_object_goes_at_once() {
        assert!(!retire_probe(&Epochs::default())());
    }

    #[test]
    fn an_object_waits_for_every_older_pin_in_any_order() {
        let epochs = Epochs::default();
        let (first, second) = (epochs.pin(), epochs.pin());
        let is_alive = retire_probe(&epochs);
        epochs.unpin(second);
        assert!(is_alive());
        epochs.unpin(first);
        assert!(!is_alive());
    }

    #[test]
    fn an_object_does_not_wait_for_a_newer_pin() {
        let epochs = Epochs::default();
        let older = epochs.pin();
        let is_alive = retire_probe(&epochs);
        let retired_at = epochs.now();
        epochs.pin();
        assert!(!epochs.has_reached(retired_at));
        epochs.unpin(older);
        assert!(!is_alive());
        assert!(epochs.has_reached(retired_at));
    }
}
