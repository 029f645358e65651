//! The driver's entry points. Each has the contract of the function that it stands in for.

use std::{
    ffi::{CStr, c_char},
    mem,
};

use ash::vk;

use super::{
    results, sync,
    wrapped::{GET_DEVICE_PROC_ADDR, export},
};

/// From version 7 on, the loader asks `vk_icdGetInstanceProcAddr` for the other two exports.
const INTERFACE_VERSION: u32 = 6;

#[unsafe(export_name = "vk_icdNegotiateLoaderICDInterfaceVersion")]
unsafe extern "system" fn negotiate(version: &mut u32) -> vk::Result {
    type Negotiate = unsafe extern "system" fn(&mut u32) -> vk::Result;
    *version = INTERFACE_VERSION.min(*version);
    // SAFETY: the export has this function's signature.
    unsafe { export::<Negotiate>("vk_icdNegotiateLoaderICDInterfaceVersion")(version) }
}

#[unsafe(export_name = "vk_icdGetPhysicalDeviceProcAddr")]
unsafe extern "system" fn get_physical_device_proc_addr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    type Get = vk::PFN_vkGetInstanceProcAddr;
    // SAFETY: the export has this function's signature.
    unsafe { export::<Get>("vk_icdGetPhysicalDeviceProcAddr")(instance, name) }
}

#[unsafe(export_name = "vk_icdGetInstanceProcAddr")]
unsafe extern "system" fn get_instance_proc_addr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    type Get = vk::PFN_vkGetDeviceProcAddr;
    // SAFETY: the export has this function's signature, and gives the function that is named.
    unsafe {
        let get = export::<vk::PFN_vkGetInstanceProcAddr>("vk_icdGetInstanceProcAddr");
        let function = get(instance, name)?;
        if CStr::from_ptr(name) == c"vkGetDeviceProcAddr" {
            GET_DEVICE_PROC_ADDR
                .get_or_init(|| mem::transmute::<vk::PFN_vkVoidFunction, Get>(Some(function)));
        }
        replacement(name).or(Some(function))
    }
}

unsafe extern "system" fn get_device_proc_addr(
    device: vk::Device,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the caller's arguments go on unchanged.
    unsafe {
        let function = GET_DEVICE_PROC_ADDR.get()?(device, name)?;
        replacement(name).or(Some(function))
    }
}

/// # Safety
/// `name` is a C string.
unsafe fn replacement(name: *const c_char) -> vk::PFN_vkVoidFunction {
    // SAFETY: as the caller promises.
    let name = unsafe { CStr::from_ptr(name) }.to_str().ok()?;
    macro_rules! replace {
        ($($call:ident => $function:path,)*) => { pastey::paste! {
            match name.strip_suffix("KHR").unwrap_or(name) {
                $(stringify!($call) => $function as vk::[<PFN_ $call>] as *const (),)*
                _ => return None,
            }
        } };
    }
    let function = replace! {
        vkGetDeviceProcAddr => get_device_proc_addr,
        vkCreateSemaphore => sync::create_semaphore,
        vkSignalSemaphore => sync::signal_semaphore,
        vkGetSemaphoreCounterValue => sync::semaphore_counter,
        vkWaitSemaphores => sync::wait_semaphores,
        vkCreateFence => sync::create_fence,
        vkResetFences => sync::reset_fences,
        vkGetFenceStatus => sync::fence_status,
        vkWaitForFences => sync::wait_for_fences,
        vkQueueSubmit => sync::submit,
        vkQueueSubmit2 => sync::submit2,
        vkQueueWaitIdle => sync::queue_wait_idle,
        vkDeviceWaitIdle => sync::device_wait_idle,
        vkGetQueryPoolResults => results::query_results,
        vkAllocateMemory => results::allocate_memory,
        vkMapMemory => results::map_memory,
        vkUnmapMemory => results::unmap_memory,
        vkFreeMemory => results::free_memory,
    };
    // SAFETY: it is a function's address, which the loader casts back to the call's own type.
    unsafe { mem::transmute::<*const (), vk::PFN_vkVoidFunction>(function) }
}
