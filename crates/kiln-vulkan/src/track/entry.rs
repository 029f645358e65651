//! What a command list knows of one resource.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::subresource_state::SubresourceState;
use super::usage::TrackedResource;
use crate::access::{Access, AccessState, SubresourceRange};
use crate::collections::Runs;
use crate::image::Backing;

/// One image or buffer.
pub(super) struct Entry {
    pub(super) resource: TrackedResource,
    pub(super) shape: Shape,
    pub(super) states: Runs<SubresourceState>,
    /// False while another resource has, or may have, its memory.
    pub(super) owns_memory: bool,
    /// Whether the next command uses any of it.
    pub(super) is_wanted: bool,
    pub(super) membership: Membership,
    /// Tells the buffer that this list will write it.
    pub(super) writer: Option<Arc<()>>,
}

/// How a resource stands to the bindless tables.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Membership {
    Outside,
    /// It has had no other use since the last read through its table, so the next needs nothing.
    Ready,
    Unready,
}

/// Numbers a resource's subresources, a mip at a time.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    mips: u32,
    layers: u32,
}

impl Shape {
    pub(super) fn all(self) -> Range<u32> {
        0..self.mips * self.layers
    }

    pub(super) fn whole(self) -> SubresourceRange {
        SubresourceRange::new(0..self.mips, 0..self.layers)
    }

    /// The (mip, layer) with this number.
    pub(super) fn position(self, index: u32) -> (u32, u32) {
        (index / self.layers, index % self.layers)
    }

    /// The numbers in `range`: one interval if it has every layer, and otherwise one for each mip.
    #[inline]
    pub(super) fn intervals(self, range: SubresourceRange) -> impl Iterator<Item = Range<u32>> {
        let (mips, layers) = (range.mips(), range.layers());
        let count = if layers.len() as u32 == self.layers { mips.len() as u32 } else { 1 };
        let interval = move |mip| {
            mip * self.layers + layers.start..(mip + count - 1) * self.layers + layers.end
        };
        (mips.start..mips.end + 1 - count).map(interval)
    }

    /// The rectangles that make up an interval: part of a mip, whole mips, and part of another.
    #[inline]
    pub(super) fn rectangles(
        self,
        mut interval: Range<u32>,
    ) -> impl Iterator<Item = SubresourceRange> {
        std::iter::from_fn(move || {
            let left = Some(interval.len() as u32).filter(|&left| left > 0)?;
            let (mip, layer) = self.position(interval.start);
            let layers = left.min(self.layers - layer);
            let mips = if layers == self.layers { left / layers } else { 1 };
            interval.start += mips * layers;
            Some(SubresourceRange::new(mip..mip + mips, layer..layer + layers))
        })
    }
}

impl Entry {
    /// A resource at rest, apart from `table_reads` that may have reached it.
    pub(super) fn new(resource: TrackedResource, table_reads: Option<Access>) -> Self {
        let shape = match &resource {
            TrackedResource::Image(image) => {
                Shape { mips: image.desc.mip_count(), layers: image.desc.layers }
            }
            TrackedResource::Buffer(_) => Shape { mips: 1, layers: 1 },
        };
        let mut state = AccessState::resting(resting_layouts(resource).0);
        if let Some(reads) = table_reads {
            state.step(reads);
        }
        Self {
            resource,
            shape,
            states: Runs::new(shape.all().end, SubresourceState::new(state)),
            owns_memory: resource.heap_slice().is_none(),
            is_wanted: false,
            membership: Membership::Outside,
            writer: None,
        }
    }
}

/// The layouts that a resource starts and must end in. Heap images end in any.
pub(super) fn resting_layouts(resource: TrackedResource) -> (Layout, Option<Layout>) {
    match resource {
        TrackedResource::Image(image) => match image.backing {
            Backing::Own(_) => (Layout::READ_ONLY_OPTIMAL, Some(Layout::READ_ONLY_OPTIMAL)),
            Backing::Swapchain { .. } => (Layout::UNDEFINED, Some(Layout::PRESENT_SRC_KHR)),
            Backing::Heap(_) => (Layout::UNDEFINED, None),
        },
        TrackedResource::Buffer(_) => (Layout::UNDEFINED, None),
    }
}

/// What a first layout change must follow. Earlier lists end with a barrier that any stage chains
/// to; but uses that are not tracked, and a swapchain's semaphore, could be anywhere.
pub(super) fn first_wait(resource: TrackedResource, access: Access) -> vk::PipelineStageFlags2 {
    let is_swapchain = resting_layouts(resource).1 == Some(Layout::PRESENT_SRC_KHR);
    match resource.is_tracked() && !is_swapchain {
        true => access.stages,
        false => vk::PipelineStageFlags2::ALL_COMMANDS,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_and_rectangles_cover_the_same_subresources() {
        let (shape, mut random) = (Shape { mips: 4, layers: 3 }, fastrand::Rng::with_seed(5));
        let mut part = |count: u32| {
            let start = random.u32(..count);
            start..random.u32(start + 1..=count)
        };
        for _ in 0..200 {
            let range = SubresourceRange::new(part(4), part(3));
            assert!(shape.intervals(range).flatten().map(|at| shape.position(at)).eq(range.iter()));
            let interval = part(12);
            let covered = shape.rectangles(interval.clone()).flat_map(SubresourceRange::iter);
            assert!(covered.eq(interval.map(|at| shape.position(at))));
        }
        assert_eq!(shape.intervals(shape.whole()).count(), 1);
    }
}
