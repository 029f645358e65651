//! Places transients in heaps, so that those never live together share memory.

mod pack;

use self::pack::{Block, pack};

/// The largest allocation that every Vulkan device allows.
const HEAP_LIMIT: u64 = 1 << 30;

/// The steps from a resource's first use to its last, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lifetime {
    pub first: usize,
    pub last: usize,
}

/// What the driver asks for a resource, or what a heap must offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Footprint {
    pub size: u64,
    pub alignment: u64,
    /// A bit for each memory type that will do.
    pub memory_types: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub resource: usize,
    pub footprint: Footprint,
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
    pub heaps: Vec<Footprint>,
    /// For each resource, its place if it was requested.
    pub places: Vec<Option<Place>>,
    /// The most that is live during any one step, which no placement can beat.
    pub peak_live_bytes: u64,
    pub unaliased_bytes: u64,
}

impl Placement {
    pub(crate) fn new(requests: &[Request], resources: usize, aliasing: bool) -> Self {
        let block = |request: &Request| Block {
            size: request.footprint.size,
            alignment: request.footprint.alignment,
            lifetime: request.lifetime,
        };
        let mut placement = Self {
            heaps: Vec::new(),
            places: vec![None; resources],
            peak_live_bytes: pack::peak(&requests.iter().map(block).collect::<Vec<_>>()),
            unaliased_bytes: requests.iter().map(|request| request.footprint.size).sum(),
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
            let Footprint { size, alignment, .. } = request.footprint;
            let heap = first + (offset / HEAP_LIMIT) as usize;
            let offset = offset % HEAP_LIMIT;
            if self.heaps.len() <= heap {
                self.heaps.resize(heap + 1, Footprint { size: 0, alignment: 1, memory_types });
            }
            let needs = &mut self.heaps[heap];
            needs.size = needs.size.max(offset + size);
            needs.alignment = needs.alignment.max(alignment);
            self.places[request.resource] = Some(Place { heap, offset, size });
        }
    }
}

/// Groups requests that have a memory type in common. One past the limit stays alone.
fn share_memory_types(requests: &[Request]) -> Vec<(u32, Vec<&Request>)> {
    let mut groups: Vec<(u32, Vec<&Request>)> = Vec::new();
    let fits = |request: &Request| request.footprint.size <= HEAP_LIMIT;
    for request in requests {
        let wanted = request.footprint.memory_types;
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
