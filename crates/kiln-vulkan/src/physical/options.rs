//! How to choose and set up a device.

use std::ffi::CStr;
use std::fmt;
use std::sync::Arc;

use ash::vk;

use super::any_structure::AnyStructure;
use super::debug::{Message, MessageHandler};
use crate::capability::Capability;
use crate::desc::ShaderStages;

/// Which device to open, and what to switch on or off.
#[derive(Clone)]
#[must_use]
pub struct DeviceOptions {
    pub(crate) name: Option<String>,
    pub(crate) validation: bool,
    pub(crate) disabled: Vec<Capability>,
    pub(crate) required: Vec<Capability>,
    bindless_textures: u32,
    bindless_buffers: u32,
    pub(super) push_constants: (ShaderStages, u32),
    pub(super) is_robust: bool,
    pub(crate) instance_extensions: Vec<&'static CStr>,
    pub(super) extensions: Vec<&'static CStr>,
    pub(super) structures: Vec<AnyStructure>,
    pub(crate) on_message: Option<MessageHandler>,
    #[cfg(feature = "window")]
    pub(super) window: Option<std::sync::Weak<dyn super::surface::Window>>,
}

impl Default for DeviceOptions {
    fn default() -> Self {
        Self {
            name: None,
            validation: false,
            disabled: Vec::new(),
            required: Vec::new(),
            bindless_textures: 65_536,
            bindless_buffers: 4_096,
            push_constants: (ShaderStages::empty(), u32::MAX),
            is_robust: false,
            instance_extensions: Vec::new(),
            extensions: Vec::new(),
            structures: Vec::new(),
            on_message: None,
            #[cfg(feature = "window")]
            window: None,
        }
    }
}

impl DeviceOptions {
    /// Considers only devices whose name contains `name`, ignoring case.
    ///
    /// Among those considered, a discrete GPU beats an integrated one, which beats software.
    /// The variable `KILN_DEVICE` replaces this name.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Runs under the validation layer, with synchronization validation.
    pub fn validation(mut self, enabled: bool) -> Self {
        self.validation = enabled;
        self
    }

    /// Considers only devices that can present to `window`, for as long as that exists.
    #[cfg(feature = "window")]
    pub fn present_to<W>(mut self, window: &Arc<W>) -> Self
    where
        W: raw_window_handle::HasWindowHandle + raw_window_handle::HasDisplayHandle,
        W: Send + Sync + 'static,
    {
        self.window = Some(Arc::downgrade(window) as _);
        self
    }

    /// Behaves as if the device lacked `capability`. The variable `KILN_DISABLE` names more.
    pub fn disable(mut self, capability: Capability) -> Self {
        self.disabled.push(capability);
        self
    }

    /// Passes over devices that lack `capability`.
    pub fn require(mut self, capability: Capability) -> Self {
        self.required.push(capability);
        self
    }

    /// Narrows the one push-constant range that every layout has, which some drivers copy whole at
    /// each draw. A program that needs more is refused. No stages stand for all of them.
    pub fn push_constants(mut self, stages: ShaderStages, size: u32) -> Self {
        self.push_constants = (stages, size);
        self
    }

    /// Keeps a shader that indexes past the end of a buffer or image from touching other memory.
    ///
    /// It is for editors and untrusted content, and is off by default since it slows drivers down.
    pub fn robust_access(mut self, enabled: bool) -> Self {
        self.is_robust = enabled;
        self
    }

    /// Enables a device extension, and passes over devices that lack it.
    ///
    /// # Safety
    /// The extensions that it depends on are enabled too, and it conflicts with none of Kiln's.
    pub unsafe fn extension(mut self, name: &'static CStr) -> Self {
        self.extensions.push(name);
        self
    }

    /// Enables an instance extension. Opening a device fails without it.
    ///
    /// # Safety
    /// The extensions that it depends on are enabled too.
    pub unsafe fn instance_extension(mut self, name: &'static CStr) -> Self {
        self.instance_extensions.push(name);
        self
    }

    /// Adds a structure to the device's creation, such as an extension's features.
    ///
    /// Its features are enabled as well as Kiln's own, and opening a device fails without them.
    /// What its `p_next` points to is left out.
    ///
    /// # Safety
    /// Its [extension](Self::extension) is enabled, and so is each feature that its own depend on.
    pub unsafe fn features<T>(mut self, structure: T) -> Self
    where
        T: vk::ExtendsDeviceCreateInfo + vk::TaggedStructure + Copy + 'static,
    {
        self.structures.push(AnyStructure::new(structure));
        self
    }

    /// Sizes the bindless texture table, within the device's limit. The default is 65,536.
    pub fn bindless_textures(mut self, capacity: u32) -> Self {
        self.bindless_textures = capacity;
        self
    }

    /// Sizes the bindless buffer table, within the device's limit. The default is 4,096.
    pub fn bindless_buffers(mut self, capacity: u32) -> Self {
        self.bindless_buffers = capacity;
        self
    }

    /// Calls `handler` with each validation warning and error. They are logged in any case.
    pub fn on_message(mut self, handler: impl Fn(&Message) + Send + Sync + 'static) -> Self {
        self.on_message = Some(Arc::new(handler));
        self
    }

    /// The wanted sizes of the texture and buffer tables.
    pub(crate) fn bindless_capacity(&self) -> (u32, u32) {
        (self.bindless_textures, self.bindless_buffers)
    }
}

impl fmt::Debug for DeviceOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeviceOptions")
            .field("name", &self.name)
            .field("validation", &self.validation)
            .field("disabled", &self.disabled)
            .field("required", &self.required)
            .field("extensions", &self.extensions)
            .finish_non_exhaustive()
    }
}
