//! Validation is switched on and heard from outside the process, so no instance escapes it, and a
//! message counts even when nothing in the process is listening.

use anyhow::ensure;
use kiln_vulkan::ash;

const LAYER: &str = "VK_LAYER_KHRONOS_validation";

/// Makes a process, and its children, print every message to standard output.
pub(crate) const ENVIRONMENT: [(&str, &str); 3] = [
    ("VK_INSTANCE_LAYERS", LAYER),
    ("VK_KHRONOS_VALIDATION_DEBUG_ACTION", "VK_DBG_LAYER_ACTION_LOG_MSG"),
    ("VK_LAYER_SETTINGS_PATH", concat!(env!("CARGO_MANIFEST_DIR"), "/vk_layer_settings.txt")),
];

/// Lets a process see the driver's own handles.
pub(crate) const DRIVER_HANDLES: (&str, &str) = ("VK_KHRONOS_VALIDATION_UNIQUE_HANDLES", "false");

/// The loader ignores a missing layer that only the environment asks for.
#[expect(unsafe_code, reason = "it asks the Vulkan loader")]
pub(crate) fn ensure_installed() -> anyhow::Result<()> {
    // SAFETY: the system's Vulkan loader is trusted to be one.
    let layers = unsafe { ash::Entry::load()?.enumerate_instance_layer_properties() }?;
    let is_validation = |layer: &ash::vk::LayerProperties| {
        layer.layer_name_as_c_str().is_ok_and(|name| name.to_bytes() == LAYER.as_bytes())
    };
    ensure!(layers.iter().any(is_validation), "{LAYER} is not installed");
    Ok(())
}

/// The first line of each message in a process's output.
pub(crate) fn messages(output: &str) -> impl Iterator<Item = &str> {
    const HEADINGS: [&str; 3] =
        ["Validation Error: [", "Validation Warning: [", "Validation Performance Warning: ["];
    output.lines().filter(|line| HEADINGS.iter().any(|heading| line.contains(heading)))
}
