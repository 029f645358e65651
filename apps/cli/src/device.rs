//! The options that choose a device.

use kiln_vulkan::{Capability, Device, DeviceOptions};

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
