//! Faults of particular drivers, and what Kiln does about each.

use std::fmt;
use std::ops::Range;

use ash::vk::{self, DriverId};

use super::properties::Properties;
use crate::capability::Capability;

/// A driver's major and minor version.
type Version = (u32, u32);

const EVERY_VERSION: Range<Version> = (0, 0)..(u32::MAX, 0);

const QUIRKS: &[Quirk] = &[
    Quirk {
        driver: DriverId::NVIDIA_PROPRIETARY,
        versions: EVERY_VERSION,
        workaround: Workaround::AlignFills,
        fault: "large buffer fills miss bytes unless they start at a multiple of 16",
        source: "wgpu-hal, src/vulkan/mod.rs, `Workarounds`",
    },
    Quirk {
        driver: DriverId::NVIDIA_PROPRIETARY,
        versions: (0, 0)..(531, 0),
        workaround: Workaround::Disable(Capability::PipelineLibrary),
        fault: "pipeline libraries give passing glitches",
        source: "ANGLE, vk_renderer.cpp, and anglebug.com/42266655 as cited there",
    },
    Quirk {
        driver: DriverId::ARM_PROPRIETARY,
        versions: EVERY_VERSION,
        workaround: Workaround::Disable(Capability::PipelineLibrary),
        fault: "pipeline libraries make drawing much slower",
        source: "ANGLE, vk_renderer.cpp, and anglebug.com/404581992 as cited there",
    },
    Quirk {
        driver: DriverId::INTEL_OPEN_SOURCE_MESA,
        versions: (22, 3)..(23, 2),
        workaround: Workaround::Disable(Capability::PushDescriptors),
        fault: "push descriptors crash",
        source: "github.com/yuzu-emu/yuzu, pull requests 10365 and 10414",
    },
    Quirk {
        driver: DriverId::MESA_RADV,
        versions: (0, 0)..(23, 1),
        workaround: Workaround::BakeDepthClamp,
        fault: "dynamic depth clamping is broken",
        source: "yuzu, vulkan_device.cpp",
    },
    Quirk {
        driver: DriverId::MESA_LLVMPIPE,
        versions: (22, 0)..(23, 0),
        workaround: Workaround::BakeDepthClamp,
        fault: "binding a pipeline undoes dynamic depth clamping",
        source: "Kiln's tests of depth clamping",
    },
    Quirk {
        driver: DriverId::MESA_LLVMPIPE,
        versions: EVERY_VERSION,
        workaround: Workaround::SplitCommandBuffers,
        fault: "each descriptor change maps memory, and the 65,531st in a command buffer crashes",
        source: "Kiln's tests of long passes",
    },
    Quirk {
        driver: DriverId::GOOGLE_SWIFTSHADER,
        versions: EVERY_VERSION,
        workaround: Workaround::RefuseFormatlessReads,
        fault: "it offers reads of a storage image with no declared format, and crashes on them",
        source: "Kiln's tests of storage images",
    },
    Quirk {
        driver: DriverId::MESA_LLVMPIPE,
        versions: (22, 0)..(23, 0),
        workaround: Workaround::Disable(Capability::PipelineStatistics),
        fault: "pipeline statistics queries crash",
        source: "Kiln's tests of queries",
    },
    Quirk {
        driver: DriverId::GOOGLE_SWIFTSHADER,
        versions: EVERY_VERSION,
        workaround: Workaround::RefuseCompressedViewFormats,
        fault: "a view of a compressed image keeps the image's own format",
        source: "Kiln's tests of compressed views",
    },
];

/// What Kiln does differently on a faulty driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Workaround {
    Disable(Capability),
    /// Fill a buffer's unaligned start with a command of its own.
    AlignFills,
    BakeDepthClamp,
    /// Continue a long list in another command buffer.
    SplitCommandBuffers,
    RefuseFormatlessReads,
    RefuseCompressedViewFormats,
}

/// A known fault of a driver, which Kiln works around. `Display` gives the fault and its source.
#[derive(Debug)]
pub struct Quirk {
    driver: DriverId,
    versions: Range<Version>,
    pub(super) workaround: Workaround,
    fault: &'static str,
    source: &'static str,
}

impl Quirk {
    pub(super) fn all_of(properties: &Properties) -> impl Iterator<Item = &'static Self> + use<> {
        let driver = properties.vulkan12.driver_id;
        let info = properties.vulkan12.driver_info_as_c_str().unwrap_or_default().to_string_lossy();
        let version = version(driver, properties.core.driver_version, &info);
        QUIRKS.iter().filter(move |it| it.driver == driver && it.versions.contains(&version))
    }
}

impl fmt::Display for Quirk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.fault, self.source)
    }
}

fn version(driver: DriverId, packed: u32, info: &str) -> Version {
    let in_info = || {
        let mut numbers = info.strip_prefix("Mesa ")?.split('.').map(str::parse);
        Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
    };
    let standard = (vk::api_version_major(packed), vk::api_version_minor(packed));
    match driver {
        DriverId::NVIDIA_PROPRIETARY => (packed >> 22, packed >> 14 & 0xff),
        // Older releases all pack 0.0.1.
        DriverId::MESA_LLVMPIPE => in_info().unwrap_or(standard),
        _ => standard,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_vendor_packs_its_version_in_its_own_way() {
        assert_eq!(version(DriverId::NVIDIA_PROPRIETARY, 531 << 22 | 18 << 14, ""), (531, 18));
        assert_eq!(version(DriverId::MESA_RADV, vk::make_api_version(0, 23, 1, 4), ""), (23, 1));
        assert_eq!(version(DriverId::MESA_LLVMPIPE, 1, "Mesa 22.3.6 (LLVM 15.0.6)"), (22, 3));
    }
}
