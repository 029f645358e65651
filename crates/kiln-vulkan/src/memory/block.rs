//! Ranges of Vulkan buffers: what every buffer, ring and staging copy is made of.

use std::sync::Arc;

use super::idle_blocks::IdleBlocks;
use super::raw_buffer::{RawBuffer, RawSpan};
use crate::error::Result;

/// Exclusive use of a span. Dropping it hands the span to its next user, so the GPU must be done.
#[repr(C)]
pub(crate) struct Block {
    pub(crate) span: RawSpan,
    /// The span's first byte, or null if the host cannot see it.
    mapped: *mut u8,
    buffer: Arc<RawBuffer>,
    /// Where it goes when it is dropped.
    pub(super) pool: Option<Arc<IdleBlocks>>,
}

// SAFETY: `mapped` stays valid on any thread, and the methods that use it are unsafe.
unsafe impl Send for Block {}
// SAFETY: as above.
unsafe impl Sync for Block {}

impl Block {
    pub(crate) fn new(buffer: Arc<RawBuffer>, offset: u64, size: u64) -> Self {
        let start = buffer.memory.as_ref().map_or(std::ptr::null_mut(), |memory| memory.mapped());
        let mapped = if start.is_null() { start } else { start.wrapping_add(offset as usize) };
        Self { span: RawSpan { buffer: buffer.handle, offset, size }, mapped, buffer, pool: None }
    }

    /// # Safety
    /// The block is from a host-visible pool, holds the range, and nothing else is using the range.
    #[inline]
    pub(crate) unsafe fn write(&self, offset: u64, bytes: &[u8]) {
        // SAFETY: by the caller's promise.
        unsafe { self.mapped.add(offset as usize).copy_from(bytes.as_ptr(), bytes.len()) }
    }

    /// # Safety
    /// As for [`Self::write`].
    pub(crate) unsafe fn zero(&self, offset: u64, size: u64) {
        // SAFETY: by the caller's promise.
        unsafe { self.mapped.add(offset as usize).write_bytes(0, size as usize) }
    }

    /// # Safety
    /// The block is for [readback](super::MemoryUsage::Readback), so that the host reads no
    /// uncached memory. The GPU has finished writing the range, which is within the block.
    pub(crate) unsafe fn read(&self, offset: u64, size: u64) -> Result<&[u8]> {
        let start = self.span.offset + offset;
        self.buffer.memory.iter().try_for_each(|memory| memory.invalidate(start..start + size))?;
        // SAFETY: by the caller's promise.
        Ok(unsafe { std::slice::from_raw_parts(self.mapped.add(offset as usize), size as usize) })
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if let Some(pool) = &self.pool {
            pool.put(self.span.size, (Arc::clone(&self.buffer), self.span.offset));
        }
    }
}
