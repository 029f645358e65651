//! The layer's place between the loader and the driver.
//!
//! Every entry point has the contract of the Vulkan function that it stands in for.

mod device;
mod instance;
pub(crate) mod loader;
mod registry;
pub(crate) mod thunk;

use std::{
    ffi::{CStr, c_char, c_void},
    mem,
};

use ash::{prelude::VkResult, vk};
pub(crate) use device::{Device, create_device, destroy_device, get_device_proc_addr};
pub(crate) use instance::{
    Instance, create_instance, destroy_instance, enumerate_physical_devices, get_instance_proc_addr,
};

use crate::Call;

pub(crate) type Allocator<'a> = *const vk::AllocationCallbacks<'a>;

/// Lets an entry point use `?`.
pub(crate) fn status(body: impl FnOnce() -> VkResult<()>) -> vk::Result {
    body().err().unwrap_or(vk::Result::SUCCESS)
}

/// A Vulkan array, whose pointer may be null when it is empty.
///
/// # Safety
/// `first` points at `count` items.
pub(crate) unsafe fn items<'a, T>(first: *const T, count: u32) -> &'a [T] {
    // SAFETY: as the caller promises.
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(first, count as usize) } }
}

/// Answers a call that is made once for the count and once for the items.
///
/// # Safety
/// `count` is valid, and `out` is null or has room for `*count` items.
pub(crate) unsafe fn enumerate<T: Copy>(all: &[T], count: *mut u32, out: *mut T) -> VkResult<()> {
    // SAFETY: as the caller promises.
    unsafe {
        if out.is_null() {
            *count = all.len() as u32;
        } else {
            *count = (*count).min(all.len() as u32);
            out.copy_from(all.as_ptr(), *count as usize);
        }
        if (*count as usize) < all.len() { Err(vk::Result::INCOMPLETE) } else { Ok(()) }
    }
}

/// The structure of type `T` in a `pNext` chain.
///
/// # Safety
/// `chain` is a valid chain.
pub(crate) unsafe fn find_in_chain<T: vk::TaggedStructure>(chain: *const c_void) -> Option<*mut T> {
    let mut link = chain.cast::<vk::BaseOutStructure>().cast_mut();
    // SAFETY: every link starts with the common header.
    unsafe {
        while !link.is_null() && (*link).s_type != T::STRUCTURE_TYPE {
            link = (*link).p_next;
        }
    }
    (!link.is_null()).then_some(link.cast())
}

/// # Safety
/// `name` is a C string.
unsafe fn call_named(name: *const c_char) -> Option<Call> {
    // SAFETY: as the caller promises.
    Call::named(unsafe { CStr::from_ptr(name) }.to_str().ok()?)
}

fn entry_point(call: Call) -> vk::PFN_vkVoidFunction {
    // SAFETY: it is a function's address, which the loader casts back to the call's own type.
    unsafe { mem::transmute::<*const (), vk::PFN_vkVoidFunction>(call.entry_point()) }
}

/// Finds a function under its core name or the name it had in an extension.
fn resolve(name: &[u8], get: impl Fn(&CStr) -> vk::PFN_vkVoidFunction) -> *const c_void {
    let alias = |suffix: &[u8]| get(CStr::from_bytes_with_nul(&[name, suffix].concat()).ok()?);
    let function = [&b"\0"[..], b"KHR\0", b"EXT\0"].into_iter().find_map(alias);
    function.map_or(std::ptr::null(), |function| function as _)
}
