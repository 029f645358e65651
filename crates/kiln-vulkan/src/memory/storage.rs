//! One version of a buffer, and which command lists use its bytes.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::block::Block;
use super::heap_slice::HeapSlice;
use super::identity::Identity;
use super::kind::BufferKind;
use super::memory_types::MemoryUsage;
use super::partial_uses::PartialUses;
use super::pools::Memory;
use super::raw_buffer::RawSpan;
use crate::cache::epoch::Epoch;
use crate::error::{ResourceError, Result};

/// As a range of bytes: all of a buffer, whatever its size.
pub(crate) const WHOLE_BUFFER: Range<u64> = 0..u64::MAX;

/// One version of a buffer's contents. All that a draw reads is in its first cache line.
#[repr(C, align(64))]
pub(crate) struct Storage {
    pub(crate) kind: BufferKind,
    /// While any list can see this storage, it only grows, and `version` rises after it.
    size: AtomicU64,
    /// Tells this version from all others of its buffer, whatever handles the driver recycles.
    version: AtomicU64,
    /// The end of the latest pin that bound all of it.
    last_whole_use: AtomicU64,
    pub(crate) block: Block,
    pub(crate) partial_uses: PartialUses,
    pub(crate) name: Arc<str>,
    pub(crate) identity: Arc<Identity>,
    pub(crate) heap_slice: Option<HeapSlice>,
    /// Each recorder that writes this storage holds a clone until it is submitted.
    pub(crate) writers: Arc<()>,
}

impl Storage {
    /// The first storage of a buffer.
    pub(crate) fn new(name: Arc<str>, kind: BufferKind, block: Block, size: u64) -> Self {
        Self::of(Identity::new().into(), name, kind, block, size)
    }

    fn of(
        identity: Arc<Identity>,
        name: Arc<str>,
        kind: BufferKind,
        block: Block,
        size: u64,
    ) -> Self {
        Self {
            kind,
            size: size.into(),
            version: 0.into(),
            last_whole_use: 0.into(),
            block,
            partial_uses: PartialUses::new(),
            name,
            identity,
            heap_slice: None,
            writers: Arc::default(),
        }
    }

    /// The first storage of a buffer that is not in a heap.
    pub(crate) fn pooled(
        memory: &Memory,
        name: Arc<str>,
        kind: BufferKind,
        size: u64,
    ) -> Result<Self> {
        let block = block_for(memory, &name, kind, size)?;
        Ok(Self::new(name, kind, block, size))
    }

    /// Another storage for the same buffer, to [succeed](Self::succeed) this one.
    pub(crate) fn sibling(&self, memory: &Memory, capacity: u64) -> Result<Self> {
        let block = block_for(memory, &self.name, self.kind, capacity)?;
        Ok(Self::of(Arc::clone(&self.identity), Arc::clone(&self.name), self.kind, block, 0))
    }

    #[inline]
    pub(crate) fn span(&self) -> RawSpan {
        self.block.span.part(0, self.size.load(Acquire))
    }

    /// The bytes in `range`, where an end of `u64::MAX` is the end of the buffer.
    #[inline]
    pub(crate) fn slice(&self, range: Range<u64>) -> Result<RawSpan> {
        self.try_slice(range.clone()).ok_or_else(|| {
            let size = self.span().size;
            let end = if range.end == u64::MAX { size } else { range.end };
            ResourceError::out_of_range(&self.name, "bytes", range.start..end, size)
        })
    }

    /// As [`slice`](Self::slice), without the reason for a failure.
    #[inline]
    pub(crate) fn try_slice(&self, range: Range<u64>) -> Option<RawSpan> {
        let whole = self.span();
        if range == WHOLE_BUFFER {
            return Some(whole);
        }
        let end = if range.end == u64::MAX { whole.size } else { range.end };
        (range.start <= end && end <= whole.size)
            .then(|| whole.part(range.start, end - range.start))
    }

    /// Whether recorded commands may name it as their target, so that its uses need barriers.
    #[inline]
    pub(crate) fn is_tracked(&self) -> bool {
        matches!(self.kind, BufferKind::Storage | BufferKind::Fixed)
    }

    pub(crate) fn check_writable(&self) -> Result<()> {
        let fix = "make it with `BufferKind::Storage`, or use its own methods";
        match self.is_tracked() {
            true => Ok(()),
            false => Err(ResourceError::wrong_use(&self.name, "written by a recorder", fix)),
        }
    }

    /// Read it before the [span](Self::span) that it is to stand for.
    #[inline]
    pub(crate) fn version(&self) -> u64 {
        self.version.load(Acquire)
    }

    /// Forbids overwriting `bytes` in place until `pin_end`.
    #[inline]
    pub(crate) fn use_until(&self, bytes: Range<u64>, pin_end: Epoch) {
        // Looking first leaves the cache line shared among recording threads.
        if self.last_whole_use() >= pin_end {
            return;
        }
        if bytes == WHOLE_BUFFER {
            self.last_whole_use.fetch_max(pin_end.0, Relaxed);
        } else {
            self.partial_uses.add_bound(bytes, pin_end);
        }
    }

    #[inline]
    pub(crate) fn last_whole_use(&self) -> Epoch {
        Epoch(self.last_whole_use.load(Relaxed))
    }

    /// Makes idle storage the version after `previous`.
    #[inline]
    pub(crate) fn succeed(&self, previous: &Self, size: u64) {
        self.follow(previous, size);
        self.last_whole_use.store(0, Relaxed);
        self.partial_uses.clear();
    }

    /// Takes in more of its block, which has been filled.
    pub(crate) fn grow(&self, size: u64) {
        self.follow(self, size);
    }

    #[inline]
    fn follow(&self, previous: &Self, size: u64) {
        self.size.store(size, Release);
        self.version.store(previous.version() + 1, Release);
    }
}

fn block_for(memory: &Memory, name: &str, kind: BufferKind, size: u64) -> Result<Block> {
    if kind == BufferKind::Stream {
        return memory.block(MemoryUsage::Stream, size);
    }
    let block = memory.block(MemoryUsage::Device, size)?;
    // SAFETY: a device block has its Vulkan buffer to itself.
    unsafe { memory.device().set_name(block.span.buffer, name) };
    Ok(block)
}
