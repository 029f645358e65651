//! Buffer handles that come back. A driver's handle is the address of its object, so the layer
//! gives the driver an allocator that always reuses the block freed last.

use std::{
    alloc::{self, Layout},
    collections::BTreeSet,
    ffi::c_void,
    ptr,
};

use ash::vk::{self, Handle};
use parking_lot::Mutex;

use crate::{
    call::{Call, Object},
    dispatch::Device,
    ffi::{Allocator, status},
    state,
};

/// Room for any driver's buffer object.
const BLOCK: Layout = match Layout::from_size_align(2048, 64) {
    Ok(layout) => layout,
    Err(_) => unreachable!(),
};

static FREE_BLOCKS: Mutex<Vec<usize>> = Mutex::new(Vec::new());
/// Buffers made with [`CALLBACKS`], which must be destroyed with them too.
static LIVE: Mutex<BTreeSet<u64>> = Mutex::new(BTreeSet::new());
static DESTROYED: Mutex<BTreeSet<u64>> = Mutex::new(BTreeSet::new());

const CALLBACKS: vk::AllocationCallbacks = vk::AllocationCallbacks {
    p_user_data: ptr::null_mut(),
    pfn_allocation: Some(allocate),
    pfn_reallocation: Some(reallocate),
    pfn_free: Some(free),
    pfn_internal_allocation: None,
    pfn_internal_free: None,
    _marker: std::marker::PhantomData,
};

extern "system" fn allocate(
    user: *mut c_void,
    size: usize,
    alignment: usize,
    scope: vk::SystemAllocationScope,
) -> *mut c_void {
    reallocate(user, ptr::null_mut(), size, alignment, scope)
}

extern "system" fn reallocate(
    _: *mut c_void,
    block: *mut c_void,
    size: usize,
    alignment: usize,
    _: vk::SystemAllocationScope,
) -> *mut c_void {
    if size > BLOCK.size() || alignment > BLOCK.align() {
        ptr::null_mut()
    } else if !block.is_null() {
        block
    } else {
        // SAFETY: the layout is not empty.
        FREE_BLOCKS
            .lock()
            .pop()
            .map_or_else(|| unsafe { alloc::alloc(BLOCK).cast() }, |free| free as _)
    }
}

extern "system" fn free(_: *mut c_void, block: *mut c_void) {
    if !block.is_null() {
        FREE_BLOCKS.lock().push(block as usize);
    }
}

pub(crate) unsafe extern "system" fn create_buffer(
    handle: vk::Device,
    info: *const vk::BufferCreateInfo,
    allocator: Allocator,
    out: *mut vk::Buffer,
) -> vk::Result {
    // SAFETY: the caller's arguments go on, perhaps with another valid allocator.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkCreateBuffer)?;
        if state::lock().settings.recycle_buffer_handles {
            *out = device.raw.create_buffer(&*info, Some(&CALLBACKS))?;
            LIVE.lock().insert((*out).as_raw());
            let recycled = DESTROYED.lock().remove(&(*out).as_raw());
            state::lock().report.recycled_buffer_handles += u64::from(recycled);
        } else {
            *out = device.raw.create_buffer(&*info, allocator.as_ref())?;
        }
        state::created(Object::Buffer);
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn destroy_buffer(
    handle: vk::Device,
    buffer: vk::Buffer,
    allocator: Allocator,
) {
    let (raw, callbacks) = (buffer.as_raw(), CALLBACKS);
    let ours = LIVE.lock().remove(&raw);
    if ours {
        DESTROYED.lock().insert(raw);
    }
    let allocator = if ours { &callbacks } else { allocator };
    // SAFETY: the buffer goes back to the allocator that it came from.
    unsafe { Device::of(handle).destroy(Call::vkDestroyBuffer, Object::Buffer, raw, allocator) }
}
