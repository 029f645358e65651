//! Device memory: how much there is, and the memory types of a discrete GPU.

use std::{collections::HashMap, ffi::c_void};

use ash::{
    prelude::VkResult,
    vk::{self, Handle, MemoryPropertyFlags as Flags},
};
use parking_lot::Mutex;

use crate::{
    Call, Object,
    chain::{Allocator, Device, items, status},
    state,
};

pub(super) const BUFFER_ALIGNMENT: u64 = 256;
pub(super) const IMAGE_ALIGNMENT: u64 = 64 << 10;

const DEVICE_LOCAL: u32 = 0;
const NON_COHERENT: u32 = 1;
const COHERENT: u32 = 2;

pub(super) fn discrete_properties() -> vk::PhysicalDeviceMemoryProperties {
    let mut types = [vk::MemoryType::default(); 3];
    for (index, heap_index, property_flags) in [
        (DEVICE_LOCAL, 0, Flags::DEVICE_LOCAL),
        (NON_COHERENT, 1, Flags::HOST_VISIBLE | Flags::HOST_CACHED),
        (COHERENT, 1, Flags::HOST_VISIBLE | Flags::HOST_COHERENT),
    ] {
        types[index as usize] = vk::MemoryType { property_flags, heap_index };
    }
    let heap = |flags| vk::MemoryHeap { size: 4 << 30, flags };
    vk::PhysicalDeviceMemoryProperties::default().memory_types(&types).memory_heaps(&[
        heap(vk::MemoryHeapFlags::DEVICE_LOCAL),
        heap(vk::MemoryHeapFlags::empty()),
    ])
}

/// A device's allocations.
pub(crate) struct Memory {
    /// The real memory type behind every posed one, and behind scripted swapchains.
    pub coherent_type: u32,
    discrete: bool,
    large_alignments: bool,
    allocations: Mutex<HashMap<vk::DeviceMemory, Allocation>>,
}

struct Allocation {
    size: u64,
    memory_type: u32,
    cache: Option<HostCache>,
}

/// What the host sees of mapped non-coherent memory.
struct HostCache {
    pages: Vec<Page>,
    real_address: usize,
}

#[derive(Clone)]
#[repr(C, align(4096))]
struct Page([u8; 4096]);

impl Memory {
    pub(crate) fn new(real: &vk::PhysicalDeviceMemoryProperties) -> Self {
        let coherent =
            |memory: &vk::MemoryType| memory.property_flags.contains(Flags::HOST_COHERENT);
        let pose = &state::lock().settings.pose;
        Self {
            coherent_type: real.memory_types_as_slice().iter().position(coherent).unwrap_or(0)
                as u32,
            discrete: pose.discrete_memory,
            large_alignments: pose.large_alignments,
            allocations: Mutex::default(),
        }
    }

    fn pose(&self, requirements: &mut vk::MemoryRequirements, alignment: u64, types: &[u32]) {
        if self.discrete {
            requirements.memory_type_bits = types.iter().map(|index| 1 << index).sum();
        }
        if self.large_alignments {
            requirements.alignment = requirements.alignment.max(alignment);
        }
    }

    fn pose_buffer(&self, requirements: &mut vk::MemoryRequirements) {
        self.pose(requirements, BUFFER_ALIGNMENT, &[DEVICE_LOCAL, NON_COHERENT, COHERENT]);
    }

    fn pose_image(&self, requirements: &mut vk::MemoryRequirements) {
        self.pose(requirements, IMAGE_ALIGNMENT, &[DEVICE_LOCAL]);
    }

    /// Calls `copy` with the host's and the device's address, and the size, of each range.
    fn synchronize(
        &self,
        ranges: &[vk::MappedMemoryRange],
        copy: impl Fn(*mut u8, *mut u8, usize),
    ) {
        for range in ranges {
            let mut allocations = self.allocations.lock();
            if let Some(Allocation { size, cache: Some(cache), .. }) =
                allocations.get_mut(&range.memory)
            {
                let start = range.offset.min(*size);
                let host = cache.pages.as_mut_ptr().cast::<u8>().wrapping_add(start as usize);
                let real = (cache.real_address + start as usize) as *mut u8;
                copy(host, real, range.size.min(*size - start) as usize);
            }
        }
    }
}

