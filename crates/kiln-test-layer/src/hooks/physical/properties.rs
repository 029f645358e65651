//! Limits, identity and memory.

use std::ffi::CString;

use ash::vk;

use crate::{dispatch::Instance, ffi::find_in_chain, pose::Pose, state, vendor};

fn c_string(text: &str) -> CString {
    CString::new(text).expect("a name has no zero byte")
}

pub(crate) unsafe extern "system" fn properties(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceProperties,
) {
    let settings = state::settings();
    // SAFETY: the caller's structure takes the driver's answer, which is then made stricter.
    let (instance, out) = unsafe {
        let instance = Instance::of(physical);
        *out = instance.raw.get_physical_device_properties(physical);
        (instance, &mut *out)
    };
    if let Some(vendor) = settings.vendor {
        out.device_type = vendor.device_type();
        vendor::restrict_limits(vendor, &mut out.limits);
    }
    if let Some(driver) = settings.driver() {
        (out.vendor_id, out.driver_version) = (driver.vendor_id, driver.version);
    }
    if settings.pose.large_alignments {
        out.limits.min_uniform_buffer_offset_alignment = Pose::BUFFER_ALIGNMENT;
        out.limits.min_storage_buffer_offset_alignment = Pose::BUFFER_ALIGNMENT;
        out.limits.optimal_buffer_copy_offset_alignment = Pose::BUFFER_ALIGNMENT;
        out.limits.non_coherent_atom_size = Pose::BUFFER_ALIGNMENT;
        out.limits.buffer_image_granularity = Pose::IMAGE_ALIGNMENT;
    }
    if settings.first_device_is_headless {
        out.device_type = vk::PhysicalDeviceType::INTEGRATED_GPU;
        if instance.lists_first(physical) {
            let name = out.device_name_as_c_str().unwrap_or_default().to_string_lossy();
            let named = out.device_name(&c_string(&format!("Headless {name}")));
            *out = named.expect("the name fits").device_type(vk::PhysicalDeviceType::DISCRETE_GPU);
        }
    }
}

pub(crate) unsafe extern "system" fn properties2(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceProperties2,
) {
    type Libraries<'a> = vk::PhysicalDeviceGraphicsPipelineLibraryPropertiesEXT<'a>;
    let settings = state::settings();
    // SAFETY: the driver fills in the caller's chain, which is then made stricter.
    unsafe {
        Instance::of(physical).raw.get_physical_device_properties2(physical, &mut *out);
        properties(physical, &raw mut (*out).properties);
        let chain = (*out).p_next;
        if let Some(vendor) = settings.vendor {
            vendor::restrict_properties(vendor, chain);
        }
        if let Some(libraries) = find_in_chain::<Libraries>(chain)
            && settings.pose.slow_linking
        {
            (*libraries).graphics_pipeline_library_fast_linking = vk::FALSE;
        }

        let Some(driver) = settings.driver() else { return };
        macro_rules! identify {
            ($($structure:ident),*) => {$(
                if let Some(found) = find_in_chain::<vk::$structure>(chain) {
                    let named = (*found).driver_id(driver.id()).driver_name(&c_string(&driver.name));
                    let named = named.and_then(|named| named.driver_info(&c_string(&driver.info)));
                    *found = named.expect("the names fit");
                }
            )*};
        }
        identify!(PhysicalDeviceVulkan12Properties, PhysicalDeviceDriverProperties);
    }
}

pub(crate) unsafe extern "system" fn memory(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceMemoryProperties,
) {
    // SAFETY: the caller's structure takes the posed or the driver's answer.
    unsafe {
        *out = match state::settings().memory() {
            Some(layout) => layout.properties(),
            None => Instance::of(physical).raw.get_physical_device_memory_properties(physical),
        };
    }
}

pub(crate) unsafe extern "system" fn memory2(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceMemoryProperties2,
) {
    type Budgets<'a> = vk::PhysicalDeviceMemoryBudgetPropertiesEXT<'a>;
    // SAFETY: the driver fills in the caller's chain, whose posed parts are then replaced.
    unsafe {
        Instance::of(physical).raw.get_physical_device_memory_properties2(physical, &mut *out);
        let Some(layout) = state::settings().memory() else { return };
        (*out).memory_properties = layout.properties();
        if let Some(budgets) = find_in_chain::<Budgets>((*out).p_next) {
            (*budgets).heap_usage = state::lock().report.heap_bytes;
            (*budgets).heap_budget =
                std::array::from_fn(|index| layout.heaps.get(index).map_or(0, |heap| heap.budget));
        }
    }
}
