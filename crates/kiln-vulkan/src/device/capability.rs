//! What a device can do beyond Vulkan 1.3.

use std::fmt;
use std::str::FromStr;

use ash::vk;

use super::{DeviceFeatures, Properties};
use crate::{Error, Result};

macro_rules! capabilities {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// Something optional that Kiln uses where the device has it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Capability {
            $($(#[$doc])* $variant,)*
        }

        impl Capability {
            /// Every capability.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used on command lines and in reports.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

capabilities! {
    /// At least one bit of extended dynamic state 3. Each missing bit is baked into variants.
    DynamicState3 = "eds3",
    /// Graphics pipeline libraries that link fast. Without them, each variant is a full compile.
    PipelineLibrary = "pipeline-library",
    /// Push descriptors. Without them, per-draw bindings come from pools.
    PushDescriptors = "push-descriptors",
    /// Tables of textures, samplers and buffers that shaders index.
    Bindless = "bindless",
    /// Sampling three-plane 4:2:0 video.
    Ycbcr = "ycbcr",
    /// Tessellation shaders.
    Tessellation = "tessellation",
    /// Geometry shaders.
    Geometry = "geometry",
    /// Drawing polygons as lines or points.
    Wireframe = "wireframe",
    /// Anisotropic filtering. Without it, samplers filter isotropically.
    Anisotropy = "anisotropy",
    /// The BC1 to BC7 texture formats.
    BcTextures = "bc-textures",
    /// Many indirect draws in one command. Without it, each is its own command.
    MultiDrawIndirect = "multi-draw-indirect",
    /// GPU timestamps.
    Timestamps = "timestamps",
    /// Swapchains.
    Present = "present",
}

impl fmt::Display for Capability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that no [`Capability`] has.
#[derive(Clone, Debug, thiserror::Error)]
#[error("`{0}` is not a capability; choose from {all}", all = all_names())]
pub struct UnknownCapability(String);

fn all_names() -> String {
    Capability::ALL.iter().map(|capability| capability.name()).collect::<Vec<_>>().join(", ")
}

impl FromStr for Capability {
    type Err = UnknownCapability;

    fn from_str(name: &str) -> Result<Self, UnknownCapability> {
        let named = |capability: &Self| capability.name().eq_ignore_ascii_case(name.trim());
        Self::ALL.iter().copied().find(named).ok_or_else(|| UnknownCapability(name.to_owned()))
    }
}

/// What a device is and what it has enabled. `Display` gives a report.
#[derive(Clone, Debug)]
pub struct Capabilities {
    name: String,
    driver: String,
    enabled: Vec<Capability>,
    pub(crate) features: DeviceFeatures,
}

impl Capabilities {
    pub(super) fn new(features: DeviceFeatures) -> Self {
        let Properties { vulkan12, .. } = &features.properties;
        let driver = [vulkan12.driver_name_as_c_str(), vulkan12.driver_info_as_c_str()]
            .map(|text| text.unwrap_or_default().to_string_lossy());
        Self {
            name: features.properties.name(),
            driver: driver.join(" ").trim().to_owned(),
            enabled: Capability::ALL.iter().copied().filter(|&c| features.has(c)).collect(),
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
        self.limits().max_push_constants_size.min(super::MAX_PUSH_CONSTANT_SIZE)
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
            writeln!(f, "  {capability:<20} {}", if self.has(capability) { "yes" } else { "no" })?;
        }
        writeln!(f, "  {:<20} {} bytes", "push constants", self.push_constant_size())?;
        write!(f, "  {:<20} {}", "largest 2D texture", self.limits().max_image_dimension2_d)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_parse_back() {
        for &capability in Capability::ALL {
            assert_eq!(capability.name().parse::<Capability>().unwrap(), capability);
        }
    }

    #[test]
    fn an_unknown_name_lists_the_choices() {
        let message = "eds4".parse::<Capability>().unwrap_err().to_string();
        assert!(message.contains("`eds4`") && message.contains("pipeline-library"), "{message}");
    }
}
