//! What Kiln knows no feature for is allowed by the device extension that brings it.

use std::ffi::CString;

use crate::physical::DeviceFeatures;
use crate::shader::{Reflection, Requirement};

/// The SPIR-V extensions whose Vulkan extension has another name.
const RENAMED: &[(&str, &str)] = &[
    ("SPV_EXT_fragment_fully_covered", "VK_EXT_conservative_rasterization"),
    ("SPV_EXT_fragment_invocation_density", "VK_EXT_fragment_density_map"),
    ("SPV_EXT_physical_storage_buffer", "VK_EXT_buffer_device_address"),
    ("SPV_KHR_post_depth_coverage", "VK_EXT_post_depth_coverage"),
    ("SPV_KHR_ray_tracing", "VK_KHR_ray_tracing_pipeline"),
    ("SPV_KHR_shader_ballot", "VK_EXT_shader_subgroup_ballot"),
    ("SPV_KHR_subgroup_vote", "VK_EXT_shader_subgroup_vote"),
    ("SPV_NV_shader_invocation_reorder", "VK_NV_ray_tracing_invocation_reorder"),
    ("SPV_NV_shading_rate", "VK_NV_shading_rate_image"),
];

/// Whether `stage` may use `unknown`, the name in a [`Requirement::Unknown`].
///
/// Nothing says which extension an unknown capability or instruction belongs to. It is taken to
/// belong to one that the stage declares, each of which is checked in its turn.
pub(super) fn provides(features: &DeviceFeatures, unknown: &str, stage: &Reflection) -> bool {
    if !is_extension(unknown) {
        let is_declared =
            |it: &Requirement| matches!(it, Requirement::Unknown(name) if is_extension(name));
        return stage.requirements.iter().any(is_declared);
    }
    vulkan_names(unknown)
        .into_iter()
        .any(|name| CString::new(name).is_ok_and(|name| features.has_extension(&name)))
}

fn is_extension(name: &str) -> bool {
    name.starts_with("SPV_")
}

fn vulkan_names(extension: &str) -> Vec<String> {
    if let Some((_, name)) = RENAMED.iter().find(|known| known.0 == extension) {
        return vec![(*name).to_owned()];
    }
    let Some((vendor, name)) = extension.trim_start_matches("SPV_").split_once('_') else {
        return Vec::new();
    };
    vec![format!("VK_{vendor}_{name}"), format!("VK_{vendor}_shader_{name}")]
}
