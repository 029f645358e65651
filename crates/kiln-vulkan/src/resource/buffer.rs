//! Buffers that are safe to rewrite at any time.

use std::any::Any;
use std::fmt;
use std::ops::{Bound, Range, RangeBounds};
use std::sync::Arc;

use ash::vk;
use bytemuck::NoUninit;

use super::buffer_state::BufferState;
use super::buffer_write::{Edit, fill};
use super::owned::{Named, Owned};
use crate::cache::epoch::{Pinned, Published};
use crate::context::Context;
use crate::error::{ResourceError, Result};
use crate::memory::{Block, BufferKind, RawBuffer, ResourceId, Storage};
use crate::transfer::{Readback, Ticket};

/// A buffer to be made.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct BufferDesc {
    /// Shown in errors and debuggers.
    pub name: String,
    /// Who writes it.
    pub kind: BufferKind,
    /// Its first size, in bytes.
    pub size: u64,
}

impl BufferDesc {
    /// An unnamed buffer of `size` bytes.
    pub fn new(kind: BufferKind, size: u64) -> Self {
        Self { name: String::new(), kind, size }
    }

    /// Sets the name.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    pub(super) fn label(&self) -> Arc<str> {
        if self.name.is_empty() { "unnamed buffer".into() } else { self.name.as_str().into() }
    }
}

/// A GPU buffer. Clones are the same buffer.
///
/// Commands see the contents that it had when they were recorded. If any may still read the bytes,
/// a write swaps in fresh storage, and every binding of the buffer follows by itself.
#[derive(Clone)]
pub struct Buffer(
    pub(crate) Owned<BufferState>,
    /// A short cut to the state's current storage.
    pub(crate) Pinned<Published<Storage>>,
);

impl Buffer {
    /// `bytes` fill the start of the buffer, and zeros the rest.
    pub(crate) fn new(context: &Arc<Context>, desc: &BufferDesc, bytes: &[u8]) -> Result<Self> {
        context.check_alive()?;
        let name = desc.label();
        ResourceError::check_range(&name, "bytes", 0..bytes.len() as u64, desc.size)?;
        let storage = Storage::pooled(&context.memory, name, desc.kind, desc.size)?;
        let mut buffer = Self::around(context, storage);
        let is_filled = desc.kind == BufferKind::Static && bytes.len() as u64 == desc.size;
        if is_filled && buffer.0.stream(desc.size) {
            buffer.0.upload(Some(bytes), |encoder, state, staged| {
                // SAFETY: the list's pin is held, and a buffer retires its storages.
                let storage = unsafe { state.storage() };
                encoder.copy_buffer(None, staged, storage, storage.span())
            })?;
            return Ok(buffer);
        }
        let edit = Edit::new(desc.size, 0, bytes);
        // SAFETY: the buffer is locked, and no command has seen it.
        buffer.0.state.with_current(|storage| unsafe { fill(context, storage, None, edit) })?;
        Ok(buffer)
    }

    /// A [fixed](BufferKind::Fixed) buffer that is somebody else's.
    ///
    /// # Safety
    /// `raw` is of this device, has memory and at least `size` bytes, and lives as long as `owner`.
    /// It was created with the usage for whatever is done with the result.
    pub(crate) unsafe fn foreign(
        context: &Arc<Context>,
        name: &str,
        raw: vk::Buffer,
        size: u64,
        owner: Arc<dyn Any + Send + Sync>,
    ) -> Result<Self> {
        context.check_alive()?;
        let desc = BufferDesc::new(BufferKind::Fixed, size).name(name);
        if size == 0 {
            return Err(ResourceError::invalid(&desc.label(), "size", "must not be 0").into());
        }
        let block = Block::new(RawBuffer::foreign(&context.device, raw, owner), 0, size);
        Ok(Self::around(context, Storage::new(desc.label(), desc.kind, block, size)))
    }

    pub(super) fn around(context: &Arc<Context>, storage: Storage) -> Self {
        let state = BufferState::new(context, storage);
        // SAFETY: it does not move with the state, which lives as long as any handle.
        let current = unsafe { Pinned::new(&*state.current) };
        Self(Owned::new(context, state), current)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.0.state.name()
    }

    /// Who writes it.
    pub fn kind(&self) -> BufferKind {
        self.0.state.with_current(|storage| storage.kind)
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.0.state.with_current(|storage| storage.span().size)
    }

    /// Where shaders find its first byte, for as long as it lives.
    ///
    /// It needs [`Capability::DeviceAddress`](crate::Capability::DeviceAddress), and a buffer that
    /// is [fixed](BufferKind::Fixed) or in a heap. An address does not keep its buffer alive.
    pub fn address(&self) -> Result<u64> {
        self.0.state.with_current(|storage| {
            if storage.kind != BufferKind::Fixed && storage.heap_slice.is_none() {
                let fix = "it moves when it is written; make it with `BufferKind::Fixed`, or use a \
                           recorder's `buffer_address`";
                return Err(ResourceError::wrong_use(self.name(), "given a lasting address", fix));
            }
            self.0.context.address_in(storage, storage.span())
        })
    }

