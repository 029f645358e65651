//! Surfaces of scripted windows. Those of real windows pass through.

use std::collections::BTreeMap;

use ash::{prelude::VkResult, vk};
use parking_lot::Mutex;

use super::script::{ScriptedWindow, WINDOWS, connection, new_handle};
use crate::{
    call::{Call, Object},
    dispatch::Instance,
    ffi::{Allocator, enumerate, status},
    hooks::physical::queue_families,
    state,
};

const MAX_EXTENT: vk::Extent2D = vk::Extent2D { width: 4096, height: 4096 };

pub(super) static SURFACES: Mutex<BTreeMap<vk::SurfaceKHR, Surface>> = Mutex::new(BTreeMap::new());

pub(super) struct Surface {
    pub window: ScriptedWindow,
    pub lost: bool,
}

/// The window behind a surface, or `None` for a real one.
pub(super) fn window_of(surface: vk::SurfaceKHR) -> VkResult<Option<ScriptedWindow>> {
    match SURFACES.lock().get(&surface) {
        Some(Surface { lost: true, .. }) => Err(vk::Result::ERROR_SURFACE_LOST_KHR),
        surface => Ok(surface.map(|surface| surface.window.clone())),
    }
}

pub(crate) unsafe extern "system" fn create(
    handle: vk::Instance,
    info: *const vk::XcbSurfaceCreateInfoKHR,
    allocator: Allocator,
    out: *mut vk::SurfaceKHR,
) -> vk::Result {
    // SAFETY: the caller's arguments go on, unless they name a scripted window.
    status(|| unsafe {
        state::attempt(Call::vkCreateXcbSurfaceKHR)?;
        if (*info).connection != connection() {
            let next = Instance::of(handle).xcb.create_xcb_surface_khr;
            return next(handle, info, allocator, out).result();
        }
        let window = WINDOWS.lock()[(*info).window as usize - 1].clone();
        *out = new_handle();
        SURFACES.lock().insert(*out, Surface { window, lost: false });
        state::created(Object::Surface);
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn destroy(
    handle: vk::Instance,
    surface: vk::SurfaceKHR,
    allocator: Allocator,
) {
    state::count(Call::vkDestroySurfaceKHR);
    if SURFACES.lock().remove(&surface).is_some() {
        state::destroyed(Object::Surface);
    } else {
        // SAFETY: the surface is the driver's.
        unsafe { (Instance::of(handle).surface.destroy_surface_khr)(handle, surface, allocator) }
    }
}

pub(crate) unsafe extern "system" fn support(
    physical: vk::PhysicalDevice,
    family: u32,
    surface: vk::SurfaceKHR,
    out: *mut vk::Bool32,
) -> vk::Result {
    // SAFETY: the driver is only asked about its own surfaces and families.
    status(|| unsafe {
        let scripted = window_of(surface)?.is_some();
        let settings = state::settings();
        if settings.first_device_is_headless && Instance::of(physical).lists_first(physical) {
            *out = vk::FALSE;
        } else if settings.pose.separate_present_queue {
            *out = (family as usize + 1 == queue_families::families(physical).len()).into();
        } else if scripted {
            *out = vk::TRUE;
        } else {
            let next = Instance::of(physical).surface.get_physical_device_surface_support_khr;
            next(physical, family, surface, out).result()?;
        }
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn capabilities(
    physical: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    out: *mut vk::SurfaceCapabilitiesKHR,
) -> vk::Result {
    state::count(Call::vkGetPhysicalDeviceSurfaceCapabilitiesKHR);
    // SAFETY: the caller's structure takes the script's or the driver's answer.
    status(|| unsafe {
        let Some(window) = window_of(surface)? else {
            let next = Instance::of(physical).surface.get_physical_device_surface_capabilities_khr;
            return next(physical, surface, out).result();
        };
        let script = window.script();
        let square = |side| vk::Extent2D { width: side, height: side };
        let [current, min, max] = if script.extent_is_undefined {
            [square(u32::MAX), square(1), MAX_EXTENT]
        } else {
            [script.extent; 3]
        };
        *out = vk::SurfaceCapabilitiesKHR::default()
            .min_image_count(2)
            .current_extent(current)
            .min_image_extent(min)
            .max_image_extent(max)
            .max_image_array_layers(1)
            .supported_transforms(vk::SurfaceTransformFlagsKHR::IDENTITY)
            .current_transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
            .supported_composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
            .supported_usage_flags(
                vk::ImageUsageFlags::COLOR_ATTACHMENT
                    | vk::ImageUsageFlags::TRANSFER_SRC
                    | vk::ImageUsageFlags::TRANSFER_DST,
            );
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn formats(
    physical: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    count: *mut u32,
    out: *mut vk::SurfaceFormatKHR,
) -> vk::Result {
    // SAFETY: the arguments follow the two-call idiom.
    status(|| unsafe {
        let Some(window) = window_of(surface)? else {
            let next = Instance::of(physical).surface.get_physical_device_surface_formats_khr;
            return next(physical, surface, count, out).result();
        };
        let in_srgb = |&format| vk::SurfaceFormatKHR::default().format(format);
        let script = window.script();
        let all = script.formats.iter().map(in_srgb).chain(script.hdr_formats.iter().copied());
        enumerate(&all.collect::<Vec<_>>(), count, out)
    })
}

pub(crate) unsafe extern "system" fn present_modes(
    physical: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    count: *mut u32,
    out: *mut vk::PresentModeKHR,
) -> vk::Result {
    // SAFETY: the arguments follow the two-call idiom.
    status(|| unsafe {
        if window_of(surface)?.is_some() {
            return enumerate(&[vk::PresentModeKHR::FIFO], count, out);
        }
        let next = Instance::of(physical).surface.get_physical_device_surface_present_modes_khr;
        next(physical, surface, count, out).result()
    })
}
