//! What a device is, and what it has enabled.

use std::ffi::CStr;
use std::fmt;

use ash::vk;

use super::features::DeviceFeatures;
use super::properties::Properties;
use super::quirks::{Quirk, Workaround};
use crate::capability::Capability;
use crate::desc::ShaderStages;
use crate::error::{Error, Result};
use crate::limits::MAX_PUSH_CONSTANT_SIZE;

/// What a device is and what it has enabled. `Display` gives a report.
#[derive(Clone, Debug)]
pub struct Capabilities {
    name: String,
    driver: String,
    enabled: Vec<Capability>,
    quirks: Vec<&'static Quirk>,
    pub(crate) features: DeviceFeatures,
}

impl Capabilities {
    pub(crate) fn new(features: DeviceFeatures) -> Self {
        let Properties { vulkan12, .. } = &features.properties;
        let driver = [vulkan12.driver_name_as_c_str(), vulkan12.driver_info_as_c_str()]
            .map(|text| text.unwrap_or_default().to_string_lossy());
        Self {
            name: features.properties.name(),
            driver: driver.join(" ").trim().to_owned(),
            enabled: Capability::ALL.iter().copied().filter(|&c| features.has(c)).collect(),
            quirks: Quirk::all_of(&features.properties).collect(),
            features,
        }
    }

    /// The device's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The driver's name and version.
    pub fn driver(&self) -> &str {
        &self.driver
    }

    /// Whether the device has `capability` and it was not disabled.
    pub fn has(&self, capability: Capability) -> bool {
        self.enabled.contains(&capability)
    }

    /// Whether the device extension `name` is enabled.
    pub fn has_extension(&self, name: &CStr) -> bool {
        self.features.has_extension(name)
    }

    /// Fails with one error that lists each of `needed` that is missing.
    pub fn require(&self, needed: &[Capability]) -> Result<()> {
        let missing: Vec<_> = needed.iter().copied().filter(|&c| !self.has(c)).collect();
        if missing.is_empty() {
            return Ok(());
        }
        Err(Error::MissingCapabilities { device: self.name.clone(), missing })
    }

    /// The device's Vulkan limits.
    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.properties().core.limits
    }

    /// The most bytes of push constants that a program may declare.
    pub fn push_constant_size(&self) -> u32 {
        let wanted = self.features.options.push_constants.1.clamp(4, MAX_PUSH_CONSTANT_SIZE);
        self.limits().max_push_constants_size.min(wanted.next_multiple_of(4))
    }

    /// The stages that push constants reach, unless that is all of them.
    pub(crate) fn push_constant_stages(&self) -> Option<ShaderStages> {
        Some(self.features.options.push_constants.0).filter(|stages| !stages.is_empty())
    }

    /// The known faults of this driver, each of which Kiln works around.
    pub fn quirks(&self) -> impl Iterator<Item = &Quirk> {
        self.quirks.iter().copied()
    }

    pub(crate) fn applies(&self, workaround: Workaround) -> bool {
        self.quirks().any(|quirk| quirk.workaround == workaround)
    }

    pub(crate) fn properties(&self) -> &Properties {
        &self.features.properties
    }
}

impl fmt::Display for Capabilities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let version = self.properties().core.api_version;
        let (major, minor) = (vk::api_version_major(version), vk::api_version_minor(version));
        writeln!(f, "{} ({}, Vulkan {major}.{minor})", self.name, self.driver)?;
        for &capability in Capability::ALL {
            writeln!(f, "  {capability:<24} {}", if self.has(capability) { "yes" } else { "no" })?;
        }
        self.quirks().try_for_each(|quirk| writeln!(f, "  {:<24} {quirk}", "worked around"))?;
        writeln!(f, "  {:<24} {} bytes", "push constants", self.push_constant_size())?;
        write!(f, "  {:<24} {}", "largest 2D texture", self.limits().max_image_dimension2_d)
    }
}
