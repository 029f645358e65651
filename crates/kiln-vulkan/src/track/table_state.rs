//! What is known of the use of the bindless tables, by a whole GPU and by one list.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::usage::TrackedResource;
use crate::access::Access;
use crate::cache::epoch::Epoch;
use crate::memory::{Identity, ResourceId};
use crate::shader::lock::{Mutex, Rank};

/// Which table a resource would be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableKind {
    Textures,
    Buffers,
}

impl TableKind {
    pub(super) fn of(resource: TrackedResource) -> Self {
        match resource {
            TrackedResource::Image(_) => Self::Textures,
            TrackedResource::Buffer(_) => Self::Buffers,
        }
    }
}

/// One command's use of a whole table.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TableUse {
    pub(crate) kind: TableKind,
    pub(crate) access: Access,
    /// [`TableActivity::version`], so that a change of members makes this a new use.
    pub(crate) version: u64,
}

/// What a GPU's tables, buffers and recorders tell each other.
pub(crate) struct TableActivity {
    version: AtomicU64,
    /// The end of the latest pin that bound the buffer table.
    buffers_last_use: AtomicU64,
    /// The buffers whose slots name storage that they no longer have.
    moved: Mutex<Vec<Arc<Identity>>>,
    /// Each recorder that may write the buffers holds a clone until it is submitted.
    pub(super) writers: Arc<()>,
}

impl Default for TableActivity {
    fn default() -> Self {
        let (version, buffers_last_use, writers) = Default::default();
        Self {
            version,
            buffers_last_use,
            moved: Mutex::new(Rank::MovedBuffers, Vec::new()),
            writers,
        }
    }
}

impl TableActivity {
    /// Rises when a tracked resource enters or leaves a table.
    #[inline]
    pub(crate) fn version(&self) -> u64 {
        self.version.load(Ordering::Acquire)
    }

    /// The use to track. Until a tracked resource enters a table, reading one needs no barrier.
    pub(crate) fn use_of(&self, kind: TableKind, access: Access) -> Option<TableUse> {
        let version = self.version();
        (access.writes() || version > 0).then_some(TableUse { kind, access, version })
    }

    pub(crate) fn note_new_members(&self) {
        self.version.fetch_add(1, Ordering::Release);
    }

    pub(crate) fn use_buffers_until(&self, pin_end: Epoch) {
        self.buffers_last_use.fetch_max(pin_end.0, Ordering::Relaxed);
    }

    pub(crate) fn buffers_last_use(&self) -> Epoch {
        Epoch(self.buffers_last_use.load(Ordering::Relaxed))
    }

    pub(crate) fn has_unsubmitted_writers(&self) -> bool {
        Arc::strong_count(&self.writers) > 1
    }

    pub(crate) fn note_moved_buffer(&self, buffer: &Arc<Identity>) {
        let mut moved = self.moved.lock();
        if !buffer.replace_moved(true) {
            moved.push(Arc::clone(buffer));
        }
    }

    /// Visits each buffer that has changed its storage or size since the last call.
    pub(crate) fn take_moved_buffers(&self, mut visit: impl FnMut(ResourceId)) {
        for buffer in self.moved.lock().drain(..) {
            buffer.replace_moved(false);
            visit(buffer.id);
        }
    }
}

/// One list's use of the tables.
pub(super) struct TableState {
    pub(super) activity: Arc<TableActivity>,
    /// Every read so far, by [`TableKind`].
    pub(super) reads: [Option<Access>; 2],
    /// The version that the entries' memberships are from.
    pub(super) version: Option<u64>,
    /// The entries that are members, and those of them that are not ready.
    pub(super) members: Vec<usize>,
    pub(super) unready: Vec<usize>,
    /// How the next command writes the buffer table, if it does.
    pub(super) wanted_writes: Option<Access>,
    pub(super) writer: Option<Arc<()>>,
}

impl TableState {
    pub(super) fn new(activity: Arc<TableActivity>) -> Self {
        let (reads, members, unready) = Default::default();
        let version = Some(activity.version());
        Self { activity, reads, version, members, unready, wanted_writes: None, writer: None }
    }
}
