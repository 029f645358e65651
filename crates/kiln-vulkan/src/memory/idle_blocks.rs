//! Blocks kept for reuse, so that steady use allocates nothing.

use std::sync::Arc;

use ahash::AHashMap;

use super::memory_types::MemoryUsage;
use super::raw_buffer::{MIN_BLOCK_SIZE, RawBuffer};
use crate::collections::{FreeList, Trim};
use crate::shader::lock::{Mutex, Rank};

/// Small streamed blocks share a buffer, so one descriptor with a dynamic offset serves them all.
pub(super) const SLAB_SIZE: u64 = 256 << 10;
const LARGEST_SLABBED_BLOCK: u64 = 4 << 10;
/// The most bytes that are kept for one usage, apart from slabs.
const MAX_IDLE_BYTES: u64 = 64 << 20;

/// So few idle bytes are kept however seldom they are used.
const NEGLIGIBLE_BYTES: u64 = 4 << 20;

/// A buffer, and where a block starts in it.
pub(super) type IdleBlock = (Arc<RawBuffer>, u64);

/// The idle blocks of one usage.
pub(super) struct IdleBlocks {
    lists: Mutex<Lists>,
    usage: MemoryUsage,
}

#[derive(Default)]
struct Lists {
    slabbed: AHashMap<u64, FreeList<IdleBlock>>,
    whole: BySize<IdleBlock>,
}

impl IdleBlocks {
    pub(super) fn new(usage: MemoryUsage) -> Arc<Self> {
        Arc::new(Self { lists: Mutex::new(Rank::BlockPool, Lists::default()), usage })
    }

    pub(super) fn is_slabbed(&self, size: u64) -> bool {
        self.usage == MemoryUsage::Stream && size <= LARGEST_SLABBED_BLOCK
    }

    pub(super) fn take(&self, size: u64) -> Option<IdleBlock> {
        let mut lists = self.lists.lock();
        match self.is_slabbed(size) {
            true => lists.slabbed.entry(size).or_default().take(),
            false => lists.whole.take(size),
        }
    }

    pub(super) fn put(&self, size: u64, block: IdleBlock) {
        let mut lists = self.lists.lock();
        match self.is_slabbed(size) {
            true => lists.slabbed.entry(size).or_default().put(block),
            false => lists.whole.put(size, block),
        }
    }

    pub(super) fn trim(&self, trim: Trim) {
        let Lists { slabbed, whole } = &mut *self.lists.lock();
        let in_slabs: u64 = slabbed.iter().map(|(size, list)| size * list.len() as u64).sum();
        if trim == Trim::Surplus && whole.bytes + in_slabs <= NEGLIGIBLE_BYTES {
            return;
        }
        whole.trim(trim);
        for (size, list) in slabbed {
            // Letting go of part of a slab would free nothing.
            let mut surplus = list.trim(trim);
            let mut counts = AHashMap::<_, u64>::new();
            surplus.iter().for_each(|(slab, _)| *counts.entry(slab.handle).or_default() += 1);
            surplus.retain(|(slab, _)| counts[&slab.handle] < SLAB_SIZE / size);
            list.restore(surplus);
        }
    }
}

/// Things kept by size. When they are too many, the size that has been out of use longest makes room.
struct BySize<T> {
    /// Each size with the last time that one was put back.
    lists: AHashMap<u64, (u64, FreeList<T>)>,
    bytes: u64,
    clock: u64,
}

impl<T> Default for BySize<T> {
    fn default() -> Self {
        Self { lists: AHashMap::new(), bytes: 0, clock: 0 }
    }
}

impl<T> BySize<T> {
    fn take(&mut self, size: u64) -> Option<T> {
        self.lists.entry(size).or_default().1.take().inspect(|_| self.bytes -= size)
    }

    fn put(&mut self, size: u64, thing: T) {
        if size > MAX_IDLE_BYTES {
            return;
        }
        let (last_put, things) = self.lists.entry(size).or_default();
        (self.clock, self.bytes) = (self.clock + 1, self.bytes + size);
        *last_put = self.clock;
        things.put(thing);
        while self.bytes > MAX_IDLE_BYTES
            && let Some(stalest) = self.stalest_size()
        {
            self.take(stalest);
        }
    }

    fn stalest_size(&self) -> Option<u64> {
        let stocked = self.lists.iter().filter(|(_, (_, things))| !things.is_empty());
        stocked.min_by_key(|(_, (last_put, _))| last_put).map(|(&size, _)| size)
    }

    fn trim(&mut self, trim: Trim) {
        for (size, (_, things)) in &mut self.lists {
            self.bytes -= size * things.trim(trim).len() as u64;
        }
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
        let mut idle = BySize::default();
        (0..20).for_each(|_| idle.put(old, ()));
        (0..3).for_each(|_| idle.put(new, ()));
        idle.put(MAX_IDLE_BYTES + 1, ());
        let mut count = |size| std::iter::from_fn(|| idle.take(size)).count();
        assert_eq!([count(old), count(new), count(MAX_IDLE_BYTES + 1)], [2, 3, 0]);
    }
}
