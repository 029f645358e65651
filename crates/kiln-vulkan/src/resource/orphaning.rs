//! Writing to a buffer, and swapping its storage when the GPU may still read that.

use std::sync::Arc;

use parking_lot::Mutex;
use smallvec::SmallVec;

use super::owned::Named;
use crate::cache::epoch::{Epoch, Pinned, Published};
use crate::context::Context;
use crate::error::{ResourceError, Result};
use crate::memory::{Arena, ArenaBox, BufferKind, Storage, size_class};

/// Enough for a buffer rewritten every frame to cycle through storage of its own.
const MAX_SPARES: usize = 4;

/// Where a GPU's buffers keep what draws read.
#[derive(Default)]
pub(crate) struct BufferArenas {
    pointers: Arc<Arena<Published<Storage>>>,
    storages: Arc<Arena<Storage>>,
}

/// A buffer's identity, which outlasts any one storage.
pub(crate) struct BufferState {
    pub(super) current: ArenaBox<Published<Storage>>,
    versions: Mutex<Versions>,
    name: Arc<str>,
}

struct Versions {
    current: ArenaBox<Storage>,
    /// Oldest first, each with the epoch from which nothing uses it.
    spares: SmallVec<[(Epoch, ArenaBox<Storage>); 2]>,
}

/// A change to a buffer: it takes `size`, with `bytes` at `offset` and the rest kept or zeroed.
#[derive(Clone, Copy)]
pub(super) struct Edit<'a> {
    pub(super) size: u64,
    pub(super) offset: u64,
    pub(super) bytes: &'a [u8],
}

impl Edit<'_> {
    fn covers_all(&self) -> bool {
        self.bytes.len() as u64 == self.size
    }
}

impl Named for BufferState {
    fn name(&self) -> &str {
        &self.name
    }
}

/// # Safety
/// As for [`BufferState::use_until`], and `current` is a buffer's.
#[inline]
pub(crate) unsafe fn use_published(
    current: &Published<Storage>,
    pin_end: Epoch,
) -> Pinned<Storage> {
    // SAFETY: by the caller's promise; and a buffer always publishes a storage.
    let storage = unsafe { current.load().unwrap_unchecked() };
    storage.use_until(pin_end);
    storage
}

impl BufferState {
    pub(super) fn new(context: &Context, storage: Storage) -> Self {
        let current = context.buffers.storages.add(storage);
        Self {
            name: Arc::clone(&current.name),
            current: context.buffers.pointers.add(Published::new(Some(&*current))),
            versions: Mutex::new(Versions { current, spares: SmallVec::new() }),
        }
    }

    /// The current storage, which then stays unchanged until `pin_end`.
    ///
    /// # Safety
    /// The pin that ends at `pin_end` is held, and the result is used only under it.
    #[inline]
    pub(crate) unsafe fn use_until(&self, pin_end: Epoch) -> Pinned<Storage> {
        // SAFETY: by the caller's promise.
        unsafe { use_published(&self.current, pin_end) }
    }

    /// Looks at the current storage while nothing can write or swap it.
    pub(crate) fn with_current<R>(&self, look: impl FnOnce(&Storage) -> R) -> R {
        look(&self.versions.lock().current)
    }

    /// Gives a new buffer its first contents.
    pub(super) fn initialize(&self, context: &Context, edit: Edit<'_>) -> Result<()> {
        self.with_current(|storage| fill(context, storage, Rest::Zeroed, edit))
    }

