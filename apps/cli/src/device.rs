//! The options that choose a device.

use anyhow::ensure;
use kiln_vulkan::{Capability, Device, DeviceOptions};

use crate::backend::{BackendArg, d3d12};

#[derive(clap::Args)]
pub(crate) struct DeviceArgs {
    /// Use a device whose name contains NAME
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Behave as if the device lacked these capabilities, which `kiln info` lists
    #[arg(long, value_name = "CAPABILITY", value_delimiter = ',')]
    disable: Vec<Capability>,
    /// Run under the Vulkan validation layer
    #[arg(long)]
    validate: bool,
}

impl DeviceArgs {
    pub(crate) fn options(&self) -> DeviceOptions {
        let options = DeviceOptions::default().validation(self.validate);
        let options = self.device.iter().fold(options, DeviceOptions::name);
        self.disable.iter().copied().fold(options, DeviceOptions::disable)
    }

    pub(crate) fn open(&self) -> kiln_vulkan::Result<Device> {
        Device::new(&self.options())
    }
}

/// A device of either backend.
#[derive(clap::Args)]
pub(crate) struct AnyDevice {
    #[command(flatten)]
    vulkan: DeviceArgs,
    #[command(flatten)]
    backend: BackendArg,
}

impl AnyDevice {
    /// The Vulkan device, or `None` if Direct3D 12's default adapter is wanted.
    pub(crate) fn open_vulkan(&self) -> anyhow::Result<Option<Device>> {
        if !self.backend.is_d3d12() {
            return Ok(Some(self.vulkan.open()?));
        }
        let DeviceArgs { device, disable, validate } = &self.vulkan;
        let is_plain = device.is_none() && disable.is_empty() && !validate;
        ensure!(is_plain, "--device, --disable and --validate are only for Vulkan");
        Ok(None)
    }

    pub(crate) fn describe(&self) -> anyhow::Result<String> {
        let vulkan = self.open_vulkan()?.map(|device| device.capabilities().to_string());
        vulkan.map_or_else(d3d12::describe_device, Ok)
    }
}
