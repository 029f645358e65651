//! Recycling blocks, so that steady use allocates nothing.

use std::sync::Arc;

use ahash::AHashMap;
use gpu_allocator::MemoryLocation;
use parking_lot::Mutex;

use super::allocator::Memory;
use super::block::{Block, MIN_BLOCK_SIZE, RawBuffer, RawSpan};
use crate::error::Result;

/// Small streamed blocks share a buffer, so one descriptor with a dynamic offset serves them all.
const SLAB_SIZE: u64 = 256 << 10;
const LARGEST_SLABBED_BLOCK: u64 = 4 << 10;
/// The most bytes that a pool keeps for reuse, apart from its slabs.
const MAX_IDLE_BYTES: u64 = 64 << 20;

/// Idle blocks in one kind of memory.
pub(crate) struct BlockPool {
    idle: Mutex<Idle>,
    location: MemoryLocation,
    memory: Arc<Memory>,
}

#[derive(Default)]
struct Idle {
    /// Buffers and offsets, by size. Dropping one would free nothing, so all are kept.
    slabbed: AHashMap<u64, Vec<(Arc<RawBuffer>, u64)>>,
    whole: FreeLists<Arc<RawBuffer>>,
}

impl BlockPool {
    pub(crate) fn new(memory: &Arc<Memory>, location: MemoryLocation) -> Arc<Self> {
        Arc::new(Self { idle: Mutex::default(), location, memory: Arc::clone(memory) })
    }

    /// A block of at least `size` bytes, with undefined contents.
    pub(crate) fn take(self: &Arc<Self>, size: u64) -> Result<Block> {
        let size = size_class(size);
        let (buffer, offset) = if self.is_slabbed(size) {
            self.take_from_slab(size)?
        } else {
            let reused = self.idle.lock().whole.take(size);
            (reused.map_or_else(|| self.allocate(size), Ok)?, 0)
        };
        let mut block = Block::new(buffer, offset, size);
        block.pool = Some(Arc::clone(self));
        Ok(block)
    }

    pub(crate) fn give_back(&self, buffer: &Arc<RawBuffer>, span: RawSpan) {
        let (mut idle, buffer) = (self.idle.lock(), Arc::clone(buffer));
        if self.is_slabbed(span.size) {
            idle.slabbed.entry(span.size).or_default().push((buffer, span.offset));
        } else {
            idle.whole.put(span.size, buffer);
        }
    }

    fn is_slabbed(&self, size: u64) -> bool {
        self.location == MemoryLocation::CpuToGpu && size <= LARGEST_SLABBED_BLOCK
    }

    fn take_from_slab(&self, size: u64) -> Result<(Arc<RawBuffer>, u64)> {
        let mut idle = self.idle.lock();
        let blocks = idle.slabbed.entry(size).or_default();
        if let Some(block) = blocks.pop() {
            return Ok(block);
        }
        let slab = self.allocate(SLAB_SIZE)?;
        blocks.extend((1..SLAB_SIZE / size).rev().map(|index| (Arc::clone(&slab), index * size)));
        Ok((slab, 0))
    }

    fn allocate(&self, size: u64) -> Result<Arc<RawBuffer>> {
        let buffer = RawBuffer::new(&self.memory.device, size)?;
        let memory = self.memory.allocate(buffer.requirements(), self.location, true)?;
        // SAFETY: the memory was allocated for these requirements.
        unsafe { buffer.bind(memory, 0) }
    }
}

/// Things kept by size. When they are full, the size that has been out of use longest makes room.
struct FreeLists<T> {
    /// Each size with the last time that one was put back.
    by_size: AHashMap<u64, (u64, Vec<T>)>,
    bytes: u64,
    clock: u64,
}

impl<T> Default for FreeLists<T> {
    fn default() -> Self {
        Self { by_size: AHashMap::new(), bytes: 0, clock: 0 }
    }
}

impl<T> FreeLists<T> {
    fn take(&mut self, size: u64) -> Option<T> {
        self.by_size.get_mut(&size)?.1.pop().inspect(|_| self.bytes -= size)
    }

    fn put(&mut self, size: u64, thing: T) {
        if size > MAX_IDLE_BYTES {
            return;
        }
        let (last_put, things) = self.by_size.entry(size).or_default();
        (self.clock, self.bytes) = (self.clock + 1, self.bytes + size);
        *last_put = self.clock;
        things.push(thing);
        while self.bytes > MAX_IDLE_BYTES
            && let Some(stalest) = self.stalest_size()
        {
            self.take(stalest);
        }
    }

    fn stalest_size(&self) -> Option<u64> {
        let stocked = self.by_size.iter().filter(|(_, (_, things))| !things.is_empty());
        stocked.min_by_key(|(_, (last_put, _))| last_put).map(|(&size, _)| size)
    }
}

/// Rounds up by at most a quarter, to one of few enough sizes that blocks find a second user.
#[inline]
pub(crate) fn size_class(size: u64) -> u64 {
    let step = (size.checked_next_power_of_two().unwrap_or(0) / 8).max(MIN_BLOCK_SIZE);
    (size.max(1).saturating_add(step - 1)) & !(step - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_class_is_aligned_stable_and_wastes_little() {
        for size in (0..1 << 22).step_by(997) {
            let class = size_class(size);
            assert!(class >= size && class.is_multiple_of(MIN_BLOCK_SIZE), "{size}");
            assert!(class <= size + (size / 4).max(MIN_BLOCK_SIZE), "{size}");
            assert_eq!(size_class(class), class);
        }
    }

    #[test]
    fn sizes_that_are_no_longer_used_make_room_for_those_that_are() {
        let (old, new) = (MAX_IDLE_BYTES / 8, MAX_IDLE_BYTES / 4);
        let mut lists = FreeLists::default();
        (0..20).for_each(|_| lists.put(old, ()));
        (0..3).for_each(|_| lists.put(new, ()));
        lists.put(MAX_IDLE_BYTES + 1, ());
        let mut count = |size| std::iter::from_fn(|| lists.take(size)).count();
        assert_eq!([count(old), count(new), count(MAX_IDLE_BYTES + 1)], [2, 3, 0]);
    }
}
