//! Allocating and mapping device memory.

use std::ffi::c_void;

use ash::{
    prelude::VkResult,
    vk::{self, Handle},
};

use crate::{
    call::{Call, Object},
    dispatch::Device,
    ffi::{Allocator, items, status},
    state,
};

pub(crate) unsafe extern "system" fn allocate(
    handle: vk::Device,
    info: *const vk::MemoryAllocateInfo,
    allocator: Allocator,
    out: *mut vk::DeviceMemory,
) -> vk::Result {
    // SAFETY: the caller's arguments go on.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkAllocateMemory)?;
        *out = device.memory.allocate(&device.raw, &*info, allocator.as_ref())?;
        state::created(Object::DeviceMemory);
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
        device.memory.free(memory, || {
            device.destroy(Call::vkFreeMemory, Object::DeviceMemory, memory.as_raw(), allocator);
        });
    }
}

pub(crate) unsafe extern "system" fn map(
    handle: vk::Device,
    memory: vk::DeviceMemory,
    offset: u64,
    _size: u64,
    _flags: vk::MemoryMapFlags,
    out: *mut *mut c_void,
) -> vk::Result {
    // SAFETY: the whole allocation is mapped, and the caller's offset is within it.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkMapMemory)?;
        *out = device.memory.map(&device.raw, memory)?.byte_add(offset as usize);
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn unmap(handle: vk::Device, memory: vk::DeviceMemory) {
    state::count(Call::vkUnmapMemory);
    // SAFETY: the device is live.
    unsafe { Device::of(handle) }.memory.unmap(memory);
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
        device.memory.for_each_cached(ranges, |host, real, size| match call {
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