    /// Replaces the contents. The buffer takes the size of `data`.
    #[inline]
    pub fn write<T: NoUninit>(&self, data: &[T]) -> Result<()> {
        self.0.used().replace(&self.0.context, bytemuck::cast_slice(data))
    }

    /// Overwrites the bytes from `offset` on with `data`, and keeps the rest.
    ///
    /// It costs by the bytes written, unless a recorder that is still open has bound any of them.
    /// The GPU then copies the whole buffer, so between draws bind slices, or [`append`](Self::append).
    pub fn write_at<T: NoUninit>(&self, offset: u64, data: &[T]) -> Result<()> {
        let bytes: &[u8] = bytemuck::cast_slice(data);
        self.0.used().edit(&self.0.context, |storage| {
            let size = storage.span().size;
            let range = offset..offset.saturating_add(bytes.len() as u64);
            ResourceError::check_range(self.name(), "bytes", range, size)?;
            Ok(Edit::new(size, offset, bytes))
        })
    }

    /// Adds `data` to the end, and returns the offset that it starts at.
    ///
    /// No earlier command can see those bytes, so this costs by the bytes written however the
    /// buffer is bound. Its storage doubles when it is full.
    pub fn append<T: NoUninit>(&self, data: &[T]) -> Result<u64> {
        let (bytes, mut offset): (&[u8], _) = (bytemuck::cast_slice(data), 0);
        self.0.used().edit(&self.0.context, |storage| {
            offset = storage.span().size;
            let size = offset + bytes.len() as u64;
            Ok(Edit { capacity: size.max(2 * offset), ..Edit::new(size, offset, bytes) })
        })?;
        Ok(offset)
    }

    /// Empties the buffer, and keeps room to [`append`](Self::append) as much as it held.
    pub fn clear(&self) -> Result<()> {
        self.0.used().edit(&self.0.context, |storage| {
            Ok(Edit { capacity: storage.span().size, ..Edit::new(0, 0, &[]) })
        })
    }

    /// Changes the size, keeping the contents that fit. New bytes are zero.
    pub fn resize(&self, size: u64) -> Result<()> {
        self.0.used().edit(&self.0.context, |_| Ok(Edit::new(size, 0, &[])))
    }

    /// Completes once every write so far has reached the GPU.
    ///
    /// Commands never need to wait for it: a write runs before whatever uses the buffer next.
    pub fn uploaded(&self) -> Result<Ticket> {
        let submission = self.0.upload(None, |_, _, _| Ok(()))?;
        Ok(Ticket::new(&self.0.context.transfers, submission))
    }

    /// Reads the contents as all work submitted so far leaves them.
    pub fn read(&self) -> Result<Readback> {
        self.slice(..).read()
    }

    /// A range of bytes to bind or copy. An open end follows the buffer as it is resized.
    #[inline]
    pub fn slice(&self, range: impl RangeBounds<u64>) -> BufferSlice<'_> {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&end) => end.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => u64::MAX,
        };
        BufferSlice { buffer: self, start, end }
    }
}

impl From<&Buffer> for ResourceId {
    fn from(buffer: &Buffer) -> Self {
        buffer.0.state.identity.id
    }
}

impl PartialEq for Buffer {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.state, &other.0.state)
    }
}

impl Eq for Buffer {}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer").field("name", &self.name()).field("size", &self.size()).finish()
    }
}

/// Part of a buffer. A `&Buffer` converts to a slice of the whole.
#[derive(Clone, Copy, Debug)]
pub struct BufferSlice<'a> {
    pub(crate) buffer: &'a Buffer,
    start: u64,
    end: u64,
}

impl BufferSlice<'_> {
    /// Reads these bytes as all work submitted so far leaves them.
    pub fn read(self) -> Result<Readback> {
        let buffer = self.buffer;
        let transfers = &buffer.0.context.transfers;
        let (submission, staged) = buffer.0.used().with_current(|storage| {
            if storage.heap_slice.is_some() {
                let fix = "it lives in a heap, so use a recorder's `read_buffer`";
                return Err(ResourceError::wrong_use(buffer.name(), "read", fix));
            }
            let span = storage.slice(self.range())?;
            let staged = transfers.staging.readback(span.size)?;
            let submission = transfers.upload(|encoder| {
                if storage.kind == BufferKind::Stream {
                    storage
                        .partial_uses
                        .add_upload(self.start..self.start + span.size, encoder.list.pin.end());
                }
                // SAFETY: the list's pin is held, and a buffer retires its storages.
                encoder.read_buffer(unsafe { Pinned::new(storage) }, span, &staged)
            })?;
            Ok((submission, staged))
        })?;
        transfers.reclaim(staged.span().size);
        Ok(Readback::new(Ticket::new(transfers, submission), staged))
    }

    #[inline]
    pub(crate) fn range(self) -> Range<u64> {
        self.start..self.end
    }
}

impl<'a> From<&'a Buffer> for BufferSlice<'a> {
    #[inline]
    fn from(buffer: &'a Buffer) -> Self {
        buffer.slice(..)
    }
}
