//! Vulkan's conventions for arrays, chains and results, from the driver's side.

use std::ffi::{CStr, c_void};

use ash::{prelude::VkResult, vk};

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

/// The loader's dispatch table, which a handle shares with its children.
///
/// # Safety
/// `handle` is a live dispatchable handle.
#[inline]
pub(crate) unsafe fn dispatch_key(handle: impl vk::Handle) -> usize {
    // SAFETY: a dispatchable handle points at its dispatch table's address.
    unsafe { *(handle.as_raw() as *const usize) }
}

/// Finds a function under its core name or the name it had in an extension.
pub(crate) fn resolve(name: &[u8], get: impl Fn(&CStr) -> vk::PFN_vkVoidFunction) -> *const c_void {
    let alias = |suffix: &[u8]| get(CStr::from_bytes_with_nul(&[name, suffix].concat()).ok()?);
    let function = [&b"\0"[..], b"KHR\0", b"EXT\0"].into_iter().find_map(alias);
    function.map_or(std::ptr::null(), |function| function as _)
}
