//! A window as an instance sees it.

use std::ffi::CStr;
use std::sync::Arc;

use ash::{khr, vk};
use raw_window_handle::{HandleError, HasDisplayHandle, HasWindowHandle};

use super::instance::Instance;
use super::queues::{QueueLayout, QueueSlot};
use super::xcb::from_xlib;
use crate::error::{PresentError, Result, VkResultExt};

pub(crate) trait Window: HasWindowHandle + HasDisplayHandle + Send + Sync {}
impl<W: HasWindowHandle + HasDisplayHandle + Send + Sync> Window for W {}

pub(crate) struct RawSurface {
    pub(crate) handle: vk::SurfaceKHR,
    pub(crate) functions: khr::surface::Instance,
    /// The window must outlive its surface.
    _window: Arc<dyn Window>,
}

impl RawSurface {
    /// Returns `None` if no driver knows the window's system.
    ///
    /// # Safety
    /// `instance` outlives the result, and the result outlives its swapchains.
    pub(crate) unsafe fn new(instance: &Instance, window: Arc<dyn Window>) -> Result<Option<Self>> {
        let no_handle = |error: HandleError| PresentError::NoHandle { reason: error.to_string() };
        let display = window.display_handle().map_err(no_handle)?.as_raw();
        let handle = window.window_handle().map_err(no_handle)?.as_raw();

        // SAFETY: ash-window returns static C strings.
        let is_enabled = |&name| instance.has_extension(unsafe { CStr::from_ptr(name) });
        let is_offered = |&(display, _): &_| {
            let extensions = ash_window::enumerate_required_extensions(display);
            extensions.is_ok_and(|names| names.iter().all(is_enabled))
        };
        let offered = Some((display, handle))
            .filter(is_offered)
            // SAFETY: the handles are the window's, which the surface keeps alive.
            .or_else(|| unsafe { from_xlib(display, handle) }.filter(is_offered));
        let Some((display, handle)) = offered else { return Ok(None) };
        // SAFETY: the extensions are enabled, and the surface keeps the window alive.
        let handle = unsafe {
            ash_window::create_surface(&instance.entry, &instance.raw, display, handle, None)
        };
        Ok(Some(Self {
            handle: handle.or_fail("vkCreateSurfaceKHR")?,
            functions: khr::surface::Instance::new(&instance.entry, &instance.raw),
            _window: window,
        }))
    }

    /// A queue family that can present to it: the main one, if that can.
    ///
    /// # Safety
    /// `physical` belongs to this surface's instance, and has `queues`.
    pub(crate) unsafe fn presenting_family(
        &self,
        physical: vk::PhysicalDevice,
        queues: &QueueLayout,
    ) -> Result<Option<u32>> {
        for &QueueSlot { family, .. } in &queues.presenting {
            // SAFETY: by the caller's promise.
            let presents = unsafe {
                self.functions.get_physical_device_surface_support(physical, family, self.handle)
            };
            if presents.or_fail("vkGetPhysicalDeviceSurfaceSupportKHR")? {
                return Ok(Some(family));
            }
        }
        Ok(None)
    }
}

impl Drop for RawSurface {
    fn drop(&mut self) {
        // SAFETY: by the promise made to `new`.
        unsafe { self.functions.destroy_surface(self.handle, None) }
    }
}
