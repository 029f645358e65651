//! The pools that the sets of one layout come from.
//!
//! A pool holds sets of one layout only, all allocated at once, so it never fragments and needs no
//! reset. Sets come from the oldest pool that has any, which leaves the pools of a peak wholly
//! idle afterwards, and so free to be destroyed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ash::vk;

use super::plan::SetShape;
use crate::collections::Trim;
use crate::error::{Result, VkResultExt};
use crate::shader::lock::{Mutex, Rank};

/// The most sets in one pool. Pools double in size up to this.
const LARGEST_POOL: usize = 512;
/// While a device has more idle sets than this, a pool is destroyed as soon as it is idle.
const MAX_IDLE_SETS: usize = 16 << 10;
/// A three-plane image may take a descriptor for each plane.
const DESCRIPTORS_PER_YCBCR_IMAGE: u32 = 3;

/// What the pools of all a device's layouts share.
pub(super) struct PoolSource {
    pub(super) device: ash::Device,
    pub(super) idle_sets: AtomicUsize,
}

/// A set, and the pool to return it to.
#[derive(Clone, Copy)]
pub(crate) struct PooledSet {
    pub(crate) raw: vk::DescriptorSet,
    pool: PoolId,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PoolId(u64);

pub(crate) struct DescriptorPools {
    pools: Mutex<Pools>,
    layout: vk::DescriptorSetLayout,
    /// What one set needs.
    sizes: Vec<vk::DescriptorPoolSize>,
    is_table: bool,
    source: Arc<PoolSource>,
}

#[derive(Default)]
struct Pools {
    all: BTreeMap<PoolId, Pool>,
    with_free_sets: BTreeSet<PoolId>,
    made: u64,
}

struct Pool {
    raw: vk::DescriptorPool,
    capacity: usize,
    free: Vec<vk::DescriptorSet>,
    /// Whether a set has been taken since the last trim.
    was_used: bool,
}

impl DescriptorPools {
    pub(super) fn new(
        source: &Arc<PoolSource>,
        layout: vk::DescriptorSetLayout,
        shape: &SetShape,
    ) -> Self {
        let sizes = shape.entries.iter().map(|entry| {
            let each = if entry.ycbcr.is_some() { DESCRIPTORS_PER_YCBCR_IMAGE } else { 1 };
            vk::DescriptorPoolSize { ty: entry.ty, descriptor_count: entry.count * each }
        });
        Self {
            pools: Mutex::new(Rank::DescriptorPools, Pools::default()),
            layout,
            sizes: sizes.collect(),
            is_table: shape.kind.is_table(),
            source: Arc::clone(source),
        }
    }

    /// Adds from one to `most` sets that nothing is using, with undefined contents, to `sets`.
    pub(crate) fn take(&self, most: usize, sets: &mut impl Extend<PooledSet>) -> Result<()> {
        let pools = &mut *self.pools.lock();
        let id = match pools.with_free_sets.first() {
            Some(&id) => id,
            None => self.grow(pools)?,
        };
        if let Some(pool) = pools.all.get_mut(&id) {
            let left = pool.free.len().saturating_sub(most);
            self.source.idle_sets.fetch_sub(pool.free.len() - left, Relaxed);
            sets.extend(pool.free.drain(left..).map(|raw| PooledSet { raw, pool: id }));
            pool.was_used = true;
            if left == 0 {
                pools.with_free_sets.remove(&id);
            }
        }
        Ok(())
    }

    /// # Safety
    /// The sets are from [`take`](Self::take), and nothing uses them any more.
    pub(crate) unsafe fn recycle(&self, sets: &[PooledSet]) {
        let pools = &mut *self.pools.lock();
        for sets in sets.chunk_by(|a, b| a.pool == b.pool) {
            let id = sets[0].pool;
            let Some(pool) = pools.all.get_mut(&id) else { continue };
            pool.free.extend(sets.iter().map(|set| set.raw));
            pools.with_free_sets.insert(id);
            let idle = self.source.idle_sets.fetch_add(sets.len(), Relaxed) + sets.len();
            if idle > MAX_IDLE_SETS {
                self.destroy_if_idle(pools, id);
            }
        }
    }

    pub(super) fn trim(&self, trim: Trim) {
        let pools = &mut *self.pools.lock();
        let is_needed = |pool: &mut Pool| std::mem::take(&mut pool.was_used) && trim != Trim::All;
        let all = pools.all.iter_mut();
        let unneeded: Vec<_> =
            all.filter_map(|(&id, pool)| (!is_needed(pool)).then_some(id)).collect();
        unneeded.into_iter().for_each(|id| self.destroy_if_idle(pools, id));
    }

    fn destroy_if_idle(&self, pools: &mut Pools, id: PoolId) {
        let Some(pool) = pools.all.get(&id).filter(|it| it.free.len() == it.capacity) else {
            return;
        };
        self.source.idle_sets.fetch_sub(pool.capacity, Relaxed);
        // SAFETY: every set of the pool has been recycled.
        unsafe { self.source.device.destroy_descriptor_pool(pool.raw, None) };
        pools.all.remove(&id);
        pools.with_free_sets.remove(&id);
    }

    fn grow(&self, pools: &mut Pools) -> Result<PoolId> {
        let (capacity, flags) = if self.is_table {
            (1, vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND)
        } else {
            let last = pools.all.last_key_value().map_or(4, |(_, pool)| pool.capacity);
            ((last * 2).min(LARGEST_POOL), vk::DescriptorPoolCreateFlags::empty())
        };
        let for_all = |size: &vk::DescriptorPoolSize| {
            size.descriptor_count(size.descriptor_count.saturating_mul(capacity as u32))
        };
        let sizes: Vec<_> = self.sizes.iter().map(for_all).collect();
        let info = vk::DescriptorPoolCreateInfo::default()
            .flags(flags)
            .max_sets(capacity as u32)
            .pool_sizes(&sizes);
        let device = &self.source.device;
        // SAFETY: `info` is complete, and no size is zero.
        let raw = unsafe { device.create_descriptor_pool(&info, None) }
            .or_fail("vkCreateDescriptorPool")?;

        let layouts = vec![self.layout; capacity];
        let info =
            vk::DescriptorSetAllocateInfo::default().descriptor_pool(raw).set_layouts(&layouts);
        // SAFETY: the pool is new, unshared and sized for exactly these sets.
        let free = unsafe {
            (device.allocate_descriptor_sets(&info))
                .inspect_err(|_| device.destroy_descriptor_pool(raw, None))
        };
        let free = free.or_fail("vkAllocateDescriptorSets")?;
        self.source.idle_sets.fetch_add(capacity, Relaxed);
        pools.made += 1;
        let id = PoolId(pools.made);
        pools.all.insert(id, Pool { raw, capacity, free, was_used: true });
        pools.with_free_sets.insert(id);
        Ok(id)
    }

    /// # Safety
    /// No set is taken or used again.
    pub(super) unsafe fn destroy(&self) {
        for pool in std::mem::take(&mut *self.pools.lock()).all.into_values() {
            // SAFETY: by the caller's promise.
            unsafe { self.source.device.destroy_descriptor_pool(pool.raw, None) };
        }
    }
}
