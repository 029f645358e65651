//! The logical device: choosing it, what it can do, and when its objects may be destroyed.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use ash::{ext, khr, vk};

use super::retired::RetiredObjects;
use crate::cache::epoch::{Epoch, Epochs};
use crate::capability::{Capability, QueueKind};
use crate::desc::{Binding, Format, Slot, YcbcrConversion};
use crate::error::{Result, VkResultExt};
use crate::layout::{Layouts, PipelineLayout};
use crate::physical::{Capabilities, DeviceFeatures, DeviceOptions, Instance, QueueLayout, select};
use crate::raw::{Label, ToVk};

/// A Vulkan 1.3 device, made by Kiln or adopted from an engine. Clones share it.
#[derive(Clone)]
pub struct Device(Arc<Shared>);

struct Shared {
    raw: ash::Device,
    extensions: Extensions,
    epochs: Epochs,
    retired: RetiredObjects,
    layouts: Layouts,
    capabilities: Capabilities,
    sharing_families: Vec<u32>,
    physical: vk::PhysicalDevice,
    instance: ash::Instance,
    /// `None` when it is an engine's, which has not said what it has enabled.
    known_instance: Option<Instance>,
    /// Last, since it may destroy an adopted device.
    _owner: Option<Owner>,
}

/// What keeps an adopted device alive.
pub(super) type Owner = Box<dyn Any + Send + Sync>;

/// Function tables. Call one only where the device has its capability.
pub(crate) struct Extensions {
    pub(crate) conditional_rendering: ext::conditional_rendering::DeviceFn,
    pub(crate) local_read: khr::dynamic_rendering_local_read::DeviceFn,
    pub(crate) mesh_shader: ext::mesh_shader::Device,
    pub(crate) acceleration_structure: khr::acceleration_structure::Device,
    pub(crate) dynamic_state3: ext::extended_dynamic_state3::Device,
    pub(crate) push_descriptor: khr::push_descriptor::Device,
    pub(crate) executable_properties: Option<khr::pipeline_executable_properties::Device>,
    pub(crate) debug_utils: Option<ext::debug_utils::Device>,
}

impl Device {
    /// Opens the best device that fits `options`.
    pub fn new(options: &DeviceOptions) -> Result<Self> {
        let _span = tracing::debug_span!("open device").entered();
        let instance = Instance::new(
            options.validation,
            options.on_message.clone(),
            &options.instance_extensions,
        )?;
        let (physical, capabilities) = select(&instance, options)?;
        let mut features = capabilities.features.clone();

        let queues: Vec<_> = (features.queues.counts())
            .map(|(family, count)| {
                vk::DeviceQueueCreateInfo::default()
                    .queue_family_index(family)
                    .queue_priorities(&[1.0; 2][..count])
            })
            .collect();
        let extensions: Vec<_> = features.extensions().iter().map(|name| name.as_ptr()).collect();
        let mut chain = features.chain();
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .push_next(&mut chain);
        // SAFETY: the device reported every feature, extension and family in `info`.
        let raw = unsafe { instance.raw.create_device(physical, &info, None) }
            .or_fail("vkCreateDevice")?;
        tracing::debug!(device = capabilities.name(), driver = capabilities.driver(), "opened");
        Ok(Self::assemble(instance.raw.clone(), physical, raw, capabilities, Some(instance), None))
    }

    /// Works with an engine's own device, and never destroys it or its instance.
    ///
    /// # Safety
    /// `device` was created on `physical` with all that `features` lists. It and `instance`
    /// outlive the result and everything made from it.
    pub unsafe fn adopt(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        device: &ash::Device,
        mut features: DeviceFeatures,
    ) -> Self {
        features.options.disabled.extend(Instance::rules_out(None));
        let capabilities = Capabilities::new(features);
        Self::assemble(instance.clone(), physical, device.clone(), capabilities, None, None)
    }

    pub(super) fn assemble(
        instance: ash::Instance,
        physical: vk::PhysicalDevice,
        raw: ash::Device,
        capabilities: Capabilities,
        known_instance: Option<Instance>,
        owner: Option<Owner>,
    ) -> Self {
        let has_debug_utils =
            known_instance.as_ref().is_some_and(|i| i.has_extension(ext::debug_utils::NAME));
        let has_statistics = capabilities.features.executable_properties.pipeline_executable_info;
        let extensions = Extensions {
            conditional_rendering: ext::conditional_rendering::Device::new(&instance, &raw)
                .fp()
                .clone(),
            local_read: khr::dynamic_rendering_local_read::Device::new(&instance, &raw)
                .fp()
                .clone(),
            mesh_shader: ext::mesh_shader::Device::new(&instance, &raw),
            acceleration_structure: khr::acceleration_structure::Device::new(&instance, &raw),
            executable_properties: (has_statistics == vk::TRUE)
                .then(|| khr::pipeline_executable_properties::Device::new(&instance, &raw)),
            dynamic_state3: ext::extended_dynamic_state3::Device::new(&instance, &raw),
            push_descriptor: khr::push_descriptor::Device::new(&instance, &raw),
            debug_utils: has_debug_utils.then(|| ext::debug_utils::Device::new(&instance, &raw)),
        };
        // SAFETY: the physical device belongs to the instance.
        let ycbcr = unsafe {
            instance.get_physical_device_format_properties(physical, Format::Ycbcr420.to_vk())
        };
        Self(Arc::new(Shared {
            layouts: Layouts::new(&raw, &capabilities, ycbcr.optimal_tiling_features),
            sharing_families: capabilities.features.queues.sharing_families(),
            raw,
            extensions,
            epochs: Epochs::new(),
            retired: RetiredObjects::new(),
            capabilities,
            physical,
            instance,
            known_instance,
            _owner: owner,
        }))
    }

