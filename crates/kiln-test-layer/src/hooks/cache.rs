//! Pipeline caches with contents. A software driver's hold only a header.

use std::{ffi::c_void, ptr};

use ash::vk::{self, Handle};

use crate::{
    Call, Object,
    chain::{Allocator, Device, enumerate, items, status},
    state,
};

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
        let info = (*info).initial_data(data.strip_suffix(&*payload).unwrap_or(data));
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
