//! Which features and extensions a device is created with.

use std::ffi::CStr;
use std::ptr::null_mut;

use ash::{ext, khr, vk};

use super::environment::disabled_capabilities;
use super::options::DeviceOptions;
use super::properties::Properties;
use super::quirks::{Quirk, Workaround};
use crate::capability::Capability;
use crate::error::{Error, Result};

/// The features and extensions that Kiln wants enabled on one physical device.
///
/// Only an engine that creates its own device needs this: see [`Device::adopt`](crate::Device::adopt).
/// It holds every feature the device has, so that any shader it can run loads, except those that
/// slow a driver down merely by being on.
#[derive(Clone, Debug, Default)]
pub struct DeviceFeatures {
    pub(crate) core: vk::PhysicalDeviceFeatures,
    pub(crate) vulkan11: vk::PhysicalDeviceVulkan11Features<'static>,
    pub(crate) vulkan12: vk::PhysicalDeviceVulkan12Features<'static>,
    pub(crate) vulkan13: vk::PhysicalDeviceVulkan13Features<'static>,
    pub(crate) dynamic_state2: vk::PhysicalDeviceExtendedDynamicState2FeaturesEXT<'static>,
    pub(crate) dynamic_state3: vk::PhysicalDeviceExtendedDynamicState3FeaturesEXT<'static>,
    pipeline_library: vk::PhysicalDeviceGraphicsPipelineLibraryFeaturesEXT<'static>,
    pub(crate) executable_properties:
        vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR<'static>,
    portability: vk::PhysicalDevicePortabilitySubsetFeaturesKHR<'static>,
    extensions: Vec<&'static CStr>,
    pub(crate) properties: Properties,
    pub(crate) options: DeviceOptions,
}

/// Each is enabled where the device offers it, unless its capability is unusable or disabled.
const WANTED_EXTENSIONS: &[(&CStr, Option<Capability>)] = &[
    (khr::portability_subset::NAME, None),
    (ext::extended_dynamic_state2::NAME, None),
    (ext::memory_budget::NAME, None),
    (khr::pipeline_executable_properties::NAME, None),
    (ext::extended_dynamic_state3::NAME, Some(Capability::DynamicState3)),
    (ext::graphics_pipeline_library::NAME, Some(Capability::PipelineLibrary)),
    (khr::pipeline_library::NAME, Some(Capability::PipelineLibrary)),
    (khr::push_descriptor::NAME, Some(Capability::PushDescriptors)),
    (khr::swapchain::NAME, Some(Capability::Present)),
];

impl DeviceFeatures {
    /// Asks `physical` what it has, leaving out what `options` disables.
    ///
    /// Swapchains are left out too: an engine that presents adds that extension itself.
    ///
    /// # Safety
    /// `physical` belongs to `instance`, which was created for Vulkan 1.3 or later.
    pub unsafe fn query(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        options: &DeviceOptions,
    ) -> Result<Self> {
        // SAFETY: by the caller's promise.
        let properties = unsafe { Properties::query(instance, physical) }?;
        if !properties.is_vulkan13() {
            let rejected = vec![format!("`{}` has no Vulkan 1.3", properties.name())];
            return Err(Error::NoDevice { rejected });
        }
        let options = options.clone().disable(Capability::Present);
        // SAFETY: as above, and the device has Vulkan 1.3.
        Ok(unsafe { Self::supported(instance, physical, properties, options) })
    }

