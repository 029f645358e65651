//! What a command list knows of one resource.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::batch::Batch;
use super::subresource_state::{SubresourceState, Timing, WantedUse};
use super::usage::TrackedResource;
use crate::access::{Access, AccessState, SubresourceRange};
use crate::collections::Runs;
use crate::error::{CommandError, Error, Result};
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
    /// Whether another queue may be using it, so that no table may prepare it.
    pub(super) is_shared: bool,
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
    #[inline]
    pub(super) fn all(self) -> Range<u32> {
        0..self.mips * self.layers
    }

    #[inline]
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
    /// A resource at rest.
    #[inline]
    pub(super) fn new(resource: TrackedResource) -> Self {
        let (shape, state) = match &resource {
            TrackedResource::Image(image) => {
                let shape = Shape { mips: image.desc.mip_count(), layers: image.desc.layers };
                (shape, image.first_state())
            }
            TrackedResource::Buffer(_) => (Shape { mips: 1, layers: 1 }, AccessState::UNUSED),
        };
        Self {
            resource,
            shape,
            states: Runs::new(shape.all().end, SubresourceState::new(state)),
            owns_memory: resource.heap_slice().is_none(),
            is_wanted: false,
            membership: Membership::Outside,
            is_shared: false,
            writer: None,
        }
    }

    /// Lets `edit` change the state of each run in `range`.
    #[inline(always)]
    pub(super) fn edit(
        &mut self,
        range: SubresourceRange,
        mut edit: impl FnMut(Range<u32>, &mut SubresourceState),
    ) {
        for interval in self.shape.intervals(range) {
            self.states.edit(interval, &mut edit);
        }
    }

    /// The one state of all its subresources, if `range` has them all and they are alike. That
    /// is the usual case, and it needs no loop.
    #[inline(always)]
    pub(super) fn uniform(&mut self, range: SubresourceRange) -> Option<&mut SubresourceState> {
        self.states.only_mut().filter(|_| range == self.shape.whole())
    }

    /// Tells a buffer that this list writes it.
    #[inline(always)]
    pub(super) fn note_use(&mut self, access: Access) {
        if let (TrackedResource::Buffer(storage), true) = (self.resource, access.writes()) {
            self.writer.get_or_insert_with(|| Arc::clone(&storage.writers));
        }
    }
}

/// Takes a heap's memory from `owners` for entry `heir`, and returns what that must wait for.
#[inline(always)]
pub(super) fn evict(entries: &mut [Entry], owners: &[usize], heir: usize) -> Result<AccessState> {
    if let Some(&other) = owners.iter().find(|&&owner| entries[owner].is_wanted) {
        return Err(shared_memory([&entries[other], &entries[heir]]));
    }
    let mut inherited = AccessState::UNUSED;
    for &owner in owners {
        entries[owner].owns_memory = false;
        entries[owner].states.values().for_each(|state| inherited.inherit(state.access));
    }
    Ok(inherited)
}

#[cold]
fn shared_memory(pair: [&Entry; 2]) -> Error {
    let [first, second] = pair.map(|entry| entry.resource.name().into());
    CommandError::SharedMemory { first, second }.into()
}

/// Records a use of `run`, and adds the barrier that it needs.
#[inline(always)]
pub(super) fn step(
    (resource, shape, run): (TrackedResource, Shape, Range<u32>),
    state: &mut SubresourceState,
    (wanted, timing): (WantedUse, Timing),
    batch: &mut Batch,
) {
    let Some(mut barrier) = state.step(wanted, timing) else { return };
    if barrier.before.stages.is_empty() {
        barrier.before.stages = first_wait(resource, wanted.access);
    }
    if run == shape.all() {
        batch.add_apart(resource, shape.whole(), barrier);
    } else {
        shape.rectangles(run).for_each(|range| batch.add(resource, range, barrier));
    }
}

/// The layouts that a resource starts and must end in. Heap images end in any.
pub(super) fn resting_layouts(resource: TrackedResource) -> (Layout, Option<Layout>) {
    match resource {
        TrackedResource::Image(image) => image.resting_layouts(),
        TrackedResource::Buffer(_) => (Layout::UNDEFINED, None),
    }
}

/// What a first layout change must follow. Earlier lists end with a barrier that any stage chains
/// to; but uses that are not tracked, and a swapchain's semaphore, could be anywhere.
#[inline]
fn first_wait(resource: TrackedResource, access: Access) -> vk::PipelineStageFlags2 {
    let is_swapchain = matches!(resource,
        TrackedResource::Image(image) if matches!(image.backing, Backing::Swapchain { .. }));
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
