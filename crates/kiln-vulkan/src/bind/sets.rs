//! Who holds descriptor sets: one recorder, or one version of a long-lived set.

use std::sync::Arc;

use ahash::AHashMap;
use ash::vk;
use smallvec::SmallVec;

use super::texel_views::TexelViews;
use crate::error::Result;
use crate::layout::{Descriptor, PooledSet, SetLayout};

/// The most sets that a recorder takes at once. It doubles up to this, so locks are rare.
const LARGEST_BATCH: usize = 256;

/// One set, which goes back to its pool when dropped. It is retired if the GPU may be using it.
pub(super) struct OwnedSet {
    set: SmallVec<[PooledSet; 1]>,
    layout: Arc<SetLayout>,
}

impl OwnedSet {
    pub(super) fn new(layout: &Arc<SetLayout>) -> Result<Self> {
        let mut set = SmallVec::new();
        layout.pools.take(1, &mut set)?;
        Ok(Self { set, layout: Arc::clone(layout) })
    }

    pub(super) fn raw(&self) -> vk::DescriptorSet {
        self.set[0].raw
    }
}

impl Drop for OwnedSet {
    fn drop(&mut self) {
        // SAFETY: the set is from these pools, and its owner is retired.
        unsafe { self.layout.pools.recycle(&self.set) };
    }
}

/// A recorder's own sets and views. They go when its list is finished.
#[derive(Default)]
pub(crate) struct RecorderSets {
    /// By [`SetLayout::index`].
    sets: Vec<Option<WrittenSets>>,
    pub(super) views: TexelViews,
}

struct WrittenSets {
    layout: Arc<SetLayout>,
    /// The first `used` are written, and the rest are spare.
    sets: Vec<PooledSet>,
    used: usize,
    /// The descriptors of each written set in turn. No handle is recycled under a pin.
    contents: Vec<Descriptor>,
    /// Which set to try for a hash of descriptors.
    by_hash: AHashMap<u64, usize>,
    latest: usize,
}

impl RecorderSets {
    /// A set that holds `descriptors`, written now unless an earlier draw had the same.
    ///
    /// # Safety
    /// As for [`SetLayout::write`], and the resources outlive these pools' list.
    #[inline]
    pub(super) unsafe fn set_of(
        &mut self,
        device: &ash::Device,
        layout: &Arc<SetLayout>,
        descriptors: &[Descriptor],
    ) -> Result<vk::DescriptorSet> {
        if self.sets.len() <= layout.index {
            self.sets.resize_with(layout.index + 1, || None);
        }
        let written = self.sets[layout.index].get_or_insert_with(|| WrittenSets::new(layout));
        if !written.holds(written.latest, descriptors) {
            let hash = written.by_hash.hasher().hash_one(descriptors);
            written.latest = match written.by_hash.get(&hash) {
                Some(&known) if written.holds(known, descriptors) => known,
                // SAFETY: by the caller's promise.
                _ => unsafe { written.write(device, hash, descriptors) }?,
            };
        }
        Ok(written.sets[written.latest].raw)
    }
}

impl WrittenSets {
    fn new(layout: &Arc<SetLayout>) -> Self {
        let (sets, contents, by_hash) = Default::default();
        Self { layout: Arc::clone(layout), sets, used: 0, contents, by_hash, latest: 0 }
    }

    #[inline]
    fn holds(&self, set: usize, descriptors: &[Descriptor]) -> bool {
        self.contents[set * descriptors.len()..].starts_with(descriptors)
    }

    /// # Safety
    /// As for [`SetLayout::write`].
    unsafe fn write(
        &mut self,
        device: &ash::Device,
        hash: u64,
        descriptors: &[Descriptor],
    ) -> Result<usize> {
        let next = self.used;
        if next == self.sets.len() {
            self.layout.pools.take(next.clamp(1, LARGEST_BATCH), &mut self.sets)?;
        }
        // SAFETY: by the caller's promise, and nothing has bound a spare set.
        unsafe { self.layout.write(device, self.sets[next].raw, descriptors) };
        self.contents.extend_from_slice(descriptors);
        self.by_hash.insert(hash, next);
        self.used += 1;
        Ok(next)
    }
}

impl Drop for WrittenSets {
    fn drop(&mut self) {
        // SAFETY: the sets are from these pools, and their list has finished or will never run.
        unsafe { self.layout.pools.recycle(&self.sets) };
    }
}
