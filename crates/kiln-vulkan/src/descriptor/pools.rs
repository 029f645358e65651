//! Descriptor sets on loan: to one recorder, or to one version of a long-lived set.

use std::sync::Arc;

use ash::vk;

use super::set_layout::SetLayout;
use crate::{Device, Result};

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
    sets: Vec<vk::DescriptorSet>,
    used: usize,
}

impl SetPools {
    /// A set that nothing has bound.
    #[inline]
    pub(super) fn take(
        &mut self,
        device: &Device,
        layout: &Arc<SetLayout>,
    ) -> Result<vk::DescriptorSet> {
        if self.0.len() <= layout.index {
            self.0.resize_with(layout.index + 1, || None);
        }
        let loan = self.0[layout.index].get_or_insert_with(|| Loan {
            layout: Arc::clone(layout),
            sets: Vec::new(),
            used: 0,
        });
        if loan.used == loan.sets.len() {
            layout.take_sets(device, loan.used.clamp(1, LARGEST_LOAN), &mut loan.sets)?;
        }
        loan.used += 1;
        Ok(loan.sets[loan.used - 1])
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        self.layout.recycle(&self.sets);
    }
}
