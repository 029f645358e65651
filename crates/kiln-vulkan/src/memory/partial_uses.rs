//! Which bytes of a storage are in use, where that is not all of them.
//!
//! Most buffers are never partly rewritten, and binding their slices must cost no lock. So for
//! those only the one range around all bound slices is kept. After a partial write, slices are
//! kept exactly for a while, so that the next write can go between them.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rangemap::RangeMap;

use crate::cache::epoch::{Epoch, Epochs};
use crate::shader::lock::{Mutex, Rank};

/// For how many pins after a partial write slices are kept exactly.
const EXACT_PINS: u64 = 64;

pub(crate) struct PartialUses {
    /// The end of the latest pin of any use here.
    latest: AtomicU64,
    /// The range around the slices that were not kept exactly, and the end of their latest pin.
    outer: [AtomicU64; 3],
    exact_until: AtomicU64,
    exact: Mutex<Exact>,
}

/// Each range with the end of the latest pin that uses it.
#[derive(Default)]
struct Exact {
    bound: RangeMap<u64, Epoch>,
    uploading: RangeMap<u64, Epoch>,
    /// How many ranges were left when those that are over were last forgotten.
    kept: usize,
}

impl PartialUses {
    pub(super) fn new() -> Self {
        Self {
            latest: 0.into(),
            outer: [u64::MAX, 0, 0].map(AtomicU64::new),
            exact_until: 0.into(),
            exact: Mutex::new(Rank::BufferRanges, Exact::default()),
        }
    }

    #[inline]
    pub(crate) fn latest(&self) -> Epoch {
        Epoch(self.latest.load(Relaxed))
    }

    /// Notes that a recorder, whose pin ends at `pin_end`, has bound `bytes`.
    pub(super) fn add_bound(&self, bytes: Range<u64>, pin_end: Epoch) {
        raise(&self.latest, pin_end.0);
        if pin_end.0 < self.exact_until.load(Relaxed) {
            return add(&mut self.exact.lock().bound, bytes, pin_end);
        }
        let [start, end, epoch] = &self.outer;
        if bytes.start < start.load(Relaxed) {
            start.fetch_min(bytes.start, Relaxed);
        }
        raise(end, bytes.end);
        raise(epoch, pin_end.0);
    }

    /// Notes that the upload list, whose pin ends at `pin_end`, reads or writes `bytes`.
    pub(crate) fn add_upload(&self, bytes: Range<u64>, pin_end: Epoch) {
        raise(&self.latest, pin_end.0);
        add(&mut self.exact.lock().uploading, bytes, pin_end);
    }

    /// The end of the latest pin that has bound any of `bytes`.
    pub(crate) fn last_bound(&self, bytes: &Range<u64>) -> Epoch {
        let [start, end, epoch] = self.outer.each_ref().map(|it| it.load(Relaxed));
        let outer = Epoch(if start < bytes.end && bytes.start < end { epoch } else { 0 });
        outer.max(last(&self.exact.lock().bound, bytes))
    }

    /// The end of the latest pin that uploads any of `bytes`.
    pub(crate) fn last_upload(&self, bytes: &Range<u64>) -> Epoch {
        last(&self.exact.lock().uploading, bytes)
    }

    /// Follows a partial write.
    pub(crate) fn expect_more_writes(&self, epochs: &Epochs) {
        self.exact_until.store(epochs.now().0 + EXACT_PINS, Relaxed);
        let Exact { bound, uploading, kept } = &mut *self.exact.lock();
        if bound.len() + uploading.len() > 2 * *kept + 64 {
            for uses in [&mut *bound, &mut *uploading] {
                let old = std::mem::take(uses).into_iter();
                uses.extend(old.filter(|&(_, end)| !epochs.has_reached(end)));
            }
            *kept = bound.len() + uploading.len();
        }
    }

    /// For storage that nothing uses any more.
    #[inline]
    pub(super) fn clear(&self) {
        if self.latest() != Epoch(0) {
            self.clear_all();
        }
    }

    #[cold]
    fn clear_all(&self) {
        self.latest.store(0, Relaxed);
        self.outer.iter().zip([u64::MAX, 0, 0]).for_each(|(it, empty)| it.store(empty, Relaxed));
        *self.exact.lock() = Exact::default();
    }
}

/// Looking first leaves the cache line shared among recording threads.
#[inline]
fn raise(value: &AtomicU64, least: u64) {
    if value.load(Relaxed) < least {
        value.fetch_max(least, Relaxed);
    }
}

fn last(uses: &RangeMap<u64, Epoch>, bytes: &Range<u64>) -> Epoch {
    uses.overlapping(bytes).map(|(_, &end)| end).max().unwrap_or(Epoch(0))
}

fn add(uses: &mut RangeMap<u64, Epoch>, bytes: Range<u64>, pin_end: Epoch) {
    let covers = |(known, &end): (&Range<u64>, &Epoch)| known.end >= bytes.end && end >= pin_end;
    if !bytes.is_empty() && !uses.get_key_value(&bytes.start).is_some_and(covers) {
        // An older recorder must not cut short the use of a newer one.
        let end = pin_end.max(last(uses, &bytes));
        uses.insert(bytes, end);
    }
}
