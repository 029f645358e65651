//! What matching resources with a program's needs works with, and how it fails.

use super::bound::{Bound, BoundSlice};
use super::dummies::Dummies;
use super::open_list::BindDefaults;
use crate::cache::epoch::Epoch;
use crate::error::{BindingError, Error, Result};
use crate::layout::{DescriptorNeed, PipelineLayout};
use crate::track::ResourceUse;

/// What some descriptors depend on.
#[derive(Default)]
pub(super) struct Dependencies {
    /// Each buffer, with the version of the storage that its descriptor names.
    pub(super) buffers: Vec<(BoundSlice, u64)>,
    /// Those resources that need barriers.
    pub(super) uses: Vec<ResourceUse>,
}

impl Dependencies {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.buffers.clear();
        self.uses.clear();
    }

    #[inline]
    pub(super) fn have_moved(&self) -> bool {
        self.buffers.iter().any(|(slice, version)| slice.peek().version() != *version)
    }

    /// Whether every buffer still has that storage, which is then fixed until `pin_end`.
    #[inline]
    pub(super) fn are_current(&self, pin_end: Epoch) -> bool {
        self.buffers.iter().all(|(slice, version)| slice.storage(pin_end).version() == *version)
    }
}

/// Works under the pin that ends at `pin_end`.
pub(super) struct Resolver<'a> {
    pub(super) defaults: &'a BindDefaults,
    pub(super) pin_end: Epoch,
    pub(super) layout: &'a PipelineLayout,
}

impl Resolver<'_> {
    pub(super) fn dummies(&self, need: &DescriptorNeed, wanted: &'static str) -> Result<&Dummies> {
        self.defaults.dummies.as_ref().ok_or_else(|| self.unbound(need, wanted))
    }

    #[cold]
    pub(super) fn unbound(&self, need: &DescriptorNeed, wanted: &'static str) -> Error {
        BindingError::Unbound {
            name: self.layout.name_of(need.slot).into(),
            slot: need.slot,
            needs: wanted,
        }
        .into()
    }

    #[cold]
    pub(super) fn mismatch(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        problem: impl ToString,
    ) -> Error {
        BindingError::Mismatch {
            name: self.layout.name_of(need.slot).into(),
            slot: need.slot,
            resource: bound.resource.name().into(),
            problem: problem.to_string(),
        }
        .into()
    }
}