    /// # Safety
    /// `physical` belongs to `instance` and has Vulkan 1.3.
    pub(crate) unsafe fn supported(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        properties: Properties,
        mut options: DeviceOptions,
    ) -> Self {
        options.disabled.extend(disabled_capabilities());
        for quirk in Quirk::all_of(&properties) {
            if let Workaround::Disable(capability) = quirk.workaround {
                options.disabled.push(capability);
            }
        }
        let wanted = WANTED_EXTENSIONS.iter().map(|&(name, _)| name);
        let extensions = wanted.filter(|name| properties.offers(name)).collect();
        let mut features = Self { extensions, properties, options, ..Self::default() };
        let mut chain = features.chain();
        // SAFETY: the chain holds only structures that this device knows.
        unsafe { instance.get_physical_device_features2(physical, &mut chain) };
        features.core = chain.features;
        features.unlink();

        // SAFETY: by the caller's promise; the format is core since Vulkan 1.1.
        let video = unsafe {
            instance.get_physical_device_format_properties(
                physical,
                vk::Format::G8_B8_R8_3PLANE_420_UNORM,
            )
        };
        if !video.optimal_tiling_features.contains(vk::FormatFeatureFlags::SAMPLED_IMAGE) {
            features.disable(Capability::Ycbcr);
        }
        for &capability in Capability::ALL {
            if !features.has(capability) {
                features.disable(capability);
            }
        }
        features.drop_costly_features();
        features
    }

    /// The device extensions to enable.
    pub fn extensions(&self) -> &[&'static CStr] {
        &self.extensions
    }

