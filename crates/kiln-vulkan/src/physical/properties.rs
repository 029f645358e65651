//! A physical device's fixed facts.

use std::ffi::{CStr, CString};
use std::ptr::null_mut;

use ash::{ext, khr, vk};

use crate::error::{Error, Result, VkResultExt};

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
    pub(crate) conservative_raster:
        vk::PhysicalDeviceConservativeRasterizationPropertiesEXT<'static>,
    pub(crate) mesh_shader: vk::PhysicalDeviceMeshShaderPropertiesEXT<'static>,
    pub(crate) acceleration_structure:
        vk::PhysicalDeviceAccelerationStructurePropertiesKHR<'static>,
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

        macro_rules! ask {
            ($($field:ident $(if $extension:path)?,)*) => {
                let mut chain = vk::PhysicalDeviceProperties2::default();
                $(if true $(&& all.extensions.iter().any(|it| it.as_c_str() == $extension))? {
                    chain = chain.push_next(&mut all.$field);
                })*
                // SAFETY: the chain holds only structures that this device knows.
                unsafe { instance.get_physical_device_properties2(physical, &mut chain) };
                // The structures are about to move, which would leave the chain dangling.
                $(all.$field.p_next = null_mut();)*
            };
        }
        ask! {
            vulkan11,
            vulkan12,
            vulkan13,
            dynamic_state3 if ext::extended_dynamic_state3::NAME,
            pipeline_library if ext::graphics_pipeline_library::NAME,
            push_descriptor if khr::push_descriptor::NAME,
            portability if khr::portability_subset::NAME,
            conservative_raster if ext::conservative_rasterization::NAME,
            mesh_shader if ext::mesh_shader::NAME,
            acceleration_structure if khr::acceleration_structure::NAME,
        }
        Ok(all)
    }

    /// Fails below Vulkan 1.3.
    ///
    /// # Safety
    /// `physical` belongs to `instance`.
    pub(super) unsafe fn query_vulkan13(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
    ) -> Result<Self> {
        // SAFETY: by the caller's promise.
        let properties = unsafe { Self::query(instance, physical) }?;
        if !properties.is_vulkan13() {
            let rejected = vec![format!("`{}` has no Vulkan 1.3", properties.name())];
            return Err(Error::NoDevice { rejected });
        }
        Ok(properties)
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

    /// How many bits of a timestamp count in `family`: none without timestamps.
    pub(crate) fn timestamp_bits(&self, family: u32) -> u32 {
        self.queue_families.get(family as usize).map_or(0, |it| it.timestamp_valid_bits)
    }
}
