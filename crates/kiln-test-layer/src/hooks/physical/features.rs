//! Extensions and features.

use std::ffi::{CStr, c_char};

use ash::{ext, khr, vk};

use crate::{
    dispatch::Instance,
    ffi::{enumerate, find_in_chain, status},
    pose::DynamicState3,
    state,
    vendor::{self, Vendor},
};

pub(crate) unsafe extern "system" fn extensions(
    physical: vk::PhysicalDevice,
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    // SAFETY: the caller's arguments go on, or follow the two-call idiom.
    status(|| unsafe {
        let raw = &Instance::of(physical).raw;
        if !layer.is_null() {
            let next = raw.fp_v1_0().enumerate_device_extension_properties;
            return next(physical, layer, count, out).result();
        }
        enumerate(
            &posed_extensions(raw.enumerate_device_extension_properties(physical)?),
            count,
            out,
        )
    })
}

fn posed_extensions(mut all: Vec<vk::ExtensionProperties>) -> Vec<vk::ExtensionProperties> {
    fn name(extension: &vk::ExtensionProperties) -> &CStr {
        extension.extension_name_as_c_str().unwrap_or_default()
    }
    let settings = state::settings();
    // The layer answers these extensions' queries itself, and they have no commands.
    for (added, is_posed) in [
        (ext::memory_budget::NAME, settings.memory().is_some()),
        (khr::portability_subset::NAME, settings.vendor == Some(Vendor::MoltenVk)),
    ] {
        if is_posed && all.iter().all(|extension| name(extension) != added) {
            all.extend(vk::ExtensionProperties::default().spec_version(1).extension_name(added));
        }
    }
    let missing = settings.vendor.into_iter().flat_map(vendor::missing_extensions);
    let mut hidden: Vec<_> = missing.map(CStr::to_bytes).collect();
    hidden.extend(settings.pose.hidden_extensions.iter().map(String::as_bytes));
    all.retain(|extension| !hidden.contains(&name(extension).to_bytes()));
    all
}

type DynamicState3Features<'a> = vk::PhysicalDeviceExtendedDynamicState3FeaturesEXT<'a>;

fn keep_only(kept: &[DynamicState3], features: &mut DynamicState3Features) {
    let mut real = *features;
    *features = DynamicState3Features { p_next: real.p_next, ..Default::default() };
    for &state in kept {
        *feature_bit(features, state) = *feature_bit(&mut real, state);
    }
}

fn feature_bit<'a>(all: &'a mut DynamicState3Features, state: DynamicState3) -> &'a mut vk::Bool32 {
    use DynamicState3::*;
    match state {
        DepthClampEnable => &mut all.extended_dynamic_state3_depth_clamp_enable,
        PolygonMode => &mut all.extended_dynamic_state3_polygon_mode,
        RasterizationSamples => &mut all.extended_dynamic_state3_rasterization_samples,
        SampleMask => &mut all.extended_dynamic_state3_sample_mask,
        AlphaToCoverageEnable => &mut all.extended_dynamic_state3_alpha_to_coverage_enable,
        ColorBlendEnable => &mut all.extended_dynamic_state3_color_blend_enable,
        ColorBlendEquation => &mut all.extended_dynamic_state3_color_blend_equation,
        ColorWriteMask => &mut all.extended_dynamic_state3_color_write_mask,
    }
}

pub(crate) unsafe extern "system" fn features(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceFeatures,
) {
    let mut all = vk::PhysicalDeviceFeatures2::default();
    // SAFETY: the caller's structure takes the core of the other call's answer.
    unsafe {
        features2(physical, &mut all);
        *out = all.features;
    }
}

pub(crate) unsafe extern "system" fn features2(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceFeatures2,
) {
    let settings = state::settings();
    // SAFETY: the driver fills in the caller's chain, which is then made stricter.
    unsafe {
        Instance::of(physical).raw.get_physical_device_features2(physical, &mut *out);
        if let Some(vendor) = settings.vendor {
            vendor::restrict_features(vendor, &mut *out);
        }
        if let (Some(kept), Some(features)) =
            (settings.pose.dynamic_state3, find_in_chain((*out).p_next))
        {
            keep_only(&kept, &mut *features);
        }
    }
}
