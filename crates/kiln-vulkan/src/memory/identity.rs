//! What stays the same about a texture or buffer, through all its views and versions.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

/// Tells a texture or buffer from every other. Views share their texture's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ResourceId(u64);

pub(crate) struct Identity {
    pub(crate) id: ResourceId,
    table_slots: AtomicU32,
    was_in_table: AtomicBool,
    is_addressed: AtomicBool,
    /// Whether it is on the table's list of buffers that have swapped their storage.
    has_moved: AtomicBool,
}

impl Identity {
    pub(crate) fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = ResourceId(NEXT.fetch_add(1, Relaxed));
        let [was_in_table, is_addressed, has_moved] = Default::default();
        Self { id, table_slots: 0.into(), was_in_table, is_addressed, has_moved }
    }

    /// Notes that commands may reach it without binding it, although no tracker is to look for it.
    pub(crate) fn note_reachable(&self) {
        self.was_in_table.store(true, Relaxed);
    }

    /// From now on it counts as a member of the buffer table. Returns whether that is new.
    pub(crate) fn note_addressed(&self) -> bool {
        // It is a member before any other thread can learn that it need not make it one.
        if self.is_addressed.load(SeqCst) {
            return false;
        }
        self.enter_table();
        self.is_addressed.store(true, SeqCst);
        true
    }

    /// Returns what the flag was.
    pub(crate) fn replace_moved(&self, has_moved: bool) -> bool {
        self.has_moved.swap(has_moved, SeqCst)
    }

    pub(crate) fn enter_table(&self) {
        self.was_in_table.store(true, Relaxed);
        self.table_slots.fetch_add(1, Relaxed);
    }

    pub(crate) fn leave_table(&self) {
        self.table_slots.fetch_sub(1, Relaxed);
    }

    /// Whether a bindless table holds it now.
    #[inline]
    pub(crate) fn is_in_table(&self) -> bool {
        self.table_slots.load(Relaxed) > 0
    }

    /// Whether any command so far may have reached it through a table.
    #[inline]
    pub(crate) fn was_in_table(&self) -> bool {
        self.was_in_table.load(Relaxed)
    }
}
