//! Device memory: choosing its type, and keeping within each heap's budget.
//!
//! gpu-allocator cuts allocations from large blocks. It tries one type and one size of block, so
//! Kiln gives it one type at a time and decides what to try next: the exact size, then the same
//! after freeing idle memory, then the other heaps, and last of all beyond the budgets.

use std::ops::Range;
use std::sync::Arc;

use ash::{ext, vk};
use gpu_allocator::vulkan::{self as blocks, AllocationScheme};
use gpu_allocator::{AllocationError, AllocationSizes, MemoryLocation};

use super::memory_types::MemoryUsage;
use super::request::MemoryRequest;
use super::stats::{MemoryHeapStats, MemoryStats};
use crate::capability::Capability;
use crate::device::Device;
use crate::error::{Error, Result, VkResultExt};
use crate::shader::lock::{Mutex, Rank};

const MIB: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Budget {
    Keep,
    Exceed,
}

pub(super) struct Allocator {
    types: Mutex<Vec<TypeState>>,
    properties: vk::PhysicalDeviceMemoryProperties,
    pub(super) device: Device,
}

/// What has been allocated in one memory type.
#[derive(Default)]
struct TypeState {
    /// Made at its first use.
    blocks: Option<blocks::Allocator>,
    stats: MemoryStats,
    /// Allocations that are a whole Vulkan allocation, of which devices allow few.
    dedicated: u32,
}

impl Allocator {
    pub(super) fn new(device: &Device) -> Arc<Self> {
        // SAFETY: the physical device belongs to the instance.
        let properties = unsafe {
            device.raw_instance().get_physical_device_memory_properties(device.raw_physical())
        };
        let types = properties.memory_types_as_slice().iter().map(|_| TypeState::default());
        let types = Mutex::new(Rank::Allocator, types.collect());
        Arc::new(Self { types, properties, device: device.clone() })
    }

    /// Calls `free_idle` before it settles for a slower heap.
    pub(super) fn allocate(
        self: &Arc<Self>,
        request: MemoryRequest,
        free_idle: impl FnOnce(),
    ) -> Result<Arc<Allocation>> {
        let order = request
            .usage
            .choose(self.properties.memory_types_as_slice(), request.needs.memory_type_bits);
        let fits = request.needs.size <= self.largest_allocation();
        let Some(&best) = order.first().filter(|_| fits) else { return Err(NO_MEMORY) };
        let attempt = |index, budget| {
            self.allocate_in(index, self.heap_of(index) != self.heap_of(best), request, budget)
        };
        let allocation = attempt(best, Budget::Keep).or_else(|first| {
            free_idle();
            let mut rest = [Budget::Keep, Budget::Exceed]
                .into_iter()
                .flat_map(|budget| order.iter().map(move |&index| (index, budget)));
            rest.find_map(|(index, budget)| attempt(index, budget).ok()).ok_or(first)
        })?;
        if allocation.has_spilled {
            tracing::debug!(size = request.needs.size, usage = ?request.usage, "memory spilled to another heap");
        }
        Ok(Arc::new(allocation))
    }

    fn allocate_in(
        self: &Arc<Self>,
        index: usize,
        has_spilled: bool,
        mut request: MemoryRequest,
        budget: Budget,
    ) -> Result<Allocation> {
        let limits = self.device.capabilities().limits();
        request.needs.memory_type_bits = 1 << index;
        if self.needs_invalidation(index) {
            // Whole atoms, so that invalidating one allocation touches no other.
            request.needs.alignment = request.needs.alignment.max(limits.non_coherent_atom_size);
            request.needs.size = request.needs.size.next_multiple_of(limits.non_coherent_atom_size);
            request.dedicated_to = None;
        }
        let (types, size) = (&mut *self.types.lock(), request.needs.size);
        let has_room = |types: &[TypeState], bytes: u64| {
            budget == Budget::Exceed || {
                let heap = self.heaps_with(types)[self.heap_of(index)];
                heap.usage.saturating_add(bytes) <= heap.budget
            }
        };
        let dedicated: u32 = types.iter().map(|state| state.dedicated).sum();
        let most = limits.max_memory_allocation_count;
        let dedicated_to = request.dedicated_to.filter(|_| dedicated < most / 4);

        let mut outcome = Err(NO_MEMORY);
        let MemoryStats { reserved_bytes, used_bytes, .. } = types[index].stats;
        let may_fit = reserved_bytes - used_bytes >= size;
        if dedicated_to.is_none() && (may_fit || has_room(types, size.max(self.block_size(index))))
        {
            outcome =
                self.cut(&mut types[index], index, request, AllocationScheme::GpuAllocatorManaged);
            // Whether that takes a new block, and how large, shows only afterwards.
            let is_over = types[index].stats.reserved_bytes > reserved_bytes && !has_room(types, 0);
            if is_over && let Ok(inner) = std::mem::replace(&mut outcome, Err(NO_MEMORY)) {
                types[index].free(inner);
                types[index].free_empty_block();
            }
        }
        if outcome.is_err() && dedicated < most / 2 && has_room(types, size) {
            // With no resource named, this is an ordinary allocation of the exact size.
            let exact = AllocationScheme::DedicatedBuffer(vk::Buffer::null());
            outcome = self.cut(&mut types[index], index, request, dedicated_to.unwrap_or(exact));
        }
        let inner = outcome?;
        types[index].stats.spilled_bytes += if has_spilled { size } else { 0 };
        Ok(Allocation { inner, memory_type: index, has_spilled, allocator: Arc::clone(self) })
    }

