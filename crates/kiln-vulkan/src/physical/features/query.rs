//! Choosing among what a physical device offers.

use std::ffi::CStr;

use ash::vk;

use super::extensions::{self, Extent};
use super::structures::DeviceFeatures;
use crate::capability::Capability;
use crate::error::{Error, Result};
use crate::physical::environment::disabled_capabilities;
use crate::physical::options::DeviceOptions;
use crate::physical::properties::Properties;
use crate::physical::queues::QueueLayout;
use crate::physical::quirks::{Quirk, Workaround};

impl DeviceFeatures {
    /// What a [`PipelineCache`](crate::PipelineCache) wants of `physical`, less what `options` disables.
    ///
    /// That is every core feature that it has, except those that slow a driver down merely by
    /// being on, and the extensions that make pipelines quick to build and bind. Any other
    /// extension is left to the engine, unless `options` names it or requires its capability.
    ///
    /// # Safety
    /// `physical` belongs to `instance`, which was created for Vulkan 1.3 or later.
    pub unsafe fn query(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        options: &DeviceOptions,
    ) -> Result<Self> {
        // SAFETY: by the caller's promise.
        unsafe { Self::for_engine(instance, physical, options, Extent::Pipelines) }
    }

    /// As [`query`](Self::query), with every extension that [`Gpu::new`](crate::Gpu::new) would
    /// enable but the swapchain's.
    ///
    /// # Safety
    /// As for [`query`](Self::query).
    pub unsafe fn query_all(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        options: &DeviceOptions,
    ) -> Result<Self> {
        // SAFETY: by the caller's promise.
        unsafe { Self::for_engine(instance, physical, options, Extent::All) }
    }

    unsafe fn for_engine(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        options: &DeviceOptions,
        extent: Extent,
    ) -> Result<Self> {
        // SAFETY: by the promise made to `query`.
        let properties = unsafe { Properties::query_vulkan13(instance, physical) }?;
        let options = options.clone().disable(Capability::Present);
        // SAFETY: as above, and the device has Vulkan 1.3.
        unsafe { Self::supported(instance, physical, properties, &options, extent) }
            .map_err(|reason| Error::NoDevice { rejected: vec![reason] })
    }

    /// Fails with a sentence on what the device lacks of the user's own extensions and features.
    ///
    /// # Safety
    /// `physical` belongs to `instance` and has Vulkan 1.3.
    pub(in crate::physical) unsafe fn supported(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        properties: Properties,
        options: &DeviceOptions,
        extent: Extent,
    ) -> Result<Self, String> {
        let name = properties.name();
        let implied = options.structures.iter().filter_map(|it| Self::extension_of(it.s_type));
        let asked: Vec<_> = options.extensions.iter().copied().chain(implied).collect();
        if let Some(missing) = asked.iter().find(|it| !properties.offers(it)) {
            return Err(format!("`{name}` lacks {}", missing.to_string_lossy()));
        }

        let mut features = Self::none(properties, options);
        let mut offered = features.clone();
        features.add_extensions(extensions::wanted(extent, options));
        // SAFETY: by the caller's promise.
        unsafe {
            features.enable_offered(instance, physical);
            features.clear_unsampled_video(instance, physical);
        }
        features.clear_unusable();
        features.clear_costly();

        features.add_extensions(asked.iter().copied());
        if !options.structures.is_empty() {
            offered.add_extensions(asked);
            // SAFETY: by the caller's promise.
            unsafe { offered.enable_offered(instance, physical) };
        }
        for structure in &options.structures {
            let s_type = structure.s_type;
            // SAFETY: the structure is whole.
            if !unsafe { features.merge(structure.header()) } {
                features.other_structures.retain(|it| it.s_type != s_type);
                features.other_structures.push(structure.clone());
            }
            let [on, offered] =
                [&mut features, &mut offered].map(|it| it.bits_mut(s_type).unwrap_or_default());
            if let Some(index) = on.iter().zip(offered).position(|(on, offered)| on > offered) {
                return Err(format!("`{name}` lacks feature {} of {s_type:?}", index + 1));
            }
        }
        features.make_way_for_robustness();
        Ok(features)
    }

