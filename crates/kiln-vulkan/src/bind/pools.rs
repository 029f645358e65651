//! Descriptor sets on loan: to one recorder, or to one version of a long-lived set.

use std::sync::Arc;

use ahash::AHashMap;
use ash::vk;

use crate::device::Device;
use crate::error::Result;
use crate::layout::{Descriptor, SetLayout};

/// The most sets that a recorder borrows at once. It doubles up to this, so locks are rare.
const LARGEST_LOAN: usize = 256;

/// One set, which goes back to its layout when dropped. Retire it if the GPU may be using it.
pub(super) struct OwnedSet {
    pub(super) raw: vk::DescriptorSet,
    layout: Arc<SetLayout>,
}

impl OwnedSet {
    pub(super) fn new(device: &Device, layout: &Arc<SetLayout>) -> Result<Self> {
        let mut sets = Vec::new();
        layout.take_sets(device, 1, &mut sets)?;
        Ok(Self { raw: sets[0], layout: Arc::clone(layout) })
    }
}

impl Drop for OwnedSet {
    fn drop(&mut self) {
        self.layout.recycle(&[self.raw]);
    }
}

/// A recorder's own sets, by [`SetLayout::index`]. They go back when its list is finished.
#[derive(Default)]
pub(crate) struct SetPools(Vec<Option<Loan>>);

struct Loan {
    layout: Arc<SetLayout>,
    /// The first `used` are written, and the rest are spare.
    sets: Vec<vk::DescriptorSet>,
    used: usize,
    /// The descriptors of each written set in turn. No handle is recycled under a pin.
    contents: Vec<Descriptor>,
    /// Which set to try for a hash of descriptors.
    by_hash: AHashMap<u64, usize>,
    latest: usize,
}

impl SetPools {
    /// A set that holds `descriptors`, written now unless an earlier draw had the same.
    ///
    /// # Safety
    /// As for [`SetLayout::write`], and the resources outlive these pools' list.
    #[inline]
    pub(super) unsafe fn set_of(
        &mut self,
        device: &Device,
        layout: &Arc<SetLayout>,
        descriptors: &[Descriptor],
    ) -> Result<vk::DescriptorSet> {
        if self.0.len() <= layout.index {
            self.0.resize_with(layout.index + 1, || None);
        }
        let loan = self.0[layout.index].get_or_insert_with(|| Loan::new(layout));
        if !loan.holds(loan.latest, descriptors) {
            let hash = loan.by_hash.hasher().hash_one(descriptors);
            loan.latest = match loan.by_hash.get(&hash) {
                Some(&known) if loan.holds(known, descriptors) => known,
                // SAFETY: by the caller's promise.
                _ => unsafe { loan.write(device, hash, descriptors) }?,
            };
        }
        Ok(loan.sets[loan.latest])
    }
}

impl Loan {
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
        device: &Device,
        hash: u64,
        descriptors: &[Descriptor],
    ) -> Result<usize> {
        let next = self.used;
        if next == self.sets.len() {
            self.layout.take_sets(device, next.clamp(1, LARGEST_LOAN), &mut self.sets)?;
        }
        // SAFETY: by the caller's promise, and nothing has bound a spare set.
        unsafe { self.layout.write(device, self.sets[next], descriptors) };
        self.contents.extend_from_slice(descriptors);
        self.by_hash.insert(hash, next);
        self.used += 1;
        Ok(next)
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        self.layout.recycle(&self.sets);
    }
}
