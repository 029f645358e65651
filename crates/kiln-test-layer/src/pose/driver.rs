//! Who a driver says it is.

use ash::vk;
use serde::{Deserialize, Serialize};

/// The properties by which a program recognises a driver.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DriverIdentity {
    id: i32,
    pub(crate) vendor_id: u32,
    pub(crate) version: u32,
    pub(crate) name: String,
    pub(crate) info: String,
}

impl DriverIdentity {
    /// `version` is `driverVersion`, which each vendor packs in its own way.
    pub fn new(id: vk::DriverId, vendor_id: u32, version: u32) -> Self {
        let (name, info) = (format!("{id:?}"), format!("{version:#x}"));
        Self { id: id.as_raw(), vendor_id, version, name, info }
    }

    /// NVIDIA's own driver, such as 531.18.
    pub fn nvidia(major: u32, minor: u32) -> Self {
        Self::new(vk::DriverId::NVIDIA_PROPRIETARY, 0x10DE, major << 22 | minor << 14)
            .named("NVIDIA", format!("{major}.{minor:02}"))
    }

    /// Mesa's driver for Intel, such as 23.1.0.
    pub fn intel_mesa(major: u32, minor: u32, patch: u32) -> Self {
        let version = vk::make_api_version(0, major, minor, patch);
        Self::new(vk::DriverId::INTEL_OPEN_SOURCE_MESA, 0x8086, version)
            .named("Intel open-source Mesa driver", format!("Mesa {major}.{minor}.{patch}"))
    }

    /// Sets `driverName` and `driverInfo`.
    pub fn named(self, name: impl Into<String>, info: impl Into<String>) -> Self {
        Self { name: name.into(), info: info.into(), ..self }
    }

    pub(crate) fn id(&self) -> vk::DriverId {
        vk::DriverId::from_raw(self.id)
    }
}