    /// Some devices cannot bound a buffer that is updated after it is bound, as a table's are.
    fn make_way_for_robustness(&mut self) {
        let can_have_both = self.properties.vulkan12.robust_buffer_access_update_after_bind;
        if self.core.robust_buffer_access == vk::TRUE && can_have_both == vk::FALSE {
            let v12 = &mut self.vulkan12;
            v12.descriptor_binding_uniform_buffer_update_after_bind = vk::FALSE;
            v12.descriptor_binding_storage_buffer_update_after_bind = vk::FALSE;
            v12.descriptor_binding_uniform_texel_buffer_update_after_bind = vk::FALSE;
            v12.descriptor_binding_storage_texel_buffer_update_after_bind = vk::FALSE;
            self.clear(Capability::Bindless);
            self.clear(Capability::BindlessStorageImages);
        }
    }

    /// Plans the queues of a device that Kiln is to create.
    pub(in crate::physical) fn plan_queues(&mut self) {
        let is_wanted = |capability| !self.options.disabled.contains(&capability);
        let [compute, transfer] =
            [Capability::AsyncCompute, Capability::TransferQueue].map(is_wanted);
        self.queues = QueueLayout::plan(&self.properties, compute, transfer);
    }

    /// Nothing is enabled yet, and the player and the driver's faults have disabled their share.
    pub(super) fn none(properties: Properties, options: &DeviceOptions) -> Self {
        let mut options = options.clone();
        options.disabled.extend(disabled_capabilities());
        for quirk in Quirk::all_of(&properties) {
            if let Workaround::Disable(capability) = quirk.workaround {
                options.disabled.push(capability);
            }
        }
        Self { queues: QueueLayout::single(&properties), properties, options, ..Self::default() }
    }

    /// # Safety
    /// `physical` belongs to `instance`, and has these properties.
    pub(super) unsafe fn clear_unsampled_video(
        &mut self,
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
    ) {
        let format = vk::Format::G8_B8_R8_3PLANE_420_UNORM;
        // SAFETY: by the caller's promise; the format is core since Vulkan 1.1.
        let video = unsafe { instance.get_physical_device_format_properties(physical, format) };
        if !video.optimal_tiling_features.contains(vk::FormatFeatureFlags::SAMPLED_IMAGE) {
            self.clear(Capability::Ycbcr);
        }
    }

    /// Adds those that the device offers.
    fn add_extensions(&mut self, names: impl IntoIterator<Item = &'static CStr>) {
        for name in names {
            if self.properties.offers(name) && !self.extensions.contains(&name) {
                self.extensions.push(name);
            }
        }
    }

    /// Switches on all that the device has, in the core and in the extensions so far.
    unsafe fn enable_offered(&mut self, instance: &ash::Instance, physical: vk::PhysicalDevice) {
        let mut chain = self.known_chain();
        // SAFETY: the chain holds only structures that this device knows.
        unsafe { instance.get_physical_device_features2(physical, &mut chain) };
        self.core = chain.features;
        self.unlink();
    }

    /// Leaves out what slows a driver down merely by being on, or needs an extension that is off.
    fn clear_costly(&mut self) {
        if !self.options.is_robust {
            self.core.robust_buffer_access = vk::FALSE;
            self.vulkan13.robust_image_access = vk::FALSE;
        }
        self.robustness2.null_descriptor = vk::FALSE;
        self.vulkan11.protected_memory = vk::FALSE;
        self.vulkan12.buffer_device_address_capture_replay = vk::FALSE;
        self.vulkan12.buffer_device_address_multi_device = vk::FALSE;
        self.acceleration_structure.acceleration_structure_capture_replay = vk::FALSE;
        self.acceleration_structure.acceleration_structure_host_commands = vk::FALSE;
        self.mesh_shader.primitive_fragment_shading_rate_mesh_shader = vk::FALSE;
    }
}