    /// Applies the edit that `plan` makes of the current size.
    #[inline]
    pub(super) fn edit<'a>(
        &self,
        context: &Context,
        plan: impl FnOnce(u64) -> Result<Edit<'a>>,
    ) -> Result<()> {
        context.queue.check_alive()?;
        let mut versions = self.versions.lock();
        let old = &versions.current;
        if old.is_tracked() && old.heap_slice.is_some() {
            let fix = "it lives in a heap, so use a recorder's `write_buffer`";
            return Err(ResourceError::wrong_use(&self.name, "written", fix));
        }
        let edit = plan(old.span().size)?;
        if edit.size == old.span().size && can_overwrite(context, old) {
            // Another thread may bind it now. Its list must not run while the host is writing.
            let _delay =
                (old.kind == BufferKind::Stream).then(|| context.queue.delay_submissions());
            if can_overwrite(context, old) {
                return fill(context, old, Rest::InPlace, edit);
            }
        }
        if !edit.covers_all() && Arc::strong_count(&old.writers) > 1 {
            return Err(ResourceError::UnsubmittedWrites { name: self.name.to_string() }.into());
        }

        versions.put_spare_first(context, edit.size)?;
        let Versions { current, spares } = &mut *versions;
        let (idle_from, spare) = &mut spares[0];
        spare.succeed(current, edit.size);
        fill(context, spare, Rest::CopiedFrom(current), edit)?;
        self.current.publish(Some(&**spare));
        std::mem::swap(current, spare);
        if spare.is_tabled() {
            context.changes.invalidate_buffer_table();
        }
        context.changes.announce();
        // In this order, any later pin sees the new storage.
        *idle_from = context.device.epochs().now();
        // Only streamed buffers hold on to old storage; the others return it to the shared pool.
        if spare.kind == BufferKind::Stream && spares.len() <= MAX_SPARES {
            spares.rotate_left(1);
        } else {
            context.device.retire(spares.remove(0));
        }
        Ok(())
    }
}

impl Versions {
    /// Makes the first spare one that is idle and suits `size`.
    #[inline]
    fn put_spare_first(&mut self, context: &Context, size: u64) -> Result<()> {
        while let Some((idle_from, spare)) = self.spares.first()
            && context.device.epochs().has_reached(*idle_from)
        {
            if spare.block.span.size == size_class(size) {
                return Ok(());
            }
            self.spares.remove(0);
        }
        let Storage { name, kind, .. } = &*self.current;
        let new = Storage::pooled(context, Arc::clone(name), *kind, size)?;
        self.spares.insert(0, (Epoch(0), context.buffers.storages.add(new)));
        Ok(())
    }
}

/// The host must wait for the GPU. An upload need only follow every reader in the queue.
#[inline]
fn can_overwrite(context: &Context, storage: &Storage) -> bool {
    match storage.kind {
        BufferKind::Stream => context.device.epochs().has_reached(storage.last_use()),
        BufferKind::Static | BufferKind::Storage => {
            storage.last_use() < context.queue.first_unsubmitted()
        }
    }
}

/// What becomes of the bytes that an edit does not give.
#[derive(Clone, Copy)]
enum Rest<'a> {
    InPlace,
    Zeroed,
    CopiedFrom(&'a Storage),
}

/// `target` has the edit's size, and is new or may be overwritten.
#[inline]
fn fill(context: &Context, target: &Storage, rest: Rest<'_>, edit: Edit<'_>) -> Result<()> {
    let (kept, source) = match rest {
        _ if edit.covers_all() => (edit.size, None),
        Rest::InPlace => (edit.size, None),
        Rest::Zeroed => (0, None),
        Rest::CopiedFrom(old) => (old.span().size.min(edit.size), Some(old)),
    };
    if target.kind == BufferKind::Stream {
        // SAFETY: streamed storage is host-visible, every range is within it, the buffer is
        // locked, and the GPU never writes the source or reads the target now.
        unsafe {
            if let Some(old) = source {
                target.block.write(0, old.block.read(0, kept));
            }
            if kept < edit.size {
                target.block.zero(kept, edit.size - kept);
            }
            target.block.write(edit.offset, edit.bytes);
        }
        return Ok(());
    }

    let (staged, is_new) = (context.staging.upload(edit.bytes)?, !matches!(rest, Rest::InPlace));
    context.upload(if is_new { edit.size } else { staged.span().size }, |encoder| {
        if kept < edit.size {
            encoder.fill_buffer(target, target.block.span, 0)?;
        }
        if let Some(old) = source {
            encoder.copy_buffer(Some(old), old.span(), target, target.span().part(0, kept))?;
        }
        let span = staged.span();
        encoder.copy_buffer(None, span, target, target.span().part(edit.offset, span.size))?;
        encoder.list.keep(staged);
        Ok(())
    })?;
    Ok(())
}