    fn cut(
        &self,
        state: &mut TypeState,
        index: usize,
        request: MemoryRequest,
        allocation_scheme: AllocationScheme,
    ) -> Result<blocks::Allocation> {
        let blocks = match &mut state.blocks {
            Some(blocks) => blocks,
            none => none.insert(self.new_blocks(index)?),
        };
        let desc = blocks::AllocationCreateDesc {
            name: "",
            requirements: request.needs,
            location: MemoryLocation::Unknown,
            linear: request.is_linear,
            allocation_scheme,
        };
        let inner = blocks.allocate(&desc).map_err(out_of_memory)?;
        state.stats.reserved_bytes = blocks.capacity();
        state.stats.allocations += 1;
        state.stats.used_bytes += inner.size();
        state.dedicated += u32::from(inner.is_dedicated());
        Ok(inner)
    }

    fn new_blocks(&self, index: usize) -> Result<blocks::Allocator> {
        let (first, largest) = (self.block_size(index), self.heap_share(index));
        let blocks = blocks::Allocator::new(&blocks::AllocatorCreateDesc {
            instance: self.device.raw_instance().clone(),
            device: self.device.raw().clone(),
            physical_device: self.device.raw_physical(),
            debug_settings: Default::default(),
            buffer_device_address: self.device.capabilities().has(Capability::DeviceAddress),
            allocation_sizes: AllocationSizes::new(first, first)
                .with_max_device_memblock_size(largest.min(256 * MIB))
                .with_max_host_memblock_size(largest.min(64 * MIB)),
        });
        blocks.map_err(out_of_memory)
    }

    /// The size of a type's first block. Later ones double.
    fn block_size(&self, index: usize) -> u64 {
        self.heap_share(index).min(32 * MIB)
    }

    /// No block takes more of its heap than this. gpu-allocator wants multiples of 4 MiB.
    fn heap_share(&self, index: usize) -> u64 {
        (self.properties.memory_heaps[self.heap_of(index)].size / 16 / (4 * MIB)).max(1) * 4 * MIB
    }

    fn heap_of(&self, index: usize) -> usize {
        self.properties.memory_types[index].heap_index as usize
    }

    fn needs_invalidation(&self, index: usize) -> bool {
        use vk::MemoryPropertyFlags as Flags;
        let flags = self.properties.memory_types[index].property_flags;
        flags.contains(Flags::HOST_VISIBLE) && !flags.contains(Flags::HOST_COHERENT)
    }

    fn largest_allocation(&self) -> u64 {
        self.device.capabilities().properties().vulkan11.max_memory_allocation_size
    }

    /// The largest allocation among the `allowed` types that fits the heap which is tried first.
    pub(super) fn largest_unspilled(&self, allowed: u32) -> u64 {
        let order = MemoryUsage::Device.choose(self.properties.memory_types_as_slice(), allowed);
        let heap = order.first().map(|&best| self.properties.memory_heaps[self.heap_of(best)]);
        heap.map_or(0, |heap| heap.size.min(self.largest_allocation()))
    }

    /// Returns to the driver the block that each type keeps when it holds nothing.
    pub(super) fn free_empty_blocks(&self) {
        self.types.lock().iter_mut().for_each(TypeState::free_empty_block);
    }

    pub(super) fn stats(&self) -> MemoryStats {
        self.types.lock().iter().fold(MemoryStats::default(), |all, state| sum(all, state.stats))
    }

    pub(super) fn heaps(&self) -> Vec<MemoryHeapStats> {
        self.heaps_with(&self.types.lock())
    }

