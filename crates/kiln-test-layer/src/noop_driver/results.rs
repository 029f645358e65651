//! The calls through which a program could see results: queries and mapped memory.

use std::{collections::HashMap, ffi::c_void, sync::LazyLock};

use ash::vk;
use parking_lot::Mutex;

use super::{readback, wrapped};
use crate::{ffi::status, page_watch::PageWatch};

/// An allocation's size, and the watch for reads from it while it is mapped.
type Allocation = (u64, Option<PageWatch>);

static MEMORY: LazyLock<Mutex<HashMap<vk::DeviceMemory, Allocation>>> =
    LazyLock::new(Mutex::default);

/// Every query is ready, and has the one value zero.
pub(super) unsafe extern "system" fn query_results(
    _: vk::Device,
    _: vk::QueryPool,
    _first: u32,
    count: u32,
    size: usize,
    out: *mut c_void,
    stride: u64,
    flags: vk::QueryResultFlags,
) -> vk::Result {
    readback::note();
    let width = if flags.contains(vk::QueryResultFlags::TYPE_64) { 8 } else { 4 };
    // SAFETY: the caller passes room for `size` bytes.
    let bytes = unsafe {
        out.write_bytes(0, size);
        std::slice::from_raw_parts_mut(out.cast::<u8>(), size)
    };
    if flags.contains(vk::QueryResultFlags::WITH_AVAILABILITY) {
        (0..count as usize).for_each(|query| bytes[query * stride as usize + width] = 1);
    }
    vk::Result::SUCCESS
}

pub(super) unsafe extern "system" fn allocate_memory(
    device: vk::Device,
    info: *const vk::MemoryAllocateInfo,
    allocator: *const vk::AllocationCallbacks,
    out: *mut vk::DeviceMemory,
) -> vk::Result {
    // SAFETY: the caller's arguments are read, and go on unchanged.
    status(|| unsafe {
        wrapped::function!(device, vkAllocateMemory)(device, info, allocator, out).result()?;
        MEMORY.lock().insert(*out, ((*info).allocation_size, None));
        Ok(())
    })
}

pub(super) unsafe extern "system" fn map_memory(
    device: vk::Device,
    memory: vk::DeviceMemory,
    offset: u64,
    size: u64,
    flags: vk::MemoryMapFlags,
    out: *mut *mut c_void,
) -> vk::Result {
    // SAFETY: the driver maps whole pages for each allocation, and the watch ends before they go.
    status(|| unsafe {
        wrapped::function!(device, vkMapMemory)(device, memory, offset, size, flags, out)
            .result()?;
        if readback::is_awaited()
            && let Some((whole, watch)) = MEMORY.lock().get_mut(&memory)
        {
            let size = size.min(*whole - offset) as usize;
            *watch = Some(PageWatch::new(*out, size, readback::note));
        }
        Ok(())
    })
}

pub(super) unsafe extern "system" fn unmap_memory(device: vk::Device, memory: vk::DeviceMemory) {
    MEMORY.lock().entry(memory).and_modify(|(_, watch)| *watch = None);
    // SAFETY: the caller's arguments go on unchanged.
    unsafe { wrapped::function!(device, vkUnmapMemory)(device, memory) }
}

pub(super) unsafe extern "system" fn free_memory(
    device: vk::Device,
    memory: vk::DeviceMemory,
    allocator: *const vk::AllocationCallbacks,
) {
    MEMORY.lock().remove(&memory);
    // SAFETY: the caller's arguments go on unchanged.
    unsafe { wrapped::function!(device, vkFreeMemory)(device, memory, allocator) }
}
