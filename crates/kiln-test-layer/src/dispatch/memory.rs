//! A device's allocations, in the memory types that it poses as having.
//!
//! Every posed type is really the driver's first coherent one. What differs is what a mapping
//! gives: the driver's own, a copy that only flushes and invalidations keep in step with it, or a
//! second address for the same pages at which reads are counted.
//!
//! Filling whole allocations would take longer than most tests, so new memory is overwritten when
//! a resource is first bound to it. What the host wrote there before that is lost.

use std::{collections::HashMap, ffi::c_void, sync::atomic::Ordering::Relaxed};

use ash::{
    prelude::VkResult,
    vk::{self, MemoryPropertyFlags as Flags},
};
use parking_lot::Mutex;

use crate::{
    ffi::find_in_chain,
    noop_driver::readback,
    page_watch::{PageWatch, SharedPages},
    pose::{MemoryLayout, Pose},
    settings::Settings,
    state::{self, UNCACHED_PAGES_READ},
};

/// Each byte of memory that nothing has written.
pub(super) const UNWRITTEN: u8 = 0xCD;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Resource {
    Buffer,
    Image,
}

pub(crate) struct Memory {
    /// The real memory type behind every posed one, and behind the layer's own resources.
    pub coherent_type: u32,
    pub prefers_dedicated_from: Option<u64>,
    pub counts_uncached_reads: bool,
    real: vk::PhysicalDeviceMemoryProperties,
    posed: Option<MemoryLayout>,
    large_alignments: bool,
    scribbles: bool,
    allocations: Mutex<HashMap<vk::DeviceMemory, Allocation>>,
}

struct Allocation {
    size: u64,
    heap: usize,
    flags: Flags,
    is_dedicated: bool,
    /// Where the last byte that any resource has been bound to ends.
    bound: u64,
    real_address: usize,
    is_real_type_coherent: bool,
    /// If it poses as mappable but not coherent.
    cache: Option<HostCache>,
    /// While mapped, if reads are counted. It is dropped before the pages that it watches.
    watch: Option<PageWatch>,
    /// Imported by the driver, if reads are counted.
    shared: Option<SharedPages>,
}

impl Allocation {
    /// The driver's own mapping, which lasts until the memory is freed.
    ///
    /// # Safety
    /// This is the record of `memory`, whose real type the host can see.
    unsafe fn real(&mut self, device: &ash::Device, memory: vk::DeviceMemory) -> VkResult<*mut u8> {
        if self.real_address == 0 {
            // SAFETY: as the caller promises.
            let mapped =
                unsafe { device.map_memory(memory, 0, vk::WHOLE_SIZE, Default::default()) };
            self.real_address = mapped? as usize;
        }
        Ok(self.real_address as _)
    }
}

/// What the host sees of non-coherent memory.
struct HostCache(Vec<u8>);

impl HostCache {
    /// At least any device's `minMemoryMapAlignment`.
    const ALIGNMENT: usize = 4096;

    fn new(size: u64) -> Self {
        Self(vec![0; size as usize + Self::ALIGNMENT])
    }

    fn at(&mut self, offset: u64) -> *mut u8 {
        let start = self.0.as_mut_ptr();
        start.wrapping_add(start.align_offset(Self::ALIGNMENT) + offset as usize)
    }
}

impl Memory {
    pub(crate) fn new(real: vk::PhysicalDeviceMemoryProperties, settings: &Settings) -> Self {
        let is_coherent = |it: &vk::MemoryType| it.property_flags.contains(Flags::HOST_COHERENT);
        let coherent_type = real.memory_types_as_slice().iter().position(is_coherent).unwrap_or(0);
        Self {
            coherent_type: coherent_type as u32,
            prefers_dedicated_from: settings.prefers_dedicated_from(),
            counts_uncached_reads: settings.count_uncached_reads,
            real,
            posed: settings.memory(),
            large_alignments: settings.pose.large_alignments,
            scribbles: settings.scribble && readback::executes_commands(),
            allocations: Mutex::default(),
        }
    }

    pub(crate) fn restrict(&self, resource: Resource, requirements: &mut vk::MemoryRequirements) {
        if let Some(layout) = &self.posed {
            let types = layout.types.iter().enumerate();
            let allowed = types.filter(|(_, it)| it.holds_images || resource == Resource::Buffer);
            requirements.memory_type_bits = allowed.map(|(index, _)| 1 << index).sum();
        }
        if self.large_alignments {
            requirements.alignment = requirements.alignment.max(match resource {
                Resource::Buffer => Pose::BUFFER_ALIGNMENT,
                Resource::Image => Pose::IMAGE_ALIGNMENT,
            });
        }
    }

    /// # Safety
    /// As for `vkAllocateMemory` on `device`, whose memory this is.
    pub(crate) unsafe fn allocate(
        &self,
        device: &ash::Device,
        info: &vk::MemoryAllocateInfo,
        allocator: Option<&vk::AllocationCallbacks>,
    ) -> VkResult<vk::DeviceMemory> {
        let (size, index) = (info.allocation_size, info.memory_type_index as usize);
        let mut real_info = *info;
        let (heap, flags, heap_size) = match &self.posed {
            Some(layout) => {
                real_info.memory_type_index = self.coherent_type;
                let posed = layout.types[index];
                (posed.heap, posed.flags(), layout.heaps[posed.heap].size)
            }
            None => {
                let real = self.real.memory_types[index];
                (real.heap_index as usize, real.property_flags, u64::MAX)
            }
        };
        if !state::lock().report.reserve(heap, size, heap_size) {
            return Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY);
        }

