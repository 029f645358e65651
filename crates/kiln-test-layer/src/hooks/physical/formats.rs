//! What each format can do.

use ash::vk::{self, FormatFeatureFlags as Features};

use crate::{
    dispatch::Instance,
    ffi::{find_in_chain, status},
    settings::Settings,
    state, vendor,
};

/// Lost by a format that no image can have. Buffers keep theirs.
const ALL: Features = Features::from_raw(!0);

/// The features that a format loses.
fn lost_features(format: vk::Format) -> Features {
    let Settings { pose, vendor, .. } = state::settings();
    let by_vendor = vendor.map(|vendor| vendor::lost_format_features(vendor, format));
    [
        (pose.missing_formats, ALL),
        (pose.unfilterable_formats, Features::SAMPLED_IMAGE_FILTER_LINEAR),
        (pose.unblittable_formats, Features::BLIT_SRC | Features::BLIT_DST),
    ]
    .into_iter()
    .filter(|(formats, _)| formats.contains(&format.into()))
    .fold(by_vendor.unwrap_or_default(), |all, (_, lost)| all | lost)
}

pub(crate) unsafe extern "system" fn format(
    physical: vk::PhysicalDevice,
    format: vk::Format,
    out: *mut vk::FormatProperties,
) {
    // SAFETY: the caller's structure takes the driver's answer, which is then made stricter.
    unsafe {
        *out = Instance::of(physical).raw.get_physical_device_format_properties(physical, format);
        let lost = lost_features(format);
        let kept = !lost;
        if lost != ALL {
            (*out).buffer_features &= kept;
        }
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
            if lost_features(queried) != ALL {
                (*wide).buffer_features &= kept;
            }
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
    if lost_features(format) == ALL {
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
        if lost_features((*info).format) == ALL {
            return Err(vk::Result::ERROR_FORMAT_NOT_SUPPORTED);
        }
        let raw = &Instance::of(physical).raw;
        raw.get_physical_device_image_format_properties2(physical, &*info, &mut *out)
    })
}
