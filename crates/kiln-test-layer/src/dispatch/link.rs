//! How the loader leads a layer to the next one down (`vk_layer.h`).

use std::ffi::c_void;

use ash::vk;

const LAYER_LINK_INFO: i32 = 0;

/// The next layer down.
#[repr(C)]
pub(crate) struct Link {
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
pub(crate) unsafe fn take_link<'a>(chain: *const c_void, s_type: vk::StructureType) -> &'a Link {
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
