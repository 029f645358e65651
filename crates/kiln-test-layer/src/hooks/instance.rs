//! Instances.

use std::{ffi::CStr, mem};

use ash::vk;

use crate::{
    call::{Call, Object},
    dispatch::{Instance, link},
    ffi::{Allocator, resolve, status},
    parent, state,
};

pub(crate) unsafe extern "system" fn create_instance(
    info: *const vk::InstanceCreateInfo,
    allocator: Allocator,
    out: *mut vk::Instance,
) -> vk::Result {
    // SAFETY: the loader's link leads to the next layer, which gets the caller's arguments.
    status(|| unsafe {
        state::attempt(Call::vkCreateInstance)?;
        let link = link::take_link((*info).p_next, vk::StructureType::LOADER_INSTANCE_CREATE_INFO);
        let get_proc_addr = link.get_instance_proc_addr;
        let create = get_proc_addr(vk::Instance::null(), c"vkCreateInstance".as_ptr());
        mem::transmute::<vk::PFN_vkVoidFunction, vk::PFN_vkCreateInstance>(create)(
            info, allocator, out,
        )
        .result()?;

        let load =
            |name: &CStr| resolve(name.to_bytes(), |name| get_proc_addr(*out, name.as_ptr()));
        Instance::register(*out, get_proc_addr, load);
        state::created(Object::Instance);
        parent::report();
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn destroy_instance(handle: vk::Instance, allocator: Allocator) {
    state::count(Call::vkDestroyInstance);
    // SAFETY: the caller has finished with the instance.
    unsafe { Instance::unregister(handle).raw.destroy_instance(allocator.as_ref()) };
    state::destroyed(Object::Instance);
    parent::report();
}

pub(crate) unsafe extern "system" fn enumerate_physical_devices(
    handle: vk::Instance,
    count: *mut u32,
    out: *mut vk::PhysicalDevice,
) -> vk::Result {
    // SAFETY: the caller's arguments go on unchanged.
    status(|| unsafe {
        state::attempt(Call::vkEnumeratePhysicalDevices)?;
        (Instance::of(handle).raw.fp_v1_0().enumerate_physical_devices)(handle, count, out).result()
    })
}
