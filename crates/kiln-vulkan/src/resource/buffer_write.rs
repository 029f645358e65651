//! Getting the bytes of an edit into one storage. Each function returns how many it staged.

use std::ops::Range;

use crate::cache::epoch::{Epoch, Pinned};
use crate::context::Context;
use crate::error::Result;
use crate::memory::{BufferKind, Storage};

/// A change to a buffer: it takes `size`, with `bytes` at `offset` and the rest kept or zeroed.
#[derive(Clone, Copy)]
pub(super) struct Edit<'a> {
    pub(super) size: u64,
    pub(super) offset: u64,
    pub(super) bytes: &'a [u8],
    /// The room to leave if it takes other storage, which is at least `size`.
    pub(super) capacity: u64,
}

impl<'a> Edit<'a> {
    #[inline]
    pub(super) fn new(size: u64, offset: u64, bytes: &'a [u8]) -> Self {
        Self { size, offset, bytes, capacity: size }
    }

    #[inline]
    pub(super) fn covers_all(&self) -> bool {
        self.bytes.len() as u64 == self.size
    }

    /// Whether it only adds bytes at the end of `storage`, which has room for them.
    #[inline]
    pub(super) fn extends(&self, storage: &Storage) -> bool {
        (self.offset, self.range().end) == (storage.span().size, self.size)
            && self.size <= storage.block.span.size
    }

    #[inline]
    fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.bytes.len() as u64
    }
}

/// Writes in place, unless a command must still see the old bytes.
///
/// # Safety
/// `storage` is current in a locked buffer, and has the edit's size.
#[inline]
pub(super) unsafe fn overwrite(
    context: &Context,
    storage: &Storage,
    edit: Edit<'_>,
) -> Result<Option<u64>> {
    let is_streamed_whole = storage.kind == BufferKind::Stream && edit.covers_all();
    if is_streamed_whole && !context.device.epochs().has_reached(storage.last_whole_use()) {
        return Ok(None);
    } else if edit.bytes.is_empty() {
        return Ok(Some(0));
    }
    let (queue, epochs, bytes) = (&context.transfers.queue, context.device.epochs(), edit.range());
    if !edit.covers_all() {
        storage.partial_uses.expect_more_writes(epochs);
    }
    let is_idle = || {
        epochs.has_reached(last_bound(context, storage, &bytes))
            && !is_uploading(context, storage, &bytes)
    };
    if storage.kind == BufferKind::Stream && is_idle() {
        // Another thread may bind it now. Its list must not run while the host is writing.
        let _delay = queue.delay_submissions();
        if is_idle() {
            // SAFETY: streamed storage is host-visible, and nothing is using these bytes.
            unsafe { storage.block.write(edit.offset, edit.bytes) };
            return Ok(Some(0));
        }
    }
    // Fresh streamed storage costs less than an upload, where nothing has to be copied to it.
    if is_streamed_whole || last_bound(context, storage, &bytes) >= queue.first_unsubmitted() {
        return Ok(None);
    }
    // SAFETY: by the caller's promise.
    unsafe { upload(context, storage, None, 0..0, edit) }.map(Some)
}

/// Writes a buffer that cannot move, ahead of whatever is submitted next.
///
/// # Safety
/// As for [`overwrite`].
#[cold]
pub(super) unsafe fn overwrite_fixed(
    context: &Context,
    storage: &Storage,
    edit: Edit<'_>,
) -> Result<u64> {
    if edit.bytes.is_empty() {
        return Ok(0);
    }
    // SAFETY: by the caller's promise.
    unsafe { upload(context, storage, None, 0..0, edit) }
}

/// Adds bytes to the end.
///
/// # Safety
/// `storage` is current in a locked buffer, and the edit [extends](Edit::extends) it.
#[cold]
pub(super) unsafe fn grow_in_place(
    context: &Context,
    storage: &Storage,
    edit: Edit<'_>,
) -> Result<u64> {
    let mut staged = 0;
    // SAFETY: by the caller's promise. A storage never shrinks, so no command has seen these bytes.
    unsafe {
        if storage.kind == BufferKind::Stream && !is_uploading(context, storage, &edit.range()) {
            storage.block.write(edit.offset, edit.bytes);
        } else {
            staged = upload(context, storage, None, 0..0, edit)?;
        }
    }
    storage.grow(edit.size);
    Ok(staged)
}

