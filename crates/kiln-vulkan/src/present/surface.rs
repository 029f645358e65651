//! A window as Vulkan sees it.

use std::ffi::CStr;
use std::sync::Arc;

use ash::{khr, vk};
use raw_window_handle::{HandleError, HasDisplayHandle, HasWindowHandle};

use super::choice::{self, Formats};
use super::options::SwapchainOptions;
use super::xcb;
use crate::capability::Capability;
use crate::device::Device;
use crate::error::{PresentError, Result, VkResultExt};

pub(super) trait Window: HasWindowHandle + HasDisplayHandle + Send + Sync {}
impl<W: HasWindowHandle + HasDisplayHandle + Send + Sync> Window for W {}

pub(super) struct Surface {
    pub(super) raw: vk::SurfaceKHR,
    /// The queue family that presents to it.
    pub(super) family: u32,
    functions: khr::surface::Instance,
    pub(super) device: Device,
    /// The window must outlive its surface.
    _window: Arc<dyn Window>,
}

/// The swapchain that suits a surface now.
pub(super) struct Plan {
    /// A side is zero while the window has no area.
    pub(super) size: [u32; 2],
    pub(super) formats: Formats,
    pub(super) usage: vk::ImageUsageFlags,
    pub(super) present_mode: vk::PresentModeKHR,
    pub(super) capabilities: vk::SurfaceCapabilitiesKHR,
}

impl Surface {
    /// It presents from `main_family` if that can.
    pub(super) fn new(device: &Device, main_family: u32, window: &Arc<dyn Window>) -> Result<Self> {
        device.capabilities().require(&[Capability::Present])?;
        let unreachable =
            || PresentError::Unreachable { device: device.capabilities().name().into() };
        let no_handle = |error: HandleError| PresentError::NoHandle { reason: error.to_string() };
        let display = window.display_handle().map_err(no_handle)?.as_raw();
        let handle = window.window_handle().map_err(no_handle)?.as_raw();

        let instance = device.owned_instance().ok_or_else(unreachable)?;
        // SAFETY: ash-window returns static C strings.
        let is_enabled = |&name| instance.has_extension(unsafe { CStr::from_ptr(name) });
        let is_offered = |&(display, _): &_| {
            let extensions = ash_window::enumerate_required_extensions(display);
            extensions.is_ok_and(|names| names.iter().all(is_enabled))
        };
        let (display, handle) = Some((display, handle))
            .filter(is_offered)
            // SAFETY: the handles are the window's, which the surface keeps alive.
            .or_else(|| unsafe { xcb::from_xlib(display, handle) }.filter(is_offered))
            .ok_or_else(unreachable)?;
        // SAFETY: the extensions are enabled, and the surface keeps the window alive.
        let raw = unsafe {
            ash_window::create_surface(&instance.entry, &instance.raw, display, handle, None)
        };
        let mut surface = Self {
            raw: raw.or_fail("vkCreateSurfaceKHR")?,
            family: main_family,
            functions: khr::surface::Instance::new(&instance.entry, &instance.raw),
            device: device.clone(),
            _window: Arc::clone(window),
        };

        let families = device.capabilities().properties().queue_families.len() as u32;
        for family in std::iter::once(main_family).chain(0..families) {
            if surface.is_reached_by(family)? {
                surface.family = family;
                return Ok(surface);
            }
        }
        Err(unreachable().into())
    }

    fn is_reached_by(&self, family: u32) -> Result<bool> {
        let physical = self.device.raw_physical();
        // SAFETY: the surface is alive, and the device has this family.
        unsafe { self.functions.get_physical_device_surface_support(physical, family, self.raw) }
            .or_fail("vkGetPhysicalDeviceSurfaceSupportKHR")
    }

    pub(super) fn plan(&self, options: &SwapchainOptions, size: [u32; 2]) -> Result<Plan> {
        use vk::ImageUsageFlags as Usage;
        let (functions, physical) = (&self.functions, self.device.raw_physical());
        // SAFETY: the surface is alive, and the device can present to it.
        let (capabilities, formats, modes) = unsafe {
            (
                (functions.get_physical_device_surface_capabilities(physical, self.raw))
                    .or_fail("vkGetPhysicalDeviceSurfaceCapabilitiesKHR")?,
                (functions.get_physical_device_surface_formats(physical, self.raw))
                    .or_fail("vkGetPhysicalDeviceSurfaceFormatsKHR")?,
                (functions.get_physical_device_surface_present_modes(physical, self.raw))
                    .or_fail("vkGetPhysicalDeviceSurfacePresentModesKHR")?,
            )
        };
        let wanted = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let usage = capabilities.supported_usage_flags & wanted;
        let formats = choice::formats(&formats, options.srgb)
            .filter(|formats| formats.drawn == formats.shown || usage.contains(Usage::TRANSFER_DST))
            .ok_or(PresentError::NoFormat)?;
        let present_mode = choice::present_mode(&modes, options.vsync);
        Ok(Plan {
            size: choice::size(&capabilities, size),
            formats,
            usage,
            present_mode,
            capabilities,
        })
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: each swapchain holds its surface, so none is left.
        unsafe { self.functions.destroy_surface(self.raw, None) }
    }
}
