//! Queue families.

use ash::vk;

use crate::{dispatch::Instance, ffi::enumerate, state};

/// The driver's queue families, then the posed ones.
///
/// # Safety
/// `physical` is live.
pub(crate) unsafe fn families(physical: vk::PhysicalDevice) -> Vec<vk::QueueFamilyProperties> {
    // SAFETY: as the caller promises.
    let mut families =
        unsafe { Instance::of(physical).raw.get_physical_device_queue_family_properties(physical) };
    let pose = &state::lock().settings.pose;
    if pose.adds_compute_family(&families) {
        let queue_flags = vk::QueueFlags::COMPUTE | vk::QueueFlags::TRANSFER;
        families.push(vk::QueueFamilyProperties { queue_flags, queue_count: 2, ..families[0] });
    }
    if pose.separate_present_queue {
        families.push(vk::QueueFamilyProperties::default().queue_count(1));
    }
    families
}

pub(crate) unsafe extern "system" fn list(
    physical: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties,
) {
    // SAFETY: the arguments follow the two-call idiom. This call cannot report `INCOMPLETE`.
    let _ = unsafe { enumerate(&families(physical), count, out) };
}

pub(crate) unsafe extern "system" fn list2(
    physical: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties2,
) {
    // SAFETY: `out` is null or has `*count` structures, of which the driver fills in its own.
    unsafe {
        let families = families(physical);
        let room = if out.is_null() { u32::MAX } else { *count };
        let next =
            Instance::of(physical).raw.fp_v1_1().get_physical_device_queue_family_properties2;
        next(physical, count, out);
        *count = room.min(families.len() as u32);
        if !out.is_null() {
            for (index, family) in families.into_iter().enumerate().take(*count as usize) {
                (*out.add(index)).queue_family_properties = family;
            }
        }
    }
}
