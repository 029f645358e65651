//! Which heaps a frame needs, and where in them each transient goes.

use kiln_vulkan::MemoryRequirements;

use super::pack::{Block, Lifetime, pack, peak};

/// The size at which to start another heap, on a device that could hold one of `largest` bytes.
///
/// A heap is in fast memory either whole or not at all. Quarters let a frame that overflows that
/// memory keep most of it, and cost a device with room to spare nothing.
pub(crate) fn preferred_heap_size(largest: u64) -> u64 {
    (largest / 4).clamp(1 << 20, 1 << 30)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub resource: usize,
    pub needs: MemoryRequirements,
    pub lifetime: Lifetime,
}

/// Where a resource lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HeapRange {
    pub heap: usize,
    pub offset: u64,
    pub size: u64,
}

#[derive(Debug, Default)]
pub(crate) struct HeapLayout {
    pub heaps: Vec<MemoryRequirements>,
    /// For each resource, its range if it was requested.
    pub ranges: Vec<Option<HeapRange>>,
    /// The most that is live during any one step, which no layout can beat.
    pub peak_live_bytes: u64,
    pub unaliased_bytes: u64,
}

impl HeapLayout {
    /// `heap_size` gives the preferred size of a heap in some memory types. Resources above it
    /// take turns among themselves, in heaps as large as the largest of them.
    pub(crate) fn new(
        requests: &[Request],
        resources: usize,
        aliasing: bool,
        heap_size: impl Fn(u32) -> u64,
    ) -> Self {
        let mut layout = Self {
            heaps: Vec::new(),
            ranges: vec![None; resources],
            peak_live_bytes: peak(&requests.iter().map(Request::block).collect::<Vec<_>>()),
            unaliased_bytes: requests.iter().map(|request| request.needs.size).sum(),
        };
        for (memory_types, members) in share_memory_types(requests) {
            let limit = heap_size(memory_types);
            let (small, large): (Vec<&Request>, Vec<_>) =
                members.into_iter().partition(|request| request.needs.size <= limit);
            let largest = large.iter().map(|request| request.needs.size).max().unwrap_or(limit);
            layout.add_heaps(memory_types, &large, largest, aliasing);
            layout.add_heaps(memory_types, &small, limit, aliasing);
        }
        layout
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.heaps.iter().map(|heap| heap.size).sum()
    }

    /// Packs `members` into one address space, and cuts it at the multiples of `limit`.
    fn add_heaps(&mut self, memory_types: u32, members: &[&Request], limit: u64, aliasing: bool) {
        let mut blocks: Vec<_> = members.iter().map(|request| request.block()).collect();
        if !aliasing {
            blocks.iter_mut().for_each(|block| block.lifetime = Lifetime { first: 0, last: 0 });
        }
        // An offset must be as aligned in its heap as it is in the whole space.
        let limit = limit.next_multiple_of(blocks.iter().map(|it| it.alignment).max().unwrap_or(1));
        let first = self.heaps.len();
        for (request, offset) in members.iter().zip(pack(&blocks, limit)) {
            let MemoryRequirements { size, alignment, .. } = request.needs;
            let (heap, offset) = (first + (offset / limit) as usize, offset % limit);
            if self.heaps.len() <= heap {
                self.heaps.resize(heap + 1, MemoryRequirements::new(0, 1, memory_types));
            }
            let whole = &mut self.heaps[heap];
            whole.size = whole.size.max(offset + size);
            whole.alignment = whole.alignment.max(alignment);
            self.ranges[request.resource] = Some(HeapRange { heap, offset, size });
        }
    }
}

impl Request {
    fn block(&self) -> Block {
        Block { size: self.needs.size, alignment: self.needs.alignment, lifetime: self.lifetime }
    }
}

/// Groups requests that have a memory type in common. No two groups share a type, so they are few.
fn share_memory_types(requests: &[Request]) -> Vec<(u32, Vec<&Request>)> {
    let mut groups: Vec<(u32, Vec<&Request>)> = Vec::new();
    for request in requests {
        let wanted = request.needs.memory_types;
        match groups.iter_mut().find(|(types, _)| types & wanted != 0) {
            Some((types, members)) => {
                *types &= wanted;
                members.push(request);
            }
            None => groups.push((wanted, vec![request])),
        }
    }
    groups
}
