//! The layer's record of an instance.

use std::ffi::{CStr, c_void};

use ash::{khr, vk};

use super::registry::Registry;
use crate::ffi::dispatch_key;

static INSTANCES: Registry<Instance> = Registry::new();

/// An instance's functions, one layer down.
pub(crate) struct Instance {
    pub raw: ash::Instance,
    pub surface: khr::surface::InstanceFn,
    pub xcb: khr::xcb_surface::InstanceFn,
    pub get_proc_addr: vk::PFN_vkGetInstanceProcAddr,
}

impl Instance {
    /// # Safety
    /// `handle` is a new instance, and `load` finds its functions.
    pub(crate) unsafe fn register(
        handle: vk::Instance,
        get_proc_addr: vk::PFN_vkGetInstanceProcAddr,
        load: impl Fn(&CStr) -> *const c_void + Copy,
    ) {
        let (surface, xcb) =
            (khr::surface::InstanceFn::load(load), khr::xcb_surface::InstanceFn::load(load));
        // SAFETY: as the caller promises.
        unsafe {
            let raw = ash::Instance::load_with(load, handle);
            INSTANCES.insert(dispatch_key(handle), Self { raw, surface, xcb, get_proc_addr });
        }
    }

    /// # Safety
    /// `handle` is live, and no reference to its record is used again.
    pub(crate) unsafe fn unregister(handle: vk::Instance) -> Box<Self> {
        // SAFETY: as the caller promises.
        unsafe { INSTANCES.remove(dispatch_key(handle)) }
    }

    /// Whether `physical`, one of this instance's, is the first of several.
    pub(crate) fn lists_first(&self, physical: vk::PhysicalDevice) -> bool {
        // SAFETY: the instance is live while it has a record.
        let all = unsafe { self.raw.enumerate_physical_devices() }.unwrap_or_default();
        all.len() > 1 && all[0] == physical
    }

    /// # Safety
    /// `handle` is an instance or physical device that outlives the reference.
    pub(crate) unsafe fn of<'a>(handle: impl vk::Handle) -> &'a Self {
        // SAFETY: as the caller promises.
        unsafe { INSTANCES.get(dispatch_key(handle)) }
    }
}
