//! One version of a buffer, and the last command list that used it.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::allocator::HeapSlice;
use super::block::{Block, RawSpan};
use super::kind::BufferKind;
use crate::cache::epoch::Epoch;
use crate::context::Context;
use crate::error::{ResourceError, Result};

/// One version of a buffer's contents. All that a draw reads is in its first cache line.
#[repr(C, align(64))]
pub(crate) struct Storage {
    pub(crate) kind: BufferKind,
    /// Fixed while this version is current or any list can see it. So is `version`.
    size: AtomicU64,
    /// Tells this version from all others of its buffer, whatever handles the driver recycles.
    version: AtomicU64,
    /// The end of the latest pin that used it.
    last_use: AtomicU64,
    pub(crate) block: Block,
    pub(crate) name: Arc<str>,
    pub(crate) heap_slice: Option<HeapSlice>,
    /// Each recorder that writes this storage holds a clone until it is submitted.
    pub(crate) writers: Arc<()>,
}

impl Storage {
    /// Stands for every later pin, as the bindless table may be read by any of them.
    const TABLED: Epoch = Epoch(u64::MAX);

    pub(crate) fn new(name: Arc<str>, kind: BufferKind, block: Block, size: u64) -> Self {
        Self {
            size: size.into(),
            version: 0.into(),
            last_use: 0.into(),
            block,
            kind,
            name,
            heap_slice: None,
            writers: Arc::default(),
        }
    }

    pub(crate) fn pooled(
        context: &Context,
        name: Arc<str>,
        kind: BufferKind,
        size: u64,
    ) -> Result<Self> {
        if kind == BufferKind::Stream {
            return Ok(Self::new(name, kind, context.host_blocks.take(size)?, size));
        }
        let block = context.device_blocks.take(size)?;
        // SAFETY: a device block has its Vulkan buffer to itself.
        unsafe { context.device.set_name(block.span.buffer, &name) };
        Ok(Self::new(name, kind, block, size))
    }

    #[inline]
    pub(crate) fn span(&self) -> RawSpan {
        self.block.span.part(0, self.size.load(Relaxed))
    }

    /// The bytes in `range`, where an end of `u64::MAX` is the end of the buffer.
    #[inline]
    pub(crate) fn slice(&self, range: Range<u64>) -> Result<RawSpan> {
        let whole = self.span();
        let end = if range.end == u64::MAX { whole.size } else { range.end };
        ResourceError::check_range(&self.name, "bytes", range.start..end, whole.size)?;
        Ok(whole.part(range.start, end - range.start))
    }

    /// Whether recorded commands may write it, so that its uses need barriers.
    #[inline]
    pub(crate) fn is_tracked(&self) -> bool {
        self.kind == BufferKind::Storage
    }

    pub(crate) fn check_writable(&self) -> Result<()> {
        let fix = "make it with `BufferKind::Storage`, or use its own methods";
        match self.is_tracked() {
            true => Ok(()),
            false => Err(ResourceError::wrong_use(&self.name, "written by a recorder", fix)),
        }
    }

    #[inline]
    pub(crate) fn version(&self) -> u64 {
        self.version.load(Relaxed)
    }

    /// Forbids overwriting it in place until `epoch`.
    #[inline]
    pub(crate) fn use_until(&self, epoch: Epoch) {
        // Looking first leaves the cache line shared among recording threads.
        if self.last_use() < epoch {
            self.last_use.fetch_max(epoch.0, Relaxed);
        }
    }

    pub(crate) fn enter_table(&self) {
        self.use_until(Self::TABLED);
    }

    pub(crate) fn is_tabled(&self) -> bool {
        self.last_use() == Self::TABLED
    }

    /// Makes idle storage the version after `previous`.
    #[inline]
    pub(crate) fn succeed(&self, previous: &Self, size: u64) {
        self.size.store(size, Relaxed);
        self.version.store(previous.version() + 1, Relaxed);
        self.last_use.store(0, Relaxed);
    }

    #[inline]
    pub(crate) fn last_use(&self) -> Epoch {
        Epoch(self.last_use.load(Relaxed))
    }
}
