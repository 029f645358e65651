//! Physical device queries, answered as stricter hardware would.

use std::ffi::c_char;

use ash::vk::{self, FormatFeatureFlags as Features};

use super::memory::{BUFFER_ALIGNMENT, IMAGE_ALIGNMENT, discrete_properties};
use crate::{
    DynamicState3, Pose,
    chain::{Instance, enumerate, find_in_chain, status},
    state,
};

fn pose() -> Pose {
    state::lock().settings.pose.clone()
}

pub(crate) unsafe extern "system" fn extensions(
    physical: vk::PhysicalDevice,
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    // SAFETY: the caller's arguments go on, or take a subset of the driver's answer.
    status(|| unsafe {
        let raw = &Instance::of(physical).raw;
        if !layer.is_null() {
            let next = raw.fp_v1_0().enumerate_device_extension_properties;
            return next(physical, layer, count, out).result();
        }
        let hidden = pose().hidden_extensions;
        let mut all = raw.enumerate_device_extension_properties(physical)?;
        all.retain(|extension| {
            let name = extension.extension_name_as_c_str().unwrap_or_default();
            !hidden.iter().any(|hidden| hidden.as_bytes() == name.to_bytes())
        });
        enumerate(&all, count, out)
    })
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

pub(crate) unsafe extern "system" fn features2(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceFeatures2,
) {
    // SAFETY: the driver fills in the caller's chain, which is then made stricter.
    unsafe {
        Instance::of(physical).raw.get_physical_device_features2(physical, &mut *out);
        if let (Some(kept), Some(features)) = (pose().dynamic_state3, find_in_chain((*out).p_next))
        {
            keep_only(&kept, &mut *features);
        }
    }
}

fn pose_limits(limits: &mut vk::PhysicalDeviceLimits) {
    if pose().large_alignments {
        limits.min_uniform_buffer_offset_alignment = BUFFER_ALIGNMENT;
        limits.min_storage_buffer_offset_alignment = BUFFER_ALIGNMENT;
        limits.optimal_buffer_copy_offset_alignment = BUFFER_ALIGNMENT;
        limits.non_coherent_atom_size = BUFFER_ALIGNMENT;
        limits.buffer_image_granularity = IMAGE_ALIGNMENT;
    }
}

pub(crate) unsafe extern "system" fn properties(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceProperties,
) {
    // SAFETY: the caller's structure takes the driver's answer, which is then made stricter.
    unsafe {
        *out = Instance::of(physical).raw.get_physical_device_properties(physical);
        pose_limits(&mut (*out).limits);
    }
}

pub(crate) unsafe extern "system" fn properties2(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceProperties2,
) {
    type Libraries<'a> = vk::PhysicalDeviceGraphicsPipelineLibraryPropertiesEXT<'a>;
    // SAFETY: the driver fills in the caller's chain, which is then made stricter.
    unsafe {
        Instance::of(physical).raw.get_physical_device_properties2(physical, &mut *out);
        pose_limits(&mut (*out).properties.limits);
        if let Some(libraries) = find_in_chain::<Libraries>((*out).p_next)
            && pose().slow_linking
        {
            (*libraries).graphics_pipeline_library_fast_linking = vk::FALSE;
        }
    }
}

pub(crate) unsafe extern "system" fn memory(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceMemoryProperties,
) {
    // SAFETY: the caller's structure takes the posed or the driver's answer.
    unsafe {
        *out = if pose().discrete_memory {
            discrete_properties()
        } else {
            Instance::of(physical).raw.get_physical_device_memory_properties(physical)
        };
    }
}

pub(crate) unsafe extern "system" fn memory2(
    physical: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceMemoryProperties2,
) {
    // SAFETY: the driver fills in the caller's chain, and `memory` its core.
    unsafe {
        Instance::of(physical).raw.get_physical_device_memory_properties2(physical, &mut *out);
        memory(physical, &raw mut (*out).memory_properties);
    }
}

/// The features that images of this format lose.
fn lost_features(format: vk::Format) -> Features {
    let pose = pose();
    [
        (pose.missing_formats, Features::from_raw(!0)),
        (pose.unfilterable_formats, Features::SAMPLED_IMAGE_FILTER_LINEAR),
        (pose.unblittable_formats, Features::BLIT_SRC | Features::BLIT_DST),
    ]
    .into_iter()
    .filter(|(formats, _)| formats.contains(&format.into()))
    .fold(Features::empty(), |all, (_, lost)| all | lost)
}

pub(crate) unsafe extern "system" fn format(
    physical: vk::PhysicalDevice,
    format: vk::Format,
    out: *mut vk::FormatProperties,
) {
    // SAFETY: the caller's structure takes the driver's answer, which is then made stricter.
    unsafe {
        *out = Instance::of(physical).raw.get_physical_device_format_properties(physical, format);
        let kept = !lost_features(format);
        (*out).linear_tiling_features &= kept;
        (*out).optimal_tiling_features &= kept;
    }
}

pub(crate) unsafe extern "system" fn format2(
    physical: vk::PhysicalDevice,
    queried: vk::Format,
    out: *mut vk::FormatProperties2,
) {
    // SAFETY: the driver fills in the caller's chain, which is then made stricter.
    unsafe {
        let raw = &Instance::of(physical).raw;
        raw.get_physical_device_format_properties2(physical, queried, &mut *out);
        format(physical, queried, &raw mut (*out).format_properties);
        if let Some(wide) = find_in_chain::<vk::FormatProperties3>((*out).p_next) {
            // Extending the sign makes a missing format lose the upper features too.
            let kept =
                !vk::FormatFeatureFlags2::from_raw(lost_features(queried).as_raw() as i32 as _);
            (*wide).linear_tiling_features &= kept;
            (*wide).optimal_tiling_features &= kept;
        }
    }
}

pub(crate) unsafe extern "system" fn image_format(
    physical: vk::PhysicalDevice,
    format: vk::Format,
    kind: vk::ImageType,
    tiling: vk::ImageTiling,
    usage: vk::ImageUsageFlags,
    flags: vk::ImageCreateFlags,
    out: *mut vk::ImageFormatProperties,
) -> vk::Result {
    if pose().missing_formats.contains(&format.into()) {
        return vk::Result::ERROR_FORMAT_NOT_SUPPORTED;
    }
    // SAFETY: the caller's arguments go on unchanged.
    unsafe {
        let next = Instance::of(physical).raw.fp_v1_0().get_physical_device_image_format_properties;
        next(physical, format, kind, tiling, usage, flags, out)
    }
}

pub(crate) unsafe extern "system" fn image_format2(
    physical: vk::PhysicalDevice,
    info: *const vk::PhysicalDeviceImageFormatInfo2,
    out: *mut vk::ImageFormatProperties2,
) -> vk::Result {
    // SAFETY: the caller's arguments go on unchanged.
    status(|| unsafe {
        if pose().missing_formats.contains(&(*info).format.into()) {
            return Err(vk::Result::ERROR_FORMAT_NOT_SUPPORTED);
        }
        let raw = &Instance::of(physical).raw;
        raw.get_physical_device_image_format_properties2(physical, &*info, &mut *out)
    })
}

/// The driver's queue families, then the posed one.
///
/// # Safety
/// `physical` is live.
pub(crate) unsafe fn families(physical: vk::PhysicalDevice) -> Vec<vk::QueueFamilyProperties> {
    // SAFETY: as the caller promises.
    let mut families =
        unsafe { Instance::of(physical).raw.get_physical_device_queue_family_properties(physical) };
    if pose().separate_present_queue {
        families.push(vk::QueueFamilyProperties::default().queue_count(1));
    }
    families
}

pub(crate) unsafe extern "system" fn queue_families(
    physical: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties,
) {
    // SAFETY: the arguments follow the two-call idiom. This call cannot report `INCOMPLETE`.
    let _ = unsafe { enumerate(&families(physical), count, out) };
}

pub(crate) unsafe extern "system" fn queue_families2(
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
