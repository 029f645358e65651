//! What stays the same about a texture or buffer, through all its views and versions.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

/// Tells a texture or buffer from every other. Views share their texture's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ResourceId(u64);

pub(crate) struct Identity {
    pub(crate) id: ResourceId,
    table_slots: AtomicU32,
    was_in_table: AtomicBool,
}

impl Identity {
    pub(crate) fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = ResourceId(NEXT.fetch_add(1, Relaxed));
        Self { id, table_slots: 0.into(), was_in_table: false.into() }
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
