//! Host-visible space for data on its way to or from the GPU.

use std::sync::Arc;

use parking_lot::Mutex;

use super::ring::Ring;
use crate::error::Result;
use crate::memory::{Block, BlockPool, RawSpan};

/// Blocks this large have a Vulkan buffer to themselves, so they start at offset 0.
const SMALLEST_BLOCK: u64 = 8 << 10;

/// One ring in each direction.
pub(crate) struct Staging {
    uploads: StagingRing,
    readbacks: StagingRing,
}

impl Staging {
    pub(crate) fn new(uploads: &Arc<BlockPool>, readbacks: &Arc<BlockPool>, size: u64) -> Self {
        let lender = |pool| StagingRing { ring: Mutex::default(), size, pool: Arc::clone(pool) };
        Self { uploads: lender(uploads), readbacks: lender(readbacks) }
    }

    pub(crate) fn ring_size(&self) -> u64 {
        self.uploads.size
    }

    /// Copies `bytes` to where the GPU can read them. No lock is held during the copy.
    pub(crate) fn upload(&self, bytes: &[u8]) -> Result<StagingRange> {
        let staged = self.uploads.lend(bytes.len() as u64)?;
        // SAFETY: the staged is host-visible, large enough and ours alone.
        unsafe { staged.space.block.write(staged.start, bytes) };
        Ok(staged)
    }

    /// Space for the GPU to fill, shared between a list and a [`Readback`](super::Readback).
    pub(crate) fn readback(&self, size: u64) -> Result<Arc<StagingRange>> {
        self.readbacks.lend(size).map(Arc::new)
    }
}

struct StagingRing {
    /// Made at its first use.
    ring: Mutex<Option<Arc<Space>>>,
    size: u64,
    pool: Arc<BlockPool>,
}

struct Space {
    block: Block,
    ring: Mutex<Ring>,
}

impl StagingRing {
    /// What does not fit in the ring now gets a recycled block, so nothing ever waits for room.
    fn lend(&self, size: u64) -> Result<StagingRange> {
        let mut ring = self.ring.lock();
        let space = match &*ring {
            Some(space) => Arc::clone(space),
            None => Arc::clone(ring.insert(self.space(self.size)?)),
        };
        drop(ring);
        let start = space.ring.lock().take(size);
        match start {
            Some(start) => Ok(StagingRange { space, start, size }),
            None => Ok(StagingRange { space: self.space(size)?, start: 0, size }),
        }
    }

    fn space(&self, size: u64) -> Result<Arc<Space>> {
        let block = self.pool.take(size.max(SMALLEST_BLOCK))?;
        Ok(Arc::new(Space { block, ring: Mutex::new(Ring::new(size)) }))
    }
}

/// Staging space, which is free again once this is dropped.
pub(crate) struct StagingRange {
    space: Arc<Space>,
    start: u64,
    size: u64,
}

impl StagingRange {
    pub(crate) fn span(&self) -> RawSpan {
        self.space.block.span.part(self.start, self.size)
    }

    /// # Safety
    /// The GPU has finished filling the staged.
    pub(crate) unsafe fn read(&self) -> &[u8] {
        // SAFETY: the staged is host-visible, and by the caller's promise no longer written.
        unsafe { self.space.block.read(self.start, self.size) }
    }
}

impl Drop for StagingRange {
    fn drop(&mut self) {
        self.space.ring.lock().release(self.start);
    }
}
