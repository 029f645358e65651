//! Choosing among a machine's devices.

use ash::vk;

use super::capabilities::Capabilities;
use super::environment::device_name;
use super::features::{DeviceFeatures, Extent};
use super::instance::Instance;
use super::options::DeviceOptions;
use super::properties::Properties;
use crate::error::{Error, Result, VkResultExt};

/// The best device that fits `options`.
pub(crate) fn select(
    instance: &Instance,
    options: &DeviceOptions,
) -> Result<(vk::PhysicalDevice, Capabilities)> {
    let mut options = options.clone();
    options.name = device_name().or(options.name);
    options.disabled.extend(Instance::rules_out(Some(instance)));
    // SAFETY: the instance is alive.
    let devices = match unsafe { instance.raw.enumerate_physical_devices() } {
        // The loader's answer when no driver finds its hardware.
        Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
        devices => devices.or_fail("vkEnumeratePhysicalDevices")?,
    };

    let mut usable = Vec::new();
    let mut rejected = Vec::new();
    for physical in devices {
        // SAFETY: `physical` came from this instance.
        let properties = unsafe { Properties::query(&instance.raw, physical) }?;
        if let Some(reason) = objection(&properties, &options) {
            rejected.push(format!("`{}` {reason}", properties.name()));
            continue;
        }
        // SAFETY: as above, and `objection` checked the version.
        let features = unsafe {
            DeviceFeatures::supported(&instance.raw, physical, properties, &options, Extent::All)
        };
        let mut features = match features {
            Ok(features) => features,
            Err(reason) => {
                rejected.push(reason);
                continue;
            }
        };
        features.plan_queues();
        #[cfg(feature = "window")]
        // SAFETY: as above.
        if !unsafe { reaches_window(instance, physical, &features) }? {
            let name = features.properties.name();
            rejected.push(format!("`{name}` cannot present to the window"));
            continue;
        }
        usable.push((physical, Capabilities::new(features)));
    }

    // If every device lacks something required, the error describes the best of them.
    let best = usable.into_iter().min_by_key(|(_, capabilities)| {
        let lacking = capabilities.require(&options.required).is_err();
        (lacking, rank(capabilities.properties().core.device_type))
    });
    let (physical, capabilities) = best.ok_or(Error::NoDevice { rejected })?;
    capabilities.require(&options.required)?;
    Ok((physical, capabilities))
}

fn objection(properties: &Properties, options: &DeviceOptions) -> Option<String> {
    if let Some(wanted) = &options.name
        && !properties.name().to_lowercase().contains(&wanted.to_lowercase())
    {
        Some(format!("is not named `{wanted}`"))
    } else if !properties.is_vulkan13() {
        Some("has no Vulkan 1.3".to_owned())
    } else if properties.main_queue_family().is_none() {
        Some("cannot draw".to_owned())
    } else {
        None
    }
}

/// Whether the device can present to the window that its options name, if they name any.
///
/// # Safety
/// `physical` belongs to `instance`, and has `features`.
#[cfg(feature = "window")]
unsafe fn reaches_window(
    instance: &Instance,
    physical: vk::PhysicalDevice,
    features: &DeviceFeatures,
) -> Result<bool> {
    let Some(window) = features.options.window.as_ref().and_then(|window| window.upgrade()) else {
        return Ok(true);
    };
    // SAFETY: by the caller's promise, and the surface ends here.
    let family = unsafe {
        let Some(surface) = super::surface::RawSurface::new(instance, window)? else {
            return Ok(false);
        };
        surface.presenting_family(physical, &features.queues)?
    };
    Ok(family.is_some() && features.has(crate::capability::Capability::Present))
}

fn rank(kind: vk::PhysicalDeviceType) -> u8 {
    match kind {
        vk::PhysicalDeviceType::DISCRETE_GPU => 0,
        vk::PhysicalDeviceType::INTEGRATED_GPU => 1,
        vk::PhysicalDeviceType::VIRTUAL_GPU => 2,
        _ => 3,
    }
}
