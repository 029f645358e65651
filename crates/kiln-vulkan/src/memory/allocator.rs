//! Device memory, through gpu-allocator.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use gpu_allocator::vulkan::{self as allocator, AllocationScheme, Allocator};
use gpu_allocator::{AllocationError, AllocationSizes, MemoryLocation};
use parking_lot::Mutex;

use crate::device::Device;
use crate::error::{Error, Result};

const MIB: u64 = 1 << 20;

/// How much device memory is in use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryStats {
    /// Buffers, textures and heaps that hold memory, including storage kept for reuse.
    pub allocations: u64,
    /// The bytes they take.
    pub used_bytes: u64,
    /// The bytes taken from the driver, in large blocks.
    pub reserved_bytes: u64,
}

/// A device's allocator. All memory that it maps is host-coherent, so nothing needs flushing.
pub(crate) struct Memory {
    allocator: Mutex<Allocator>,
    pub(crate) device: Device,
}

impl Memory {
    pub(crate) fn new(device: &Device) -> Result<Arc<Self>> {
        let allocator = Allocator::new(&allocator::AllocatorCreateDesc {
            instance: device.raw_instance().clone(),
            device: device.raw().clone(),
            physical_device: device.raw_physical(),
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(32 * MIB, 32 * MIB)
                .with_max_device_memblock_size(256 * MIB)
                .with_max_host_memblock_size(64 * MIB),
        });
        let allocator = Mutex::new(allocator.map_err(out_of_memory)?);
        Ok(Arc::new(Self { allocator, device: device.clone() }))
    }

    /// `linear` is true for buffers, which must not share a page with images.
    pub(crate) fn allocate(
        self: &Arc<Self>,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Arc<Allocation>> {
        let largest = self.device.capabilities().properties().vulkan11.max_memory_allocation_size;
        if requirements.size > largest {
            return Err(out_of_memory(AllocationError::OutOfMemory));
        }
        let inner = self.allocator.lock().allocate(&allocator::AllocationCreateDesc {
            name: "",
            requirements,
            location,
            linear,
            allocation_scheme: AllocationScheme::GpuAllocatorManaged,
        });
        Ok(Arc::new(Allocation { inner: inner.map_err(out_of_memory)?, memory: Arc::clone(self) }))
    }

    /// The memory types that are closest to the GPU.
    pub(crate) fn device_local_types(&self) -> u32 {
        // SAFETY: the physical device belongs to the instance.
        let properties = unsafe {
            (self.device.raw_instance())
                .get_physical_device_memory_properties(self.device.raw_physical())
        };
        (properties.memory_types_as_slice().iter().enumerate())
            .filter(|(_, ty)| ty.property_flags == vk::MemoryPropertyFlags::DEVICE_LOCAL)
            .fold(0, |types, (index, _)| types | 1 << index)
    }

    pub(crate) fn largest_allocation(&self, memory_types: u32) -> u64 {
        // SAFETY: the physical device belongs to the instance.
        let all = unsafe {
            (self.device.raw_instance())
                .get_physical_device_memory_properties(self.device.raw_physical())
        };
        let first = match memory_types & self.device_local_types() {
            0 => memory_types,
            preferred => preferred,
        };
        let ty = all.memory_types_as_slice().get(first.trailing_zeros() as usize);
        let heap = ty.map_or(0, |ty| all.memory_heaps[ty.heap_index as usize].size);
        heap.min(self.device.capabilities().properties().vulkan11.max_memory_allocation_size)
    }

    pub(crate) fn stats(&self) -> MemoryStats {
        let report = self.allocator.lock().generate_report();
        MemoryStats {
            allocations: report.allocations.len() as u64,
            used_bytes: report.total_allocated_bytes,
            reserved_bytes: report.total_capacity_bytes,
        }
    }
}

/// A range of device memory, freed on drop.
pub(crate) struct Allocation {
    inner: allocator::Allocation,
    memory: Arc<Memory>,
}

impl Allocation {
    /// The Vulkan memory, and where this range starts in it.
    pub(crate) fn raw(&self) -> (vk::DeviceMemory, u64) {
        // SAFETY: callers only bind resources within this range; none frees or maps the memory.
        (unsafe { self.inner.memory() }, self.inner.offset())
    }

    /// Null unless the host can see the memory.
    pub(crate) fn mapped(&self) -> *mut u8 {
        self.inner.mapped_ptr().map_or(std::ptr::null_mut(), |pointer| pointer.as_ptr().cast())
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        if let Err(error) = self.memory.allocator.lock().free(std::mem::take(&mut self.inner)) {
            tracing::error!(%error, "device memory could not be freed");
        }
    }
}

fn out_of_memory(error: AllocationError) -> Error {
    tracing::debug!(%error, "allocation failed");
    let call = match error {
        AllocationError::FailedToMap(_) => "vkMapMemory",
        _ => "vkAllocateMemory",
    };
    Error::OutOfMemory { call }
}

/// Where in a heap a resource is.
pub(crate) struct HeapSlice {
    pub(crate) heap: Arc<Allocation>,
    pub(crate) range: Range<u64>,
}
