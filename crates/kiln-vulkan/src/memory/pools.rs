//! A GPU's memory: fresh allocations, and recycled blocks.

use std::sync::Arc;

use super::allocator::{Allocation, Allocator};
use super::block::Block;
use super::idle_blocks::{IdleBlocks, SLAB_SIZE, size_class};
use super::memory_types::MemoryUsage;
use super::raw_buffer::RawBuffer;
use super::request::MemoryRequest;
use super::stats::{MemoryHeapStats, MemoryStats};
use crate::collections::Trim;
use crate::device::Device;
use crate::error::Result;

pub(crate) struct Memory {
    /// By [`MemoryUsage`].
    idle: [Arc<IdleBlocks>; 4],
    allocator: Arc<Allocator>,
}

impl Memory {
    pub(crate) fn new(device: &Device) -> Arc<Self> {
        Arc::new(Self {
            idle: MemoryUsage::ALL.map(IdleBlocks::new),
            allocator: Allocator::new(device),
        })
    }

    pub(crate) fn device(&self) -> &Device {
        &self.allocator.device
    }

    pub(crate) fn allocate(&self, request: MemoryRequest) -> Result<Arc<Allocation>> {
        self.allocator.allocate(request, || self.trim(Trim::All))
    }

    /// A block of at least `size` bytes, with undefined contents.
    pub(crate) fn block(&self, usage: MemoryUsage, size: u64) -> Result<Block> {
        let (idle, size) = (&self.idle[usage as usize], size_class(size));
        let (buffer, offset) = match idle.take(size) {
            Some(reused) => reused,
            None if idle.is_slabbed(size) => {
                let slab = self.buffer(usage, SLAB_SIZE)?;
                for index in (1..SLAB_SIZE / size).rev() {
                    idle.put(size, (Arc::clone(&slab), index * size));
                }
                (slab, 0)
            }
            None => (self.buffer(usage, size)?, 0),
        };
        let mut block = Block::new(buffer, offset, size);
        block.pool = Some(Arc::clone(idle));
        Ok(block)
    }

    fn buffer(&self, usage: MemoryUsage, size: u64) -> Result<Arc<RawBuffer>> {
        let buffer = RawBuffer::new(self.device(), size)?;
        let memory = self.allocate(buffer.request(usage))?;
        // SAFETY: the memory was allocated for this buffer.
        unsafe { buffer.bind(memory, 0) }
    }

    pub(crate) fn trim(&self, trim: Trim) {
        self.idle.iter().for_each(|idle| idle.trim(trim));
        self.allocator.free_empty_blocks();
    }

    /// The largest allocation among the `allowed` types that fits the memory closest to the GPU.
    pub(crate) fn largest_unspilled(&self, allowed: u32) -> u64 {
        self.allocator.largest_unspilled(allowed)
    }

    pub(crate) fn stats(&self) -> MemoryStats {
        self.allocator.stats()
    }

    pub(crate) fn heaps(&self) -> Vec<MemoryHeapStats> {
        self.allocator.heaps()
    }
}
