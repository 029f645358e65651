//! A window as a device sees it.

use std::sync::Arc;

use ash::vk;

use super::choice::{self, Formats};
use super::options::SwapchainOptions;
use crate::capability::Capability;
use crate::device::Device;
use crate::error::{PresentError, Result, VkResultExt};
use crate::physical::{RawSurface, Window};

pub(super) struct Surface {
    pub(super) raw: RawSurface,
    /// The queue family that presents to it.
    pub(super) family: u32,
    /// After `raw`, which its instance must outlive.
    pub(super) device: Device,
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
    pub(super) fn new(device: &Device, window: &Arc<dyn Window>) -> Result<Self> {
        let capabilities = device.capabilities();
        capabilities.require(&[Capability::Present])?;
        let unreachable = || PresentError::Unreachable { device: capabilities.name().into() };
        let instance = device.known_instance().ok_or_else(unreachable)?;
        // SAFETY: the device is of this instance and keeps it, and each swapchain holds its surface.
        let (family, raw) = unsafe {
            let raw = RawSurface::new(instance, Arc::clone(window))?.ok_or_else(unreachable)?;
            (raw.presenting_family(device.raw_physical(), device.queues())?, raw)
        };
        Ok(Self { raw, family: family.ok_or_else(unreachable)?, device: device.clone() })
    }

    pub(super) fn plan(&self, options: &SwapchainOptions, size: [u32; 2]) -> Result<Plan> {
        use vk::ImageUsageFlags as Usage;
        let (functions, physical) = (&self.raw.functions, self.device.raw_physical());
        // SAFETY: the surface is alive, and the device can present to it.
        let (capabilities, formats, modes) = unsafe {
            (
                (functions.get_physical_device_surface_capabilities(physical, self.raw.handle))
                    .or_fail("vkGetPhysicalDeviceSurfaceCapabilitiesKHR")?,
                (functions.get_physical_device_surface_formats(physical, self.raw.handle))
                    .or_fail("vkGetPhysicalDeviceSurfaceFormatsKHR")?,
                (functions.get_physical_device_surface_present_modes(physical, self.raw.handle))
                    .or_fail("vkGetPhysicalDeviceSurfacePresentModesKHR")?,
            )
        };
        let wanted = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let usage = capabilities.supported_usage_flags & wanted;
        let has_hdr = self.device.capabilities().has(Capability::HdrColorSpaces);
        let color_spaces = if has_hdr { &options.color_spaces[..] } else { &[] };
        let formats = choice::formats(&formats, color_spaces, options.srgb)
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
