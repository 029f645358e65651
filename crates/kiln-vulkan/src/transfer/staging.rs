//! Host-visible space for data on its way to or from the GPU.

use std::sync::Arc;

use super::ring::Ring;
use crate::collections::Trim;
use crate::error::Result;
use crate::memory::{Block, Memory, MemoryUsage, RawSpan};
use crate::shader::lock::{Mutex, Rank};

/// Small blocks are all of one size, so that each finds a second user.
const SMALLEST_BLOCK: u64 = 8 << 10;

/// One ring in each direction.
pub(crate) struct Staging {
    uploads: StagingRing,
    readbacks: StagingRing,
}

impl Staging {
    pub(super) fn new(memory: &Arc<Memory>, size: u64) -> Self {
        let ring = |usage| StagingRing {
            current: Mutex::new(Rank::StagingRing, (None, false)),
            size,
            usage,
            memory: Arc::clone(memory),
        };
        Self { uploads: ring(MemoryUsage::Upload), readbacks: ring(MemoryUsage::Readback) }
    }

    /// Copies `bytes` to where the GPU can read them. No lock is held during the copy.
    pub(crate) fn upload(&self, bytes: &[u8]) -> Result<StagingRange> {
        let staged = self.uploads.take(bytes.len() as u64)?;
        // SAFETY: the range is host-visible, large enough and ours alone.
        unsafe { staged.space.block.write(staged.start, bytes) };
        Ok(staged)
    }

    /// Space for the GPU to fill, shared between a list and a [`Readback`](crate::Readback).
    pub(crate) fn readback(&self, size: u64) -> Result<Arc<StagingRange>> {
        self.readbacks.take(size).map(Arc::new)
    }

    pub(super) fn trim(&self, trim: Trim) {
        for ring in [&self.uploads, &self.readbacks] {
            let (space, was_used) = &mut *ring.current.lock();
            if !std::mem::take(was_used) || trim == Trim::All {
                *space = None;
            }
        }
    }
}

struct StagingRing {
    /// Made when it is needed. The flag says whether it has been, since the last trim.
    current: Mutex<(Option<Arc<Space>>, bool)>,
    size: u64,
    usage: MemoryUsage,
    memory: Arc<Memory>,
}

struct Space {
    block: Block,
    ring: Mutex<Ring>,
}

impl StagingRing {
    /// What does not fit in the ring now gets a recycled block, so this never waits for room.
    fn take(&self, size: u64) -> Result<StagingRange> {
        let space = {
            let (space, was_used) = &mut *self.current.lock();
            *was_used = true;
            match space {
                Some(space) => Arc::clone(space),
                none => Arc::clone(none.insert(self.space(self.size)?)),
            }
        };
        let start = space.ring.lock().take(size);
        match start {
            Some(start) => Ok(StagingRange { space, start, size }),
            None => Ok(StagingRange { space: self.space(size)?, start: 0, size }),
        }
    }

    fn space(&self, size: u64) -> Result<Arc<Space>> {
        let block = self.memory.block(self.usage, size.max(SMALLEST_BLOCK))?;
        Ok(Arc::new(Space { block, ring: Mutex::new(Rank::StagingRing, Ring::new(size)) }))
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
    /// It is for a readback, which the GPU has finished.
    pub(crate) unsafe fn read(&self) -> Result<&[u8]> {
        // SAFETY: by the caller's promise.
        unsafe { self.space.block.read(self.start, self.size) }
    }
}

impl Drop for StagingRange {
    fn drop(&mut self) {
        self.space.ring.lock().release(self.start);
    }
}
