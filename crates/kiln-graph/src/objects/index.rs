//! From what the recorder calls a texture or buffer to the resource that it is in a frame.

use std::collections::BTreeMap;

use ahash::AHashMap;
use kiln_vulkan::{ResourceId, SubresourceRange};

use crate::declare::Scratch;

/// A resource, with what it covers of its texture.
#[derive(Clone, Copy)]
pub(crate) struct Indexed {
    pub resource: usize,
    pub covered: SubresourceRange,
}

/// Several views of one texture may be resources, if they do not overlap. It keeps none alive.
#[derive(Default)]
pub(crate) struct ObjectIndex {
    first_views: AHashMap<ResourceId, Indexed>,
    /// By the resource of the first view, then each of their mips and their first layer.
    other_views: BTreeMap<(usize, u32, u32), Indexed>,
}

impl ObjectIndex {
    pub(super) fn reset(&mut self) {
        self.first_views.reset();
        self.other_views.clear();
    }

    /// `covered` overlaps no view so far.
    pub(super) fn insert(
        &mut self,
        resource: usize,
        (id, covered): (ResourceId, SubresourceRange),
    ) {
        let new = Indexed { resource, covered };
        let first = self.first_views.entry(id).or_insert(new).resource;
        if first != resource {
            let keys = covered.mips().map(|mip| (first, mip, covered.layers().start));
            self.other_views.extend(keys.map(|key| (key, new)));
        }
    }

    /// A resource that has some of `range`.
    #[inline]
    pub(crate) fn find(&self, id: ResourceId, range: SubresourceRange) -> Option<Indexed> {
        let first = *self.first_views.get(&id)?;
        if first.covered.overlaps(range) { Some(first) } else { self.find_other(first, range) }
    }

    fn find_other(&self, first: Indexed, range: SubresourceRange) -> Option<Indexed> {
        range.mips().find_map(|mip| {
            let starts = (first.resource, mip, 0)..(first.resource, mip, range.layers().end);
            let (_, &last) = self.other_views.range(starts).next_back()?;
            last.covered.overlaps(range).then_some(last)
        })
    }
}