        let is_watched = self.counts_uncached_reads
            && flags.contains(Flags::HOST_COHERENT)
            && !flags.contains(Flags::HOST_CACHED);
        let shared = is_watched.then(|| SharedPages::new(size as usize)).flatten();
        let mut import = vk::ImportMemoryHostPointerInfoEXT::default()
            .handle_type(vk::ExternalMemoryHandleTypeFlags::HOST_ALLOCATION_EXT);
        if let Some(shared) = &shared {
            (import.p_next, import.p_host_pointer) = (info.p_next, shared.addresses()[0]);
            real_info.p_next = (&raw const import).cast();
            real_info.allocation_size = shared.size() as u64;
        }
        // SAFETY: the caller's request goes on, in a type that the driver has. Imported pages
        // outlive the allocation.
        unsafe {
            let memory = device.allocate_memory(&real_info, allocator);
            let memory = memory.inspect_err(|_| state::lock().report.release(heap, size))?;
            let real_type = self.real.memory_types[real_info.memory_type_index as usize];
            let dedicated = find_in_chain::<vk::MemoryDedicatedAllocateInfo>(info.p_next);
            let is_dedicated = dedicated.is_some_and(|dedicated| {
                ((*dedicated).image, (*dedicated).buffer) != Default::default()
            });
            state::lock().report.note_peaks();
            state::lock().report.dedicated_allocations += u64::from(is_dedicated);
            let is_stale = self.posed.is_some()
                && flags & (Flags::HOST_VISIBLE | Flags::HOST_COHERENT) == Flags::HOST_VISIBLE;
            let allocation = Allocation {
                size,
                heap,
                flags,
                is_dedicated,
                bound: 0,
                real_address: 0,
                is_real_type_coherent: real_type.property_flags.contains(Flags::HOST_COHERENT),
                cache: is_stale.then(|| HostCache::new(size)),
                watch: None,
                shared,
            };
            self.allocations.lock().insert(memory, allocation);
            Ok(memory)
        }
    }

    /// Prepares a range for the resource that is about to be bound to it.
    ///
    /// # Safety
    /// `memory` is an allocation of `device`, whose memory this is.
    pub(crate) unsafe fn bind(
        &self,
        device: &ash::Device,
        memory: vk::DeviceMemory,
        offset: u64,
        size: u64,
    ) -> VkResult<()> {
        let mut allocations = self.allocations.lock();
        let Some(allocation) = allocations.get_mut(&memory) else { return Ok(()) };
        if self.prefers_dedicated_from.is_some_and(|least| size >= least)
            && !allocation.is_dedicated
        {
            state::lock().report.ignored_dedicated_preferences += 1;
        }
        let start = allocation.bound;
        allocation.bound = (offset + size).clamp(start, allocation.size);
        let new_bytes = (allocation.bound - start) as usize;
        // SAFETY: the bytes are within the allocation, and no resource has been bound to them.
        unsafe {
            if let Some(cache) = &mut allocation.cache {
                cache.at(start).write_bytes(UNWRITTEN, new_bytes);
            }
            if self.scribbles && allocation.is_real_type_coherent {
                allocation
                    .real(device, memory)?
                    .add(start as usize)
                    .write_bytes(UNWRITTEN, new_bytes);
            }
        }
        Ok(())
    }

    /// Forgets an allocation, around the call that gives it back to the driver.
    pub(crate) fn free(&self, memory: vk::DeviceMemory, free_in_driver: impl FnOnce()) {
        let allocation = self.allocations.lock().remove(&memory);
        free_in_driver();
        if let Some(Allocation { heap, size, .. }) = allocation {
            state::lock().report.release(heap, size);
        }
    }

    /// The host's address for the start of an allocation.
    ///
    /// # Safety
    /// As for `vkMapMemory` on `device`, whose memory this is.
    pub(crate) unsafe fn map(
        &self,
        device: &ash::Device,
        memory: vk::DeviceMemory,
    ) -> VkResult<*mut c_void> {
        let mut allocations = self.allocations.lock();
        let mappable =
            allocations.get_mut(&memory).filter(|it| it.flags.contains(Flags::HOST_VISIBLE));
        let allocation = mappable.ok_or(vk::Result::ERROR_MEMORY_MAP_FAILED)?;
        // SAFETY: as the caller promises.
        let real = unsafe { allocation.real(device, memory) }?;
        if let Some(shared) = &allocation.shared {
            let [_, host] = shared.addresses();
            // SAFETY: the pages outlive the watch, and both calls are fit for a signal handler.
            allocation.watch = Some(unsafe {
                readback::is_awaited();
                PageWatch::new(host, shared.size(), || {
                    UNCACHED_PAGES_READ.fetch_add(1, Relaxed);
                    readback::note();
                })
            });
            Ok(host)
        } else {
            Ok(allocation.cache.as_mut().map_or(real, |cache| cache.at(0)).cast())
        }
    }

    pub(crate) fn unmap(&self, memory: vk::DeviceMemory) {
        if let Some(allocation) = self.allocations.lock().get_mut(&memory) {
            allocation.watch = None;
        }
    }

    /// Calls `copy` with the host's and the device's address, and the size, of each range of
    /// non-coherent memory.
    pub(crate) fn for_each_cached(
        &self,
        ranges: &[vk::MappedMemoryRange],
        copy: impl Fn(*mut u8, *mut u8, usize),
    ) {
        for range in ranges {
            let mut allocations = self.allocations.lock();
            if let Some(Allocation { size, cache: Some(cache), real_address: real @ 1.., .. }) =
                allocations.get_mut(&range.memory)
            {
                let start = range.offset.min(*size);
                copy(
                    cache.at(start),
                    (*real + start as usize) as _,
                    range.size.min(*size - start) as usize,
                );
            }
        }
    }
}
