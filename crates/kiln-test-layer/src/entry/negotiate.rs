//! The layer's one export (`vk_layer.h`).

use std::ffi::c_void;

use ash::vk;

use super::table::{get_device_proc_addr, get_instance_proc_addr};
use crate::parent;

const INTERFACE_VERSION: u32 = 2;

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
    parent::apply_settings();
    interface.version = INTERFACE_VERSION;
    interface.get_instance_proc_addr = Some(get_instance_proc_addr);
    interface.get_device_proc_addr = Some(get_device_proc_addr);
    interface.get_physical_device_proc_addr = None;
    vk::Result::SUCCESS
}
