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
//! A [fixed](BufferKind::Fixed) buffer makes no such promise, and always takes the second.
//!
//! What must stay true: a storage is reused only after every pin that could have loaded it, a new
//! one is filled before it is published, and it is published before the change is announced.

use std::sync::Arc;

use smallvec::SmallVec;

use super::buffer_write::{Edit, fill, grow_in_place, overwrite, overwrite_fixed};
use super::owned::Named;
use crate::cache::epoch::{Epoch, Pinned, Published};
use crate::collections::ArenaBox;
use crate::context::Context;
use crate::error::{ResourceError, Result};
use crate::memory::{BufferKind, Identity, Storage, size_class};
use crate::shader::lock::{Mutex, Rank};

/// A streamed buffer keeps enough old storage to be rewritten every frame without allocating, and
/// a small one enough to be rewritten between draws.
const MAX_SPARES: usize = 4;
const MAX_SPARE_BYTES: u64 = 16 << 10;

/// A buffer, which outlasts any one storage.
pub(crate) struct BufferState {
    pub(super) current: ArenaBox<Published<Storage>>,
    versions: Mutex<Versions>,
    name: Arc<str>,
    pub(crate) identity: Arc<Identity>,
}

struct Versions {
    current: ArenaBox<Storage>,
    /// A ring that starts at `oldest`, each with the epoch from which nothing uses it.
    spares: SmallVec<[(Epoch, ArenaBox<Storage>); 2]>,
    oldest: usize,
    /// How many slots of the bindless table follow the buffer.
    table_slots: u32,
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
                Versions { current, spares: SmallVec::new(), oldest: 0, table_slots: 0 },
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

    /// Counts a slot of the bindless table that starts, or stops, following the buffer.
    pub(crate) fn count_table_slot(&self, change: i32) {
        let slots = &mut self.versions.lock().table_slots;
        *slots = slots.saturating_add_signed(change);
    }

    /// Replaces the contents. A streamed buffer that is in use, and has a spare, takes a short way.
    #[inline]
    pub(super) fn replace(&self, context: &Context, bytes: &[u8]) -> Result<()> {
        context.check_alive()?;
        let (size, epochs) = (bytes.len() as u64, context.device.epochs());
        let mut versions = self.versions.lock();
        let old = &*versions.current;
        if let Some((idle_from, spare)) = versions.spares.get(versions.oldest)
            && epochs.has_reached(*idle_from)
            && !epochs.has_reached(old.last_whole_use())
            && old.span().size == size
            && old.block.span.size == spare.block.span.size
            && old.kind == BufferKind::Stream
        {
            spare.succeed(old, size);
            // SAFETY: streamed storage is host-visible, and the spare is idle and as large.
            unsafe { spare.block.write(0, bytes) };
            self.swap_in_oldest(context, &mut versions);
            versions.pass_oldest();
            return Ok(());
        }
        drop(versions);
        self.replace_in_any_way(context, bytes)
    }

    #[inline(never)]
    fn replace_in_any_way(&self, context: &Context, bytes: &[u8]) -> Result<()> {
        self.edit(context, |_| Ok(Edit::new(bytes.len() as u64, 0, bytes)))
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
        let in_place = if old.kind == BufferKind::Fixed {
            if edit.size != old.span().size {
                let fix = "a `BufferKind::Fixed` buffer keeps its size; use `write_at`";
                return Err(ResourceError::wrong_use(&self.name, "resized", fix));
            }
            // SAFETY: the buffer is locked.
            Some(unsafe { overwrite_fixed(context, old, edit) }?)
        } else if edit.size == old.span().size {
            // SAFETY: the buffer is locked.
            unsafe { overwrite(context, old, edit) }?
        } else if edit.extends(old) {
            // SAFETY: the buffer is locked.
            let staged = unsafe { grow_in_place(context, old, edit) }?;
            self.announce(context, &versions);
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
        let allocated = versions.prepare_oldest(context, edit.capacity)?;
        let (current, spare) = (&*versions.current, &*versions.spares[versions.oldest].1);
        spare.succeed(current, edit.size);
        // SAFETY: the spare is idle and large enough, and both are retired like any storage.
        let staged = unsafe { fill(context, spare, Some(current), edit) }?;
        // Only streamed buffers hold on to old storage; the others return it to the shared pool.
        let most = MAX_SPARES.max((MAX_SPARE_BYTES / current.block.span.size) as usize);
        let keeps_old = current.kind == BufferKind::Stream && versions.spares.len() <= most;
        self.swap_in_oldest(context, versions);
        match keeps_old {
            true => versions.pass_oldest(),
            false => context.device.epochs().retire(versions.remove_oldest()),
        }
        Ok(allocated + staged)
    }

    /// Makes the oldest spare, which has been filled, change places with the current storage.
    #[inline(always)]
    fn swap_in_oldest(&self, context: &Context, versions: &mut Versions) {
        let spare = &mut versions.spares[versions.oldest].1;
        self.current.publish(Some(&**spare));
        std::mem::swap(&mut versions.current, spare);
        self.announce(context, versions);
        // In this order, any later pin sees the new storage.
        versions.spares[versions.oldest].0 = context.device.epochs().now();
    }

    #[inline(always)]
    fn announce(&self, context: &Context, versions: &Versions) {
        if versions.table_slots > 0 {
            context.tables.note_moved_buffer(&self.identity);
        }
        context.changes.announce();
    }
}

impl Versions {
    /// Makes the oldest spare one that is idle and suits `capacity`. Returns the bytes allocated.
    #[inline]
    fn prepare_oldest(&mut self, context: &Context, capacity: u64) -> Result<u64> {
        while let Some((idle_from, spare)) = self.spares.get(self.oldest)
            && context.device.epochs().has_reached(*idle_from)
        {
            if spare.block.span.size == size_class(capacity) {
                return Ok(0);
            }
            self.remove_oldest();
        }
        let new = self.current.sibling(&context.memory, capacity)?;
        self.spares.insert(self.oldest, (Epoch(0), context.storages.add(new)));
        Ok(size_class(capacity))
    }

    /// Makes the oldest spare the newest.
    #[inline(always)]
    fn pass_oldest(&mut self) {
        self.oldest = if self.oldest + 1 < self.spares.len() { self.oldest + 1 } else { 0 };
    }

    fn remove_oldest(&mut self) -> ArenaBox<Storage> {
        let (_, storage) = self.spares.remove(self.oldest);
        if self.oldest == self.spares.len() {
            self.oldest = 0;
        }
        storage
    }
}
