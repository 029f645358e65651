//! How to choose and set up a device.

use std::fmt;
use std::sync::Arc;

use super::debug::{Message, MessageHandler};
use crate::capability::Capability;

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
            .finish_non_exhaustive()
    }
}