pub(crate) unsafe extern "system" fn allocate(
    handle: vk::Device,
    info: *const vk::MemoryAllocateInfo,
    allocator: Allocator,
    out: *mut vk::DeviceMemory,
) -> vk::Result {
    // SAFETY: the caller's arguments go on, with a memory type that the driver has.
    status(|| unsafe {
        let (device, mut info) = (Device::of(handle), *info);
        device.attempt(Call::vkAllocateMemory)?;
        let (size, memory_type) = (info.allocation_size, info.memory_type_index);
        if device.memory.discrete {
            info.memory_type_index = device.memory.coherent_type;
        }
        *out = device.raw.allocate_memory(&info, allocator.as_ref())?;
        device
            .memory
            .allocations
            .lock()
            .insert(*out, Allocation { size, memory_type, cache: None });
        state::created(Object::DeviceMemory);
        let report = &mut state::lock().report;
        report.memory_bytes += size;
        report.peak_memory_bytes = report.peak_memory_bytes.max(report.memory_bytes);
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn free(
    handle: vk::Device,
    memory: vk::DeviceMemory,
    allocator: Allocator,
) {
    // SAFETY: the caller's arguments go on unchanged.
    unsafe {
        let device = Device::of(handle);
        let freed = device.memory.allocations.lock().remove(&memory);
        state::lock().report.memory_bytes -= freed.map_or(0, |allocation| allocation.size);
        device.destroy(Call::vkFreeMemory, Object::DeviceMemory, memory.as_raw(), allocator);
    }
}

pub(crate) unsafe extern "system" fn map(
    handle: vk::Device,
    memory: vk::DeviceMemory,
    offset: u64,
    size: u64,
    flags: vk::MemoryMapFlags,
    out: *mut *mut c_void,
) -> vk::Result {
    // SAFETY: the caller gets either the driver's mapping or a copy of the whole allocation.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkMapMemory)?;
        let mut allocations = device.memory.allocations.lock();
        let posed = allocations.get_mut(&memory).filter(|_| device.memory.discrete);
        *out = match posed {
            Some(Allocation { memory_type: DEVICE_LOCAL, .. }) => {
                return Err(vk::Result::ERROR_MEMORY_MAP_FAILED);
            }
            Some(Allocation { memory_type: NON_COHERENT, size, cache }) => {
                let real_address = device.raw.map_memory(memory, 0, *size, flags)? as usize;
                let pages = vec![Page([0xCD; _]); (*size as usize).div_ceil(size_of::<Page>())];
                let pages = &mut cache.insert(HostCache { pages, real_address }).pages;
                pages.as_mut_ptr().byte_add(offset as usize).cast()
            }
            _ => device.raw.map_memory(memory, offset, size, flags)?,
        };
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn unmap(handle: vk::Device, memory: vk::DeviceMemory) {
    state::count(Call::vkUnmapMemory);
    // SAFETY: the caller's arguments go on unchanged.
    unsafe {
        let device = Device::of(handle);
        device.memory.allocations.lock().entry(memory).and_modify(|mapped| mapped.cache = None);
        device.raw.unmap_memory(memory);
    }
}

/// # Safety
/// As for `call`, which flushes or invalidates `ranges`.
unsafe fn synchronize(
    handle: vk::Device,
    call: Call,
    ranges: &[vk::MappedMemoryRange],
) -> VkResult<()> {
    // SAFETY: both addresses are mapped for the size given, and both calls have one signature.
    unsafe {
        let device = Device::of(handle);
        device.attempt(call)?;
        device.memory.synchronize(ranges, |host, real, size| match call {
            Call::vkFlushMappedMemoryRanges => real.copy_from(host, size),
            _ => host.copy_from(real, size),
        });
        let next = device.next::<vk::PFN_vkFlushMappedMemoryRanges>(call);
        next(handle, ranges.len() as u32, ranges.as_ptr()).result()
    }
}

pub(crate) unsafe extern "system" fn flush(
    handle: vk::Device,
    count: u32,
    ranges: *const vk::MappedMemoryRange,
) -> vk::Result {
    // SAFETY: the caller's arguments go on unchanged.
    status(|| unsafe { synchronize(handle, Call::vkFlushMappedMemoryRanges, items(ranges, count)) })
}

pub(crate) unsafe extern "system" fn invalidate(
    handle: vk::Device,
    count: u32,
    ranges: *const vk::MappedMemoryRange,
) -> vk::Result {
    let call = Call::vkInvalidateMappedMemoryRanges;
    // SAFETY: the caller's arguments go on unchanged.
    status(|| unsafe { synchronize(handle, call, items(ranges, count)) })
}

macro_rules! requirement_hooks {
    ($($hook:ident($call:ident, $subject:ty, $out:ident $(.$field:ident)?) => $pose:ident;)*) => {$(
        pub(crate) unsafe extern "system" fn $hook(
            handle: vk::Device,
            subject: $subject,
            out: *mut vk::$out,
        ) {
            state::count(Call::$call);
            // SAFETY: the driver fills in the caller's structure, which is then made stricter.
            unsafe {
                let device = Device::of(handle);
                device.next::<pastey::paste!(vk::[<PFN_ $call>])>(Call::$call)(handle, subject, out);
                device.memory.$pose(&mut (*out)$(.$field)?);
            }
        }
    )*};
}

requirement_hooks! {
    buffer_requirements(vkGetBufferMemoryRequirements, vk::Buffer, MemoryRequirements)
        => pose_buffer;
    image_requirements(vkGetImageMemoryRequirements, vk::Image, MemoryRequirements) => pose_image;
    buffer_requirements2(vkGetBufferMemoryRequirements2, *const vk::BufferMemoryRequirementsInfo2,
        MemoryRequirements2.memory_requirements) => pose_buffer;
    image_requirements2(vkGetImageMemoryRequirements2, *const vk::ImageMemoryRequirementsInfo2,
        MemoryRequirements2.memory_requirements) => pose_image;
    planned_buffer_requirements(vkGetDeviceBufferMemoryRequirements,
        *const vk::DeviceBufferMemoryRequirements, MemoryRequirements2.memory_requirements)
        => pose_buffer;
    planned_image_requirements(vkGetDeviceImageMemoryRequirements,
        *const vk::DeviceImageMemoryRequirements, MemoryRequirements2.memory_requirements)
        => pose_image;
}