    /// The features to enable, to be pushed onto a `VkDeviceCreateInfo`.
    pub fn chain(&mut self) -> vk::PhysicalDeviceFeatures2<'_> {
        self.unlink();
        let enabled = |name| self.extensions.contains(&name);
        let mut chain = vk::PhysicalDeviceFeatures2::default()
            .features(self.core)
            .push_next(&mut self.vulkan11)
            .push_next(&mut self.vulkan12)
            .push_next(&mut self.vulkan13);
        if enabled(ext::extended_dynamic_state2::NAME) {
            chain = chain.push_next(&mut self.dynamic_state2);
        }
        if enabled(ext::extended_dynamic_state3::NAME) {
            chain = chain.push_next(&mut self.dynamic_state3);
        }
        if enabled(ext::graphics_pipeline_library::NAME) {
            chain = chain.push_next(&mut self.pipeline_library);
        }
        if enabled(khr::pipeline_executable_properties::NAME) {
            chain = chain.push_next(&mut self.executable_properties);
        }
        if enabled(khr::portability_subset::NAME) {
            chain = chain.push_next(&mut self.portability);
        }
        chain
    }

    /// The Vulkan 1.0 features, for an engine to switch on more.
    pub fn core_mut(&mut self) -> &mut vk::PhysicalDeviceFeatures {
        &mut self.core
    }

    /// The Vulkan 1.2 features, for an engine to switch on more, such as buffer device addresses.
    pub fn vulkan12_mut(&mut self) -> &mut vk::PhysicalDeviceVulkan12Features<'static> {
        &mut self.vulkan12
    }

    /// Whether a device created with these features has `capability`.
    pub fn has(&self, capability: Capability) -> bool {
        let on = |bits: &[vk::Bool32]| bits.iter().all(|&bit| bit == vk::TRUE);
        let (core, v12, eds3) = (&self.core, &self.vulkan12, &self.dynamic_state3);
        let supported = match capability {
            Capability::DynamicState3 => [
                eds3.extended_dynamic_state3_polygon_mode,
                eds3.extended_dynamic_state3_depth_clamp_enable,
                eds3.extended_dynamic_state3_sample_mask,
                eds3.extended_dynamic_state3_alpha_to_coverage_enable,
                eds3.extended_dynamic_state3_color_blend_enable,
                eds3.extended_dynamic_state3_color_blend_equation,
                eds3.extended_dynamic_state3_color_write_mask,
            ]
            .contains(&vk::TRUE),
            Capability::PipelineLibrary => on(&[
                self.pipeline_library.graphics_pipeline_library,
                self.properties.pipeline_library.graphics_pipeline_library_fast_linking,
            ]),
            Capability::PushDescriptors => self.extensions.contains(&khr::push_descriptor::NAME),
            Capability::Bindless => on(&[
                v12.runtime_descriptor_array,
                v12.descriptor_binding_partially_bound,
                v12.descriptor_binding_update_unused_while_pending,
                v12.descriptor_binding_sampled_image_update_after_bind,
                v12.descriptor_binding_storage_buffer_update_after_bind,
                v12.shader_sampled_image_array_non_uniform_indexing,
                v12.shader_storage_buffer_array_non_uniform_indexing,
            ]),
            Capability::Ycbcr => on(&[self.vulkan11.sampler_ycbcr_conversion]),
            Capability::Tessellation => on(&[core.tessellation_shader]),
            Capability::Geometry => on(&[core.geometry_shader]),
            Capability::Wireframe => on(&[core.fill_mode_non_solid]),
            Capability::Anisotropy => on(&[core.sampler_anisotropy]),
            Capability::BcTextures => on(&[core.texture_compression_bc]),
            Capability::MultiDrawIndirect => on(&[core.multi_draw_indirect]),
            Capability::Timestamps => self.properties.timestamp_bits() > 0,
            Capability::Present => self.extensions.contains(&khr::swapchain::NAME),
        };
        supported && !self.options.disabled.contains(&capability)
    }

    /// What a driver that implements only a subset of Vulkan has, if this is one.
    pub(crate) fn portability(
        &self,
    ) -> Option<&vk::PhysicalDevicePortabilitySubsetFeaturesKHR<'_>> {
        self.extensions.contains(&khr::portability_subset::NAME).then_some(&self.portability)
    }

    /// Really switches `capability` off, so that validation reports any use of it.
    fn disable(&mut self, capability: Capability) {
        self.extensions.retain(|&name| !WANTED_EXTENSIONS.contains(&(name, Some(capability))));
        match capability {
            Capability::DynamicState3 => {
                self.dynamic_state3 = Default::default();
                self.properties.dynamic_state3 = Default::default();
            }
            Capability::PipelineLibrary => self.pipeline_library = Default::default(),
            Capability::Bindless => {
                self.vulkan12.descriptor_indexing = vk::FALSE;
                self.vulkan12.runtime_descriptor_array = vk::FALSE;
            }
            Capability::Ycbcr => self.vulkan11.sampler_ycbcr_conversion = vk::FALSE,
            Capability::Tessellation => {
                self.core.tessellation_shader = vk::FALSE;
                self.vulkan11.multiview_tessellation_shader = vk::FALSE;
            }
            Capability::Geometry => {
                self.core.geometry_shader = vk::FALSE;
                self.vulkan11.multiview_geometry_shader = vk::FALSE;
            }
            Capability::Wireframe => self.core.fill_mode_non_solid = vk::FALSE,
            Capability::Anisotropy => self.core.sampler_anisotropy = vk::FALSE,
            Capability::BcTextures => self.core.texture_compression_bc = vk::FALSE,
            Capability::MultiDrawIndirect => self.core.multi_draw_indirect = vk::FALSE,
            Capability::PushDescriptors | Capability::Timestamps | Capability::Present => {}
        }
    }

    fn drop_costly_features(&mut self) {
        self.core.robust_buffer_access = vk::FALSE;
        self.vulkan11.protected_memory = vk::FALSE;
        self.vulkan12.buffer_device_address = vk::FALSE;
        self.vulkan12.buffer_device_address_capture_replay = vk::FALSE;
        self.vulkan12.buffer_device_address_multi_device = vk::FALSE;
        self.vulkan13.robust_image_access = vk::FALSE;
    }

    /// Clears links left by an earlier chain, whose structures may have moved since.
    fn unlink(&mut self) {
        self.vulkan11.p_next = null_mut();
        self.vulkan12.p_next = null_mut();
        self.vulkan13.p_next = null_mut();
        self.dynamic_state2.p_next = null_mut();
        self.dynamic_state3.p_next = null_mut();
        self.pipeline_library.p_next = null_mut();
        self.executable_properties.p_next = null_mut();
        self.portability.p_next = null_mut();
    }
}