    fn heaps_with(&self, types: &[TypeState]) -> Vec<MemoryHeapStats> {
        let mut reported = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
        if self.device.capabilities().features.extensions().contains(&ext::memory_budget::NAME) {
            let mut chain = vk::PhysicalDeviceMemoryProperties2::default().push_next(&mut reported);
            let (instance, physical) = (self.device.raw_instance(), self.device.raw_physical());
            // SAFETY: the physical device belongs to the instance, and has the extension.
            unsafe { instance.get_physical_device_memory_properties2(physical, &mut chain) };
        }
        let heap = |(at, heap): (usize, &vk::MemoryHeap)| {
            let own = types.iter().enumerate().filter(|&(index, _)| self.heap_of(index) == at);
            let kiln = own.fold(MemoryStats::default(), |all, (_, state)| sum(all, state.stats));
            let budget = Some(reported.heap_budget[at]).filter(|&budget| budget > 0);
            MemoryHeapStats {
                size: heap.size,
                budget: budget.map_or(heap.size, |budget| budget.min(heap.size)),
                usage: reported.heap_usage[at].max(kiln.reserved_bytes),
                is_device_local: heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL),
                kiln,
            }
        };
        self.properties.memory_heaps_as_slice().iter().enumerate().map(heap).collect()
    }
}

impl TypeState {
    fn free(&mut self, inner: blocks::Allocation) {
        self.stats.allocations -= 1;
        self.stats.used_bytes -= inner.size();
        self.dedicated -= u32::from(inner.is_dedicated());
        if let Some(blocks) = &mut self.blocks {
            if let Err(error) = blocks.free(inner) {
                tracing::error!(%error, "device memory could not be freed");
            }
            self.stats.reserved_bytes = blocks.capacity();
        }
    }

    fn free_empty_block(&mut self) {
        if self.stats.allocations == 0 {
            *self = Self::default();
        }
    }
}

fn sum(a: MemoryStats, b: MemoryStats) -> MemoryStats {
    MemoryStats {
        allocations: a.allocations + b.allocations,
        used_bytes: a.used_bytes + b.used_bytes,
        reserved_bytes: a.reserved_bytes + b.reserved_bytes,
        spilled_bytes: a.spilled_bytes + b.spilled_bytes,
    }
}

const NO_MEMORY: Error = Error::OutOfMemory { call: "vkAllocateMemory" };

fn out_of_memory(error: AllocationError) -> Error {
    tracing::debug!(%error, "allocation failed");
    match error {
        AllocationError::FailedToMap(_) => Error::OutOfMemory { call: "vkMapMemory" },
        _ => NO_MEMORY,
    }
}

/// A range of device memory, freed on drop.
pub(crate) struct Allocation {
    inner: blocks::Allocation,
    pub(crate) memory_type: usize,
    has_spilled: bool,
    allocator: Arc<Allocator>,
}

impl Allocation {
    /// The Vulkan memory, and where this range starts in it.
    pub(crate) fn raw(&self) -> (vk::DeviceMemory, u64) {
        // SAFETY: callers only bind resources within this range; none frees or maps the memory.
        (unsafe { self.inner.memory() }, self.inner.offset())
    }

    pub(crate) fn size(&self) -> u64 {
        self.inner.size()
    }

    /// Null unless the host can see the memory.
    pub(super) fn mapped(&self) -> *mut u8 {
        self.inner.mapped_ptr().map_or(std::ptr::null_mut(), |pointer| pointer.as_ptr().cast())
    }

    /// Lets the host see what the GPU has written to `bytes` of this, which the host never writes.
    pub(super) fn invalidate(&self, bytes: Range<u64>) -> Result<()> {
        if bytes.is_empty() || !self.allocator.needs_invalidation(self.memory_type) {
            return Ok(());
        }
        let (device, (memory, offset)) = (&self.allocator.device, self.raw());
        let atom = device.capabilities().limits().non_coherent_atom_size;
        let (start, end) = (bytes.start / atom * atom, bytes.end.next_multiple_of(atom));
        let range = vk::MappedMemoryRange::default()
            .memory(memory)
            .offset(offset + start)
            .size(end - start);
        // SAFETY: the memory is mapped, and this allocation is of whole atoms.
        unsafe { device.raw().invalidate_mapped_memory_ranges(&[range]) }
            .or_fail("vkInvalidateMappedMemoryRanges")
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        let state = &mut self.allocator.types.lock()[self.memory_type];
        state.stats.spilled_bytes -= if self.has_spilled { self.inner.size() } else { 0 };
        state.free(std::mem::take(&mut self.inner));
    }
}