/// Gives `target` the edit's bytes, and the rest from `old` or as zeros.
///
/// # Safety
/// Both are of one locked buffer. Nothing is using `target`, which has the edit's size.
#[inline]
pub(super) unsafe fn fill(
    context: &Context,
    target: &Storage,
    old: Option<&Storage>,
    edit: Edit<'_>,
) -> Result<u64> {
    // SAFETY: by the caller's promise; streamed storage is host-visible.
    unsafe {
        if target.kind == BufferKind::Stream && edit.covers_all() {
            target.block.write(0, edit.bytes);
            return Ok(0);
        }
        fill_partly(context, target, old, edit)
    }
}

/// # Safety
/// As for [`fill`].
#[inline(never)]
unsafe fn fill_partly(
    context: &Context,
    target: &Storage,
    old: Option<&Storage>,
    edit: Edit<'_>,
) -> Result<u64> {
    let old = old.filter(|old| !edit.covers_all() && old.span().size > 0);
    let kept = old.map_or(0, |old| old.span().size.min(edit.size));
    let is_given = edit.offset <= kept && edit.range().end == edit.size;
    let zeros = if is_given { 0..0 } else { kept..edit.size };
    if old.is_some() && !edit.bytes.is_empty() {
        target.partial_uses.expect_more_writes(context.device.epochs());
    }
    // SAFETY: by the caller's promise; streamed storage is host-visible.
    unsafe {
        if target.kind == BufferKind::Stream && old.is_none() {
            target.block.zero(zeros.start, zeros.end - zeros.start);
            target.block.write(edit.offset, edit.bytes);
            return Ok(0);
        }
        upload(context, target, old, zeros, edit)
    }
}

/// Has the GPU zero some bytes, copy what fits of `old`, and then write the edit's.
///
/// # Safety
/// Both are of one locked buffer, and the block of `target` holds the edit's size.
unsafe fn upload(
    context: &Context,
    target: &Storage,
    old: Option<&Storage>,
    zeros: Range<u64>,
    edit: Edit<'_>,
) -> Result<u64> {
    context.transfers.upload_from(edit.bytes, |encoder, staged| {
        // SAFETY: the list's pin is held, and a buffer retires its storages.
        let (target, old) = unsafe { (Pinned::new(target), old.map(|old| Pinned::new(old))) };
        let (block, pin_end) = (target.block.span, encoder.list.pin.end());
        // Only the host needs telling, as the queue orders uploads.
        let note = |bytes| {
            if target.kind == BufferKind::Stream {
                target.partial_uses.add_upload(bytes, pin_end);
            }
        };
        if !zeros.is_empty() {
            // A fill takes whole words. The copy then puts back the bytes before the first zero.
            let words = zeros.start / 4 * 4..zeros.end.next_multiple_of(4);
            encoder.fill_buffer(target, block.part(words.start, words.end - words.start), 0)?;
            note(words);
        }
        if let Some(old) = old {
            let kept = old.span().size.min(edit.size);
            encoder.copy_buffer(Some(old), old.span(), target, block.part(0, kept))?;
            note(0..kept);
        }
        note(edit.range());
        encoder.copy_buffer(None, staged, target, block.part(edit.offset, staged.size))
    })?;
    Ok((edit.bytes.len() as u64).max(1))
}

/// The end of the latest pin whose recorder can reach any of `bytes`.
#[inline]
fn last_bound(context: &Context, storage: &Storage, bytes: &Range<u64>) -> Epoch {
    let mut last = storage.last_whole_use();
    if storage.identity.was_in_table() {
        last = last.max(context.tables.buffers_last_use());
    }
    if !context.device.epochs().has_reached(storage.partial_uses.latest()) {
        last = last.max(storage.partial_uses.last_bound(bytes));
    }
    last
}

#[inline]
fn is_uploading(context: &Context, storage: &Storage, bytes: &Range<u64>) -> bool {
    let (epochs, uses) = (context.device.epochs(), &storage.partial_uses);
    !epochs.has_reached(uses.latest()) && !epochs.has_reached(uses.last_upload(bytes))
}
