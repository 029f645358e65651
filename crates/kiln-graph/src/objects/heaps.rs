//! The heaps of a graph, which the transients of all its plans take turns in.

use std::collections::BTreeMap;

use kiln_vulkan::{Gpu, Heap, MemoryRequirements, Result};

use crate::memory::HeapLayout;

/// Memory types, and a heap's number among those of a layout that have them.
type HeapKey = (u32, usize);

/// For each key, a heap that is large enough for any of some layouts.
#[derive(Default, PartialEq)]
pub(crate) struct HeapSizes(BTreeMap<HeapKey, MemoryRequirements>);

#[derive(Default)]
pub(crate) struct Heaps {
    sizes: HeapSizes,
    heaps: BTreeMap<HeapKey, Heap>,
}

impl Heaps {
    pub(crate) fn sizes<'a>(layouts: impl Iterator<Item = &'a HeapLayout>) -> HeapSizes {
        let mut sizes = BTreeMap::new();
        for (key, needs) in layouts.flat_map(keyed) {
            let most = sizes.entry(key).or_insert(needs);
            most.size = most.size.max(needs.size);
            most.alignment = most.alignment.max(needs.alignment);
        }
        HeapSizes(sizes)
    }

    pub(crate) fn new(gpu: &Gpu, sizes: HeapSizes) -> Result<Self> {
        let heaps = sizes.0.iter().map(|(&key, &needs)| Ok((key, gpu.heap(needs)?)));
        Ok(Self { heaps: heaps.collect::<Result<_>>()?, sizes })
    }

    pub(crate) fn have(&self, sizes: &HeapSizes) -> bool {
        self.sizes == *sizes
    }

    /// The heaps of one of the layouts that they were made for, in its order.
    pub(super) fn of(&self, layout: &HeapLayout) -> Vec<&Heap> {
        keyed(layout).map(|(key, _)| &self.heaps[&key]).collect()
    }
}

fn keyed(layout: &HeapLayout) -> impl Iterator<Item = (HeapKey, MemoryRequirements)> {
    let mut counts = BTreeMap::new();
    layout.heaps.iter().map(move |&needs| {
        let number = counts.entry(needs.memory_types).and_modify(|it| *it += 1).or_insert(0);
        ((needs.memory_types, *number), needs)
    })
}
