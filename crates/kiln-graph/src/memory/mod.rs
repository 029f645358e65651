//! Places transients in heaps, so that those never live together share memory.

mod pack;

use kiln_vulkan::MemoryRequirements;

use self::pack::{Block, pack};

/// The largest allocation that every Vulkan device allows.
const HEAP_LIMIT: u64 = 1 << 30;

/// The steps from a resource's first use to its last, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lifetime {
    pub first: usize,
    pub last: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub resource: usize,
    pub needs: MemoryRequirements,
    pub lifetime: Lifetime,
}

/// Where a resource lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub heap: usize,
    pub offset: u64,
    pub size: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Placement {
    pub heaps: Vec<MemoryRequirements>,
    /// For each resource, its place if it was requested.
    pub places: Vec<Option<Place>>,
    /// The most that is live during any one step, which no placement can beat.
    pub peak_live_bytes: u64,
    pub unaliased_bytes: u64,
}

impl Placement {
    pub(crate) fn new(requests: &[Request], resources: usize, aliasing: bool) -> Self {
        let block = |request: &Request| Block {
            size: request.needs.size,
            alignment: request.needs.alignment,
            lifetime: request.lifetime,
        };
        let mut placement = Self {
            heaps: Vec::new(),
            places: vec![None; resources],
            peak_live_bytes: pack::peak(&requests.iter().map(block).collect::<Vec<_>>()),
            unaliased_bytes: requests.iter().map(|request| request.needs.size).sum(),
        };
        for (memory_types, members) in share_memory_types(requests) {
            let mut blocks: Vec<_> = members.iter().copied().map(block).collect();
            if !aliasing {
                blocks.iter_mut().for_each(|b| b.lifetime = Lifetime { first: 0, last: 0 });
            }
            placement.add_heaps(memory_types, &members, &pack(&blocks, HEAP_LIMIT));
        }
        placement
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.heaps.iter().map(|heap| heap.size).sum()
    }

    /// Whether two resources have memory in common.
    pub(crate) fn overlap(&self, a: usize, b: usize) -> bool {
        self.places[a].zip(self.places[b]).is_some_and(|(a, b)| {
            a.heap == b.heap && a.offset < b.offset + b.size && b.offset < a.offset + a.size
        })
    }

    /// Cuts one address space into heaps at the multiples of the limit, which no block straddles.
    fn add_heaps(&mut self, memory_types: u32, members: &[&Request], offsets: &[u64]) {
        let first = self.heaps.len();
        for (request, offset) in members.iter().zip(offsets) {
            let MemoryRequirements { size, alignment, .. } = request.needs;
            let heap = first + (offset / HEAP_LIMIT) as usize;
            let offset = offset % HEAP_LIMIT;
            if self.heaps.len() <= heap {
                self.heaps.resize(heap + 1, MemoryRequirements::new(0, 1, memory_types));
            }
            let whole = &mut self.heaps[heap];
            whole.size = whole.size.max(offset + size);
            whole.alignment = whole.alignment.max(alignment);
            self.places[request.resource] = Some(Place { heap, offset, size });
        }
    }
}

/// Groups requests that have a memory type in common. One past the limit stays alone.
fn share_memory_types(requests: &[Request]) -> Vec<(u32, Vec<&Request>)> {
    let mut groups: Vec<(u32, Vec<&Request>)> = Vec::new();
    let fits = |request: &Request| request.needs.size <= HEAP_LIMIT;
    for request in requests {
        let wanted = request.needs.memory_types;
        let group = groups
            .iter_mut()
            .find(|(types, members)| types & wanted != 0 && fits(request) && fits(members[0]));
        match group {
            Some((types, members)) => {
                *types &= wanted;
                members.push(request);
            }
            None => groups.push((wanted, vec![request])),
        }
    }
    groups
}

#[cfg(test)]
mod tests;
