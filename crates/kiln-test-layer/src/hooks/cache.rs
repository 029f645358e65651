//! Pipeline caches with contents. A software driver's hold only a header.

use std::{ffi::c_void, ptr};

use ash::vk::{self, Handle};

use crate::{
    call::{Call, Object},
    dispatch::Device,
    ffi::{Allocator, enumerate, items, status},
    state,
};

/// Changes a header's vendor from the real one to the posed one, or back.
fn swap_vendor_id(device: &Device, data: &mut [u8]) {
    let start = std::mem::offset_of!(vk::PipelineCacheHeaderVersionOne, vendor_id);
    let ids = device.vendor_ids.map(u32::to_le_bytes);
    if let Some(id) = data.get_mut(start..start + ids[0].len())
        && let Some(index) = ids.iter().position(|known| known == id)
    {
        id.copy_from_slice(&ids[1 - index]);
    }
}

pub(crate) unsafe extern "system" fn create(
    handle: vk::Device,
    info: *const vk::PipelineCacheCreateInfo,
    allocator: Allocator,
    out: *mut vk::PipelineCache,
) -> vk::Result {
    // SAFETY: the driver gets the caller's arguments, less a payload that it did not write.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkCreatePipelineCache)?;
        let data = items((*info).p_initial_data.cast::<u8>(), (*info).initial_data_size as u32);
        let payload = {
            let mut state = state::lock();
            state.report.initial_caches.push(data.to_vec());
            state.settings.cache_payload.clone()
        };
        let mut data = data.strip_suffix(&*payload).unwrap_or(data).to_vec();
        swap_vendor_id(device, &mut data);
        let info = (*info).initial_data(&data);
        *out = device.raw.create_pipeline_cache(&info, allocator.as_ref())?;
        state::created(Object::PipelineCache);
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn destroy(
    handle: vk::Device,
    cache: vk::PipelineCache,
    allocator: Allocator,
) {
    let (call, object) = (Call::vkDestroyPipelineCache, Object::PipelineCache);
    // SAFETY: the caller's arguments go on unchanged.
    unsafe { Device::of(handle).destroy(call, object, cache.as_raw(), allocator) }
}

pub(crate) unsafe extern "system" fn get_data(
    handle: vk::Device,
    cache: vk::PipelineCache,
    size: *mut usize,
    out: *mut c_void,
) -> vk::Result {
    // SAFETY: `out` is null or has room for `*size` bytes.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkGetPipelineCacheData)?;
        let mut data = device.raw.get_pipeline_cache_data(cache)?;
        swap_vendor_id(device, &mut data);
        let payload = state::lock().settings.cache_payload.clone();
        if !payload.is_empty() {
            data.truncate(size_of::<vk::PipelineCacheHeaderVersionOne>());
            data.extend(payload);
        }
        let mut count = if out.is_null() { 0 } else { *size as u32 };
        let result = enumerate(&data, ptr::from_mut(&mut count), out.cast());
        *size = count as usize;
        result
    })
}
