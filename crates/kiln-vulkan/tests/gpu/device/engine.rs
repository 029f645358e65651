//! Somebody else's instance and device.

use std::ffi::CStr;
use std::sync::Arc;

use ash::{ext, khr, vk};
use kiln_vulkan::{DeviceFeatures, ForeignDevice};

use crate::support::*;

const INSTANCE_EXTENSIONS: [&CStr; 3] =
    [khr::surface::NAME, khr::xcb_surface::NAME, ext::debug_utils::NAME];

pub(super) struct Adapter {
    pub(super) instance: ash::Instance,
    pub(super) physical: vk::PhysicalDevice,
    entry: ash::Entry,
    extensions: Vec<&'static CStr>,
}

pub(super) struct Engine {
    pub(super) device: ash::Device,
    pub(super) adapter: Adapter,
    pub(super) features: DeviceFeatures,
}

impl Adapter {
    pub(super) fn new() -> TestResult<Self> {
        // SAFETY: the loader is trusted, and offers these extensions.
        unsafe {
            let entry = ash::Entry::load()?;
            let offered = entry.enumerate_instance_extension_properties(None)?;
            let mut extensions = INSTANCE_EXTENSIONS.to_vec();
            extensions
                .retain(|&name| offered.iter().any(|it| it.extension_name_as_c_str() == Ok(name)));
            let names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
            let info = vk::InstanceCreateInfo::default()
                .application_info(&application)
                .enabled_extension_names(&names);
            let instance = entry.create_instance(&info, None)?;
            Ok(Self {
                physical: instance.enumerate_physical_devices()?[0],
                instance,
                entry,
                extensions,
            })
        }
    }

    pub(super) fn offers(&self, extension: &CStr) -> TestResult<bool> {
        // SAFETY: the physical device is the instance's.
        let all = unsafe { self.instance.enumerate_device_extension_properties(self.physical) }?;
        Ok(all.iter().any(|it| it.extension_name_as_c_str() == Ok(extension)))
    }

    /// A device with a queue in each family, and the extensions and features of `info`.
    pub(super) fn open(self, info: vk::DeviceCreateInfo<'_>) -> TestResult<Arc<Engine>> {
        let Self { instance, physical, .. } = &self;
        // SAFETY: the device has these families, and the test asks for what it offers.
        unsafe {
            let families =
                0..instance.get_physical_device_queue_family_properties(*physical).len() as u32;
            let queue = vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0]);
            let queues: Vec<_> = families.map(|family| queue.queue_family_index(family)).collect();
            let count = info.enabled_extension_count as usize;
            let mut names: Vec<_> =
                (0..count).map(|it| *info.pp_enabled_extension_names.add(it)).collect();
            // A device that offers this one must have it.
            let subset = khr::portability_subset::NAME;
            if self.offers(subset)? && names.iter().all(|&it| CStr::from_ptr(it) != subset) {
                names.push(subset.as_ptr());
            }
            let info = info.queue_create_infos(&queues).enabled_extension_names(&names);
            let features =
                DeviceFeatures::enabled_by(instance, *physical, &info, &DeviceOptions::default())?;
            let device = instance.create_device(*physical, &info, None)?;
            Ok(Arc::new(Engine { device, adapter: self, features }))
        }
    }

    /// A device with only what a `Gpu` cannot do without, and what `info` adds.
    pub(super) fn open_least(self, info: vk::DeviceCreateInfo<'_>) -> TestResult<Arc<Engine>> {
        let mut rendering =
            vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true);
        let mut barriers =
            vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true);
        let mut timelines =
            vk::PhysicalDeviceTimelineSemaphoreFeatures::default().timeline_semaphore(true);
        let mut queries =
            vk::PhysicalDeviceHostQueryResetFeatures::default().host_query_reset(true);
        self.open(
            info.push_next(&mut rendering)
                .push_next(&mut barriers)
                .push_next(&mut timelines)
                .push_next(&mut queries),
        )
    }
}

impl Engine {
    pub(super) fn least() -> TestResult<Arc<Self>> {
        Adapter::new()?.open_least(vk::DeviceCreateInfo::default())
    }

    pub(super) fn lend(self: &Arc<Self>) -> ForeignDevice {
        let Adapter { instance, physical, entry, extensions } = &self.adapter;
        ForeignDevice::new(instance, *physical, &self.device, self.features.clone())
            .instance_extensions(entry, extensions)
            .owner(Arc::clone(self))
    }
}

pub(super) fn adopt(device: ForeignDevice) -> kiln_vulkan::Result<Gpu> {
    // SAFETY: it is from `Engine::lend`, and no test uses a queue that it has not been lent.
    unsafe { Gpu::adopt(device, GpuOptions::default()) }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // SAFETY: Kiln has let go of it.
        unsafe { self.device.destroy_device(None) }
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        // SAFETY: its device is gone.
        unsafe { self.instance.destroy_instance(None) }
    }
}
