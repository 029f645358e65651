//! An engine's own device, with the queues that it lends.

use std::any::Any;
use std::ffi::CStr;
use std::fmt;

use ash::vk::{self, QueueFlags};

use super::logical::{Device, Owner};
use crate::error::{Error, Result};
use crate::physical::{
    Capabilities, DeviceFeatures, DeviceOptions, Instance, QueueLayout, QueueSlot,
};

/// An engine's own instance, device and queues, for [`Gpu::adopt`](crate::Gpu::adopt).
#[must_use]
pub struct ForeignDevice {
    instance: ash::Instance,
    physical: vk::PhysicalDevice,
    device: ash::Device,
    features: DeviceFeatures,
    known_instance: Option<Instance>,
    owner: Option<Owner>,
}

impl ForeignDevice {
    /// A device that has `features`. Kiln uses the first queue of the first family that draws and
    /// computes, and no other, unless it is told otherwise.
    pub fn new(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        device: &ash::Device,
        features: DeviceFeatures,
    ) -> Self {
        let (instance, device) = (instance.clone(), device.clone());
        Self { instance, physical, device, features, known_instance: None, owner: None }
    }

    /// Chooses the main queue, which must draw and compute.
    pub fn main_queue(mut self, family: u32, index: u32) -> Self {
        let QueueLayout { compute, transfer, .. } = self.features.queues;
        let main = QueueLayout::on(QueueSlot { family, index });
        self.features.queues = QueueLayout { compute, transfer, ..main };
        self
    }

    /// Lends a queue for [`Capability::AsyncCompute`](crate::Capability::AsyncCompute).
    pub fn compute_queue(mut self, family: u32, index: u32) -> Self {
        self.features.queues.compute = Some(QueueSlot { family, index });
        self
    }

    /// Lends a queue for [`Capability::TransferQueue`](crate::Capability::TransferQueue). It must
    /// compute too, and may be the compute queue.
    pub fn transfer_queue(mut self, family: u32, index: u32) -> Self {
        self.features.queues.transfer = Some(QueueSlot { family, index });
        self
    }

    /// Says which extensions the instance has. Swapchains, names and labels each need theirs.
    pub fn instance_extensions(mut self, entry: &ash::Entry, enabled: &[&CStr]) -> Self {
        self.known_instance = Some(Instance::foreign(entry, &self.instance, enabled));
        self
    }

    /// Holds `owner` until Kiln has made its last call on the device, on whichever thread.
    pub fn owner(mut self, owner: impl Any + Send + Sync) -> Self {
        self.owner = Some(Box::new(owner));
        self
    }

    /// Of `options`, it heeds which capabilities are disabled and required.
    ///
    /// # Safety
    /// As for [`Gpu::adopt`](crate::Gpu::adopt).
    pub(crate) unsafe fn adopt(self, options: &DeviceOptions) -> Result<Device> {
        let Self { instance, physical, device, mut features, known_instance, owner } = self;
        features.require(&[
            (features.vulkan13.dynamic_rendering, "dynamicRendering"),
            (features.vulkan13.synchronization2, "synchronization2"),
            (features.vulkan12.timeline_semaphore, "timelineSemaphore"),
            (features.vulkan12.host_query_reset, "hostQueryReset"),
        ])?;
        check_queues(&features)?;
        features.options.disabled.extend(&options.disabled);
        features.options.disabled.extend(Instance::rules_out(known_instance.as_ref()));
        features.clear_unusable();
        let capabilities = Capabilities::new(features);
        capabilities
            .require(&[&options.required[..], &capabilities.features.options.required].concat())?;
        Ok(Device::assemble(instance, physical, device, capabilities, known_instance, owner))
    }
}

fn check_queues(features: &DeviceFeatures) -> Result<()> {
    let DeviceFeatures { queues, properties, .. } = features;
    for (purpose, slot, needed) in [
        ("main", Some(queues.main), QueueFlags::GRAPHICS | QueueFlags::COMPUTE),
        ("compute", queues.compute, QueueFlags::COMPUTE),
        ("transfer", queues.transfer, QueueFlags::COMPUTE),
    ] {
        let Some(QueueSlot { family, index }) = slot else { continue };
        let found = properties.queue_families.get(family as usize);
        let problem = match found.filter(|it| index < it.queue_count) {
            Some(it) if it.queue_flags.contains(needed) => continue,
            Some(it) => format!("lacks {:?}", needed & !it.queue_flags),
            None => "does not exist".to_owned(),
        };
        let name = properties.name();
        let reason = format!(
            "the {purpose} queue of `{name}`, number {index} of family {family}, {problem}"
        );
        return Err(Error::NoDevice { rejected: vec![reason] });
    }
    Ok(())
}

impl fmt::Debug for ForeignDevice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ForeignDevice").field(&self.features.properties.name()).finish()
    }
}
