//! A physical device's fixed facts.

use std::ffi::{CStr, CString};
use std::ptr::null_mut;

use ash::{ext, khr, vk};

use crate::error::{Result, VkResultExt};

/// Everything Kiln reads about a physical device, apart from its features.
#[derive(Clone, Debug, Default)]
pub(crate) struct Properties {
    pub(crate) core: vk::PhysicalDeviceProperties,
    pub(crate) vulkan11: vk::PhysicalDeviceVulkan11Properties<'static>,
    pub(crate) vulkan12: vk::PhysicalDeviceVulkan12Properties<'static>,
    pub(crate) vulkan13: vk::PhysicalDeviceVulkan13Properties<'static>,
    pub(crate) dynamic_state3: vk::PhysicalDeviceExtendedDynamicState3PropertiesEXT<'static>,
    pub(crate) pipeline_library: vk::PhysicalDeviceGraphicsPipelineLibraryPropertiesEXT<'static>,
    pub(crate) push_descriptor: vk::PhysicalDevicePushDescriptorPropertiesKHR<'static>,
    pub(crate) portability: vk::PhysicalDevicePortabilitySubsetPropertiesKHR<'static>,
    pub(crate) queue_families: Vec<vk::QueueFamilyProperties>,
    extensions: Vec<CString>,
}

impl Properties {
    /// Below Vulkan 1.3, only `core` is filled in.
    ///
    /// # Safety
    /// `physical` belongs to `instance`.
    pub(crate) unsafe fn query(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
    ) -> Result<Self> {
        // SAFETY: by the caller's promise.
        let (core, queue_families, extensions) = unsafe {
            (
                instance.get_physical_device_properties(physical),
                instance.get_physical_device_queue_family_properties(physical),
                instance.enumerate_device_extension_properties(physical),
            )
        };
        let extensions = extensions.or_fail("vkEnumerateDeviceExtensionProperties")?;
        let names = extensions.iter().filter_map(|e| e.extension_name_as_c_str().ok());
        let extensions = names.map(CStr::to_owned).collect();
        let mut all = Self { core, queue_families, extensions, ..Self::default() };
        if !all.is_vulkan13() {
            return Ok(all);
        }

        let [dynamic_state3, pipeline_library, push_descriptor, portability] = [
            ext::extended_dynamic_state3::NAME,
            ext::graphics_pipeline_library::NAME,
            khr::push_descriptor::NAME,
            khr::portability_subset::NAME,
        ]
        .map(|name| all.offers(name));
        let mut chain = vk::PhysicalDeviceProperties2::default()
            .push_next(&mut all.vulkan11)
            .push_next(&mut all.vulkan12)
            .push_next(&mut all.vulkan13);
        if dynamic_state3 {
            chain = chain.push_next(&mut all.dynamic_state3);
        }
        if pipeline_library {
            chain = chain.push_next(&mut all.pipeline_library);
        }
        if push_descriptor {
            chain = chain.push_next(&mut all.push_descriptor);
        }
        if portability {
            chain = chain.push_next(&mut all.portability);
        }
        // SAFETY: the chain holds only structures that this device knows.
        unsafe { instance.get_physical_device_properties2(physical, &mut chain) };
        all.unlink();
        Ok(all)
    }

    /// The structures are about to move, which would leave the chain dangling.
    fn unlink(&mut self) {
        self.vulkan11.p_next = null_mut();
        self.vulkan12.p_next = null_mut();
        self.vulkan13.p_next = null_mut();
        self.dynamic_state3.p_next = null_mut();
        self.pipeline_library.p_next = null_mut();
        self.push_descriptor.p_next = null_mut();
        self.portability.p_next = null_mut();
    }

    pub(crate) fn name(&self) -> String {
        self.core.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(crate) fn is_vulkan13(&self) -> bool {
        self.core.api_version >= vk::API_VERSION_1_3
    }

    pub(crate) fn offers(&self, extension: &CStr) -> bool {
        self.extensions.iter().any(|offered| offered.as_c_str() == extension)
    }

    /// The family that Kiln submits to: the first that both draws and computes.
    pub(crate) fn main_queue_family(&self) -> Option<u32> {
        let both = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        (0..).zip(&self.queue_families).find(|(_, f)| f.queue_flags.contains(both)).map(|(i, _)| i)
    }

    /// How many queues Kiln makes in `family`. A second in the main family is for presenting.
    pub(crate) fn queues_in(&self, family: u32) -> u32 {
        let wanted = if Some(family) == self.main_queue_family() { 2 } else { 1 };
        self.queue_families[family as usize].queue_count.min(wanted)
    }

    /// How many bits of a timestamp count on the main queue: none without timestamps.
    pub(crate) fn timestamp_bits(&self) -> u32 {
        self.main_queue_family().map_or(0, |i| self.queue_families[i as usize].timestamp_valid_bits)
    }
}
