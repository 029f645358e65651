//! Telling recorders that something they have bound may now resolve to other storage.

use std::sync::atomic::{AtomicU64, Ordering};

/// A count that every draw on every thread reads, so it has a cache line to itself.
///
/// The count and the epochs are sequentially consistent, and a recorder reads the count just after
/// taking its pin. So what was published before an announcement is seen by every recorder whose
/// pin is not among those that the announcer then finds taken.
#[derive(Default)]
#[repr(align(64))]
pub(crate) struct Changes(AtomicU64);

impl Changes {
    #[inline]
    pub(crate) fn announce(&self) {
        self.0.fetch_add(1, Ordering::SeqCst);
    }

    #[inline]
    pub(crate) fn count(&self) -> u64 {
        self.0.load(Ordering::SeqCst)
    }
}