    /// What the device is and what it has enabled.
    #[inline]
    pub fn capabilities(&self) -> &Capabilities {
        &self.0.capabilities
    }

    /// The ash device, for a call that Kiln does not wrap.
    #[inline]
    pub fn raw(&self) -> &ash::Device {
        &self.0.raw
    }

    /// The ash instance.
    pub fn raw_instance(&self) -> &ash::Instance {
        &self.0.instance
    }

    /// The physical device.
    pub fn raw_physical(&self) -> vk::PhysicalDevice {
        self.0.physical
    }

    /// Keeps alive everything that is dropped from now until the pin is dropped.
    ///
    /// Recorders do this themselves. An engine that records its own command buffers takes a pin
    /// before recording and drops it once the GPU has finished them.
    pub fn pin(&self) -> DevicePin {
        DevicePin { epoch: self.0.epochs.pin(), device: self.clone() }
    }

    /// Drops `object` once every command list now being recorded or executed has finished.
    ///
    /// The object may hold anything, Kiln's own handles too. It is dropped with no lock held, by
    /// whichever call first sees that the work is over.
    pub fn retire(&self, object: impl Send + 'static) {
        self.0.retired.retire(&self.0.epochs, object);
    }

    /// The family that `queue` is in: the main one, where the device has no such queue.
    pub fn queue_family(&self, queue: QueueKind) -> u32 {
        let queues = self.queues();
        queues.compute.filter(|_| queue == QueueKind::Compute).unwrap_or(queues.main).family
    }

    /// Whether commands on `queue` can take timestamps.
    pub fn has_timestamps_on(&self, queue: QueueKind) -> bool {
        let capabilities = self.capabilities();
        capabilities.has(Capability::Timestamps)
            && capabilities.properties().timestamp_bits(self.queue_family(queue)) > 0
    }

    /// The families that share a concurrent resource. It is empty if Kiln uses only one.
    pub fn sharing_families(&self) -> &[u32] {
        &self.0.sharing_families
    }

    pub(crate) fn is_adopted(&self) -> bool {
        !self.0.is_owned()
    }

    pub(crate) fn queues(&self) -> &QueueLayout {
        &self.0.capabilities.features.queues
    }

    /// The instance, if Kiln knows its extensions.
    pub(crate) fn known_instance(&self) -> Option<&Instance> {
        self.0.known_instance.as_ref()
    }

    #[inline]
    pub(crate) fn extensions(&self) -> &Extensions {
        &self.0.extensions
    }

    #[inline]
    pub(crate) fn epochs(&self) -> &Epochs {
        &self.0.epochs
    }

    pub(crate) fn retired_objects(&self) -> &RetiredObjects {
        &self.0.retired
    }

    /// The layout for a program's `bindings`, with the conversions of its YCbCr textures.
    pub(crate) fn pipeline_layout(
        &self,
        bindings: &[Binding],
        ycbcr: &[(Slot, YcbcrConversion)],
    ) -> Result<Arc<PipelineLayout>> {
        self.0.layouts.pipeline_layout(bindings, ycbcr)
    }

    pub(crate) fn layouts(&self) -> &Layouts {
        &self.0.layouts
    }

    /// Names an object for debuggers and validation messages.
    ///
    /// # Safety
    /// `handle` is a live object of this device that no other thread is using.
    pub(crate) unsafe fn set_name(&self, handle: impl vk::Handle, name: &str) {
        if let Some(debug_utils) = &self.0.extensions.debug_utils {
            let label = Label::new(name);
            let info = vk::DebugUtilsObjectNameInfoEXT::default()
                .object_handle(handle)
                .object_name(label.as_c_str());
            // SAFETY: by the caller's promise. An object works as well without its name.
            let _ = unsafe { debug_utils.set_debug_utils_object_name(&info) };
        }
    }
}

impl PartialEq for Device {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Device {}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Device").field(&self.capabilities().name()).finish()
    }
}

impl Shared {
    fn is_owned(&self) -> bool {
        self.known_instance.as_ref().is_some_and(Instance::is_owned)
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // SAFETY: every other object, and every pin, holds a `Device`, so all of them are gone.
        unsafe {
            self.layouts.destroy();
            if self.is_owned() {
                self.raw.destroy_device(None);
            }
        }
    }
}

/// Delays the destruction of dropped objects: see [`Device::pin`].
#[derive(Debug)]
#[must_use]
pub struct DevicePin {
    device: Device,
    epoch: Epoch,
}

impl DevicePin {
    /// The first epoch at which this pin is gone.
    #[inline]
    pub(crate) fn end(&self) -> Epoch {
        Epoch(self.epoch.0 + 1)
    }
}

impl Drop for DevicePin {
    fn drop(&mut self) {
        self.device.0.epochs.unpin(self.epoch);
    }
}
