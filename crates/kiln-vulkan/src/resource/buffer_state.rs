//! Writing to a buffer that commands may be using.
//!
//! A command sees a buffer as it was when the command was recorded. A buffer is therefore a series
//! of *storages*, of which one is current, and each storage knows the latest pin that bound each
//! of its bytes. A write takes the cheapest of three ways that keeps that promise:
//!
//! 1. The host writes in place, if it can see the memory and the GPU has finished with those bytes.
//! 2. An upload writes in place, if every recorder that bound those bytes has been submitted. The
//!    queue's order then puts the write after them.
//! 3. The buffer *orphans* its storage: it takes another, and the old one waits for its users.
//!    Bytes that are kept are copied by the GPU, since the host must never read video memory.
//!
//! What must stay true: a storage is reused only after every pin that could have loaded it, a new
//! one is filled before it is published, and it is published before the change is announced.

use std::sync::Arc;

use smallvec::SmallVec;

use super::buffer_write::{Edit, fill, grow_in_place, overwrite};
use super::owned::Named;
use crate::cache::epoch::{Epoch, Pinned, Published};
use crate::collections::ArenaBox;
use crate::context::Context;
use crate::error::{ResourceError, Result};
use crate::memory::{BufferKind, Identity, Storage, size_class};
use crate::shader::lock::{Mutex, Rank};

/// Enough for a buffer rewritten every frame to cycle through storage of its own.
const MAX_SPARES: usize = 4;

/// A buffer, which outlasts any one storage.
pub(crate) struct BufferState {
    pub(super) current: ArenaBox<Published<Storage>>,
    versions: Mutex<Versions>,
    name: Arc<str>,
    pub(crate) identity: Arc<Identity>,
}

struct Versions {
    current: ArenaBox<Storage>,
    /// Oldest first, each with the epoch from which nothing uses it.
    spares: SmallVec<[(Epoch, ArenaBox<Storage>); 2]>,
}

impl Named for BufferState {
    fn name(&self) -> &str {
        &self.name
    }
}

/// The storage that a buffer publishes in `current`.
///
/// # Safety
/// `current` is a buffer's, and the result is used only under a pin that is already held.
#[inline]
pub(crate) unsafe fn published_storage(current: &Published<Storage>) -> Pinned<Storage> {
    // SAFETY: by the caller's promise; and a buffer always publishes a storage.
    unsafe { current.load().unwrap_unchecked() }
}

impl BufferState {
    pub(super) fn new(context: &Context, storage: Storage) -> Self {
        let current = context.storages.add(storage);
        Self {
            name: Arc::clone(&current.name),
            identity: Arc::clone(&current.identity),
            current: context.storage_pointers.add(Published::new(Some(&*current))),
            versions: Mutex::new(
                Rank::BufferVersions,
                Versions { current, spares: SmallVec::new() },
            ),
        }
    }

    /// # Safety
    /// The result is used only under a pin that is already held.
    #[inline]
    pub(crate) unsafe fn storage(&self) -> Pinned<Storage> {
        // SAFETY: by the caller's promise.
        unsafe { published_storage(&self.current) }
    }

    /// Looks at the current storage while nothing can write or swap it.
    pub(crate) fn with_current<R>(&self, look: impl FnOnce(&Storage) -> R) -> R {
        look(&self.versions.lock().current)
    }

    /// Applies the edit that `plan` makes for the current storage.
    #[inline]
    pub(super) fn edit<'a>(
        &self,
        context: &Context,
        plan: impl FnOnce(&Storage) -> Result<Edit<'a>>,
    ) -> Result<()> {
        context.check_alive()?;
        let mut versions = self.versions.lock();
        let old = &*versions.current;
        if old.is_tracked() && old.heap_slice.is_some() {
            let fix = "it lives in a heap, so use a recorder's `write_buffer`";
            return Err(ResourceError::wrong_use(&self.name, "written", fix));
        }
        let edit = plan(old)?;
        let in_place = if edit.size == old.span().size {
            // SAFETY: the buffer is locked.
            unsafe { overwrite(context, old, edit) }?
        } else if edit.extends(old) {
            // SAFETY: the buffer is locked.
            let staged = unsafe { grow_in_place(context, old, edit) }?;
            self.announce(context);
            Some(staged)
        } else {
            None
        };
        let allocated = match in_place {
            Some(staged) => staged,
            None => self.orphan(context, &mut versions, edit)?,
        };
        drop(versions);
        if allocated > 0 {
            context.transfers.reclaim(allocated);
        }
        Ok(())
    }

    /// Returns how many bytes it allocated.
    #[inline]
    fn orphan(&self, context: &Context, versions: &mut Versions, edit: Edit<'_>) -> Result<u64> {
        if !edit.covers_all() {
            let table_writes =
                self.identity.was_in_table() && context.tables.has_unsubmitted_writers();
            if table_writes || Arc::strong_count(&versions.current.writers) > 1 {
                return Err(ResourceError::UnsubmittedWrites { name: self.name.to_string() }.into());
            }
        }
        let allocated = versions.put_spare_first(context, edit.capacity)?;
        let Versions { current, spares } = versions;
        let (idle_from, spare) = &mut spares[0];
        spare.succeed(current, edit.size);
        // SAFETY: the spare is idle and large enough, and both are retired like any storage.
        let staged = unsafe { fill(context, spare, Some(current), edit) }?;
        self.current.publish(Some(&**spare));
        std::mem::swap(current, spare);
        self.announce(context);
        // In this order, any later pin sees the new storage.
        *idle_from = context.device.epochs().now();
        // Only streamed buffers hold on to old storage; the others return it to the shared pool.
        if spare.kind == BufferKind::Stream && spares.len() <= MAX_SPARES {
            (1..spares.len()).for_each(|next| spares.swap(next - 1, next));
        } else {
            context.device.epochs().retire(spares.remove(0));
        }
        Ok(allocated + staged)
    }

    #[inline]
    fn announce(&self, context: &Context) {
        if self.identity.is_in_table() {
            context.tables.note_moved_buffer();
        }
        context.changes.announce();
    }
}

impl Versions {
    /// Makes the first spare one that is idle and suits `capacity`. Returns the bytes allocated.
    #[inline]
    fn put_spare_first(&mut self, context: &Context, capacity: u64) -> Result<u64> {
        while let Some((idle_from, spare)) = self.spares.first()
            && context.device.epochs().has_reached(*idle_from)
        {
            if spare.block.span.size == size_class(capacity) {
                return Ok(0);
            }
            self.spares.remove(0);
        }
        let new = self.current.sibling(&context.memory, capacity)?;
        self.spares.insert(0, (Epoch(0), context.storages.add(new)));
        Ok(size_class(capacity))
    }
}
