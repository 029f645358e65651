//! Instances.

use std::{
    ffi::{CStr, c_char},
    mem,
};

use ash::{khr, vk};

use super::{
    Allocator, call_named, entry_point, loader,
    registry::{Registry, dispatch_key},
    resolve, status,
};
use crate::{Call, Object, control, state};

static INSTANCES: Registry<Instance> = Registry::new();

/// An instance's functions, one layer down.
pub(crate) struct Instance {
    pub raw: ash::Instance,
    pub surface: khr::surface::InstanceFn,
    pub xcb: khr::xcb_surface::InstanceFn,
    get_proc_addr: vk::PFN_vkGetInstanceProcAddr,
}

impl Instance {
    /// # Safety
    /// `handle` is an instance or physical device that outlives the reference.
    pub(crate) unsafe fn of<'a>(handle: impl vk::Handle) -> &'a Self {
        // SAFETY: as the caller promises.
        unsafe { INSTANCES.get(dispatch_key(handle)) }
    }
}

pub(crate) unsafe extern "system" fn get_instance_proc_addr(
    handle: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the name is a C string, and the handle is null or live.
    unsafe {
        let call = call_named(name);
        if let Some(call @ (Call::vkCreateInstance | Call::vkGetInstanceProcAddr)) = call {
            return entry_point(call);
        }
        if handle == vk::Instance::null() {
            return None;
        }
        let next = (Instance::of(handle).get_proc_addr)(handle, name)?;
        call.filter(|call| !call.is_device_level()).map_or(Some(next), entry_point)
    }
}

pub(crate) unsafe extern "system" fn create_instance(
    info: *const vk::InstanceCreateInfo,
    allocator: Allocator,
    out: *mut vk::Instance,
) -> vk::Result {
    // SAFETY: the loader's link leads to the next layer, which gets the caller's arguments.
    status(|| unsafe {
        state::attempt(Call::vkCreateInstance)?;
        let link =
            loader::take_link((*info).p_next, vk::StructureType::LOADER_INSTANCE_CREATE_INFO);
        let get_proc_addr = link.get_instance_proc_addr;
        let create = get_proc_addr(vk::Instance::null(), c"vkCreateInstance".as_ptr());
        mem::transmute::<vk::PFN_vkVoidFunction, vk::PFN_vkCreateInstance>(create)(
            info, allocator, out,
        )
        .result()?;

        let load =
            |name: &CStr| resolve(name.to_bytes(), |name| get_proc_addr(*out, name.as_ptr()));
        let instance = Instance {
            raw: ash::Instance::load_with(load, *out),
            surface: khr::surface::InstanceFn::load(load),
            xcb: khr::xcb_surface::InstanceFn::load(load),
            get_proc_addr,
        };
        INSTANCES.insert(dispatch_key(*out), instance);
        state::created(Object::Instance);
        control::report_to_parent();
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn destroy_instance(handle: vk::Instance, allocator: Allocator) {
    state::count(Call::vkDestroyInstance);
    // SAFETY: the caller has finished with the instance.
    unsafe { INSTANCES.remove(dispatch_key(handle)).raw.destroy_instance(allocator.as_ref()) };
    state::destroyed(Object::Instance);
    control::report_to_parent();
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
