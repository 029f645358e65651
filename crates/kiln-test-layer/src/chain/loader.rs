//! The structures of the loader's interface to layers (`vk_layer.h`).

use std::ffi::c_void;

use ash::vk;

use super::{get_device_proc_addr, get_instance_proc_addr};

const INTERFACE_VERSION: u32 = 2;
const LAYER_LINK_INFO: i32 = 0;

#[repr(C)]
pub(crate) struct Interface {
    s_type: i32,
    p_next: *mut c_void,
    version: u32,
    get_instance_proc_addr: Option<vk::PFN_vkGetInstanceProcAddr>,
    get_device_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr>,
    get_physical_device_proc_addr: vk::PFN_vkVoidFunction,
}

/// The loader's first call.
#[unsafe(export_name = "vkNegotiateLoaderLayerInterfaceVersion")]
pub(crate) unsafe extern "system" fn negotiate(interface: &mut Interface) -> vk::Result {
    if interface.version < INTERFACE_VERSION {
        return vk::Result::ERROR_INITIALIZATION_FAILED;
    }
    crate::control::obey_parent();
    interface.version = INTERFACE_VERSION;
    interface.get_instance_proc_addr = Some(get_instance_proc_addr);
    interface.get_device_proc_addr = Some(get_device_proc_addr);
    interface.get_physical_device_proc_addr = None;
    vk::Result::SUCCESS
}

/// The next layer down.
#[repr(C)]
pub(super) struct Link {
    next: *const Link,
    pub get_instance_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    /// Only in a device's link.
    pub get_device_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr>,
}

#[repr(C)]
struct CreateInfo {
    s_type: vk::StructureType,
    p_next: *mut CreateInfo,
    function: i32,
    link: *const Link,
}

/// Takes this layer's link from a create info's chain, leaving the next layer's in its place.
///
/// # Safety
/// `chain` comes from the loader, and has a link of `s_type`.
pub(super) unsafe fn take_link<'a>(chain: *const c_void, s_type: vk::StructureType) -> &'a Link {
    let mut info = chain.cast::<CreateInfo>().cast_mut();
    // SAFETY: only the common header is read until the type is known. Layers are meant to write here.
    unsafe {
        while (*info).s_type != s_type || (*info).function != LAYER_LINK_INFO {
            info = (*info).p_next;
        }
        let link = &*(*info).link;
        (*info).link = link.next;
        link
    }
}
