//! Heaps and memory types.

use ash::vk::{self, MemoryPropertyFlags as Flags};
use serde::{Deserialize, Serialize};

const LOCAL: Flags = Flags::DEVICE_LOCAL;
const UNCACHED: Flags =
    Flags::from_raw(Flags::HOST_VISIBLE.as_raw() | Flags::HOST_COHERENT.as_raw());
const NON_COHERENT: Flags =
    Flags::from_raw(Flags::HOST_VISIBLE.as_raw() | Flags::HOST_CACHED.as_raw());

/// A device's memory. Each type behaves as its flags say: one that is not host-visible cannot be
/// mapped, and one that is not coherent is stale in each direction until flushed or invalidated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MemoryLayout {
    /// In the order of their indices. Every device of the process shares them.
    pub heaps: Vec<MemoryHeap>,
    /// In the order of their indices.
    pub types: Vec<MemoryType>,
}

/// A heap of a [`MemoryLayout`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MemoryHeap {
    /// An allocation that would take the heap past this fails.
    pub size: u64,
    /// What `VK_EXT_memory_budget` reports. It may be changed while a device is open.
    pub budget: u64,
}

/// A memory type of a [`MemoryLayout`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MemoryType {
    pub(crate) heap: usize,
    flags: u32,
    pub(crate) holds_images: bool,
}

impl MemoryHeap {
    /// A heap whose whole size is its budget.
    pub fn new(size: u64) -> Self {
        Self { size, budget: size }
    }
}

impl MemoryType {
    /// A type in the heap of that index, for any resource.
    pub fn new(heap: usize, flags: Flags) -> Self {
        Self { heap, flags: flags.as_raw(), holds_images: true }
    }

    /// Keeps images out of it.
    pub fn buffers_only(self) -> Self {
        Self { holds_images: false, ..self }
    }

    pub(crate) fn flags(self) -> Flags {
        Flags::from_raw(self.flags)
    }
}

impl MemoryLayout {
    /// A graphics card, with heaps of these sizes in this order: video memory that the host cannot
    /// see, system memory, and the window of video memory that it can see, uncached.
    ///
    /// The types are video, uncached system, cached system and window. Images can take any.
    pub fn discrete(video: u64, system: u64, window: u64) -> Self {
        let types =
            [(0, LOCAL), (1, UNCACHED), (1, UNCACHED | NON_COHERENT), (2, LOCAL | UNCACHED)];
        Self::new(&[video, system, window], types.map(|(heap, flags)| MemoryType::new(heap, flags)))
    }

    /// As [`discrete`](Self::discrete), but images take only video memory or a first type of system
    /// memory that has no flags.
    pub fn discrete_with_image_types(video: u64, system: u64, window: u64) -> Self {
        let mut layout = Self::discrete(video, system, window);
        layout.types[1..].iter_mut().for_each(|mappable| mappable.holds_images = false);
        layout.types.insert(0, MemoryType::new(1, Flags::empty()));
        layout
    }

    /// One heap, with a type that the host cannot see and one that is cached and coherent.
    pub fn unified(size: u64) -> Self {
        let types = [LOCAL, LOCAL | UNCACHED | NON_COHERENT];
        Self::new(&[size], types.map(|flags| MemoryType::new(0, flags)))
    }

    /// One heap, whose types are unmappable, coherent but uncached, and cached but not coherent.
    pub fn unified_non_coherent(size: u64) -> Self {
        let types = [LOCAL, LOCAL | UNCACHED, LOCAL | NON_COHERENT];
        Self::new(&[size], types.map(|flags| MemoryType::new(0, flags)))
    }

    /// The layout of [`Pose::discrete_memory`](crate::Pose).
    pub(crate) fn strict() -> Self {
        let host = |flags| MemoryType::new(1, flags).buffers_only();
        Self::new(&[4 << 30; 2], [MemoryType::new(0, LOCAL), host(NON_COHERENT), host(UNCACHED)])
    }

    fn new(heaps: &[u64], types: impl Into<Vec<MemoryType>>) -> Self {
        Self { heaps: heaps.iter().copied().map(MemoryHeap::new).collect(), types: types.into() }
    }

    pub(crate) fn properties(&self) -> vk::PhysicalDeviceMemoryProperties {
        let types = self.types.iter().map(|memory| vk::MemoryType {
            property_flags: memory.flags(),
            heap_index: memory.heap as u32,
        });
        let heaps = self.heaps.iter().enumerate().map(|(index, heap)| {
            let is_local =
                self.types.iter().any(|it| it.heap == index && it.flags().contains(LOCAL));
            let flags =
                if is_local { vk::MemoryHeapFlags::DEVICE_LOCAL } else { Default::default() };
            vk::MemoryHeap { size: heap.size, flags }
        });
        vk::PhysicalDeviceMemoryProperties::default()
            .memory_types(&types.collect::<Vec<_>>())
            .memory_heaps(&heaps.collect::<Vec<_>>())
    }
}
