//! The Vulkan objects of one swapchain.

use std::sync::Arc;

use ash::{khr, vk};

use super::choice;
use super::surface::{Plan, Surface};
use crate::error::{Result, VkResultExt};
use crate::shader::lock::{Mutex, Rank};

/// The swapchain's textures share this, so it lasts until the GPU has finished with all of them.
pub(super) struct Handles {
    pub(super) raw: vk::SwapchainKHR,
    pub(super) functions: khr::swapchain::Device,
    semaphores: Mutex<Vec<vk::Semaphore>>,
    pub(super) surface: Arc<Surface>,
}

impl Handles {
    /// # Safety
    /// `plan` is from `surface`. `old` is null, or its current swapchain and used by no other thread.
    pub(super) unsafe fn new(
        surface: &Arc<Surface>,
        plan: &Plan,
        main_family: u32,
        old: vk::SwapchainKHR,
    ) -> Result<Arc<Self>> {
        let ([width, height], families) = (plan.size, [main_family, surface.family]);
        let mut info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw.handle)
            .min_image_count(choice::image_count(&plan.capabilities))
            .image_format(plan.formats.raw().format)
            .image_color_space(plan.formats.raw().color_space)
            .image_extent(vk::Extent2D { width, height })
            .image_array_layers(1)
            .image_usage(plan.usage)
            .pre_transform(choice::transform(&plan.capabilities))
            .composite_alpha(choice::alpha(&plan.capabilities))
            .present_mode(plan.present_mode)
            .old_swapchain(old);
        if main_family != surface.family {
            info = info
                .image_sharing_mode(vk::SharingMode::CONCURRENT)
                .queue_family_indices(&families);
        }
        let device = &surface.device;
        let functions = khr::swapchain::Device::new(device.raw_instance(), device.raw());
        // SAFETY: by the caller's promise.
        let raw =
            unsafe { functions.create_swapchain(&info, None) }.or_fail("vkCreateSwapchainKHR")?;
        let (semaphores, surface) = (Mutex::new(Rank::Semaphores, Vec::new()), Arc::clone(surface));
        Ok(Arc::new(Self { raw, functions, semaphores, surface }))
    }

    pub(super) fn images(&self) -> Result<Vec<vk::Image>> {
        // SAFETY: the swapchain is alive.
        unsafe { self.functions.get_swapchain_images(self.raw) }.or_fail("vkGetSwapchainImagesKHR")
    }

    /// A binary semaphore that lives as long as the swapchain.
    pub(super) fn new_semaphore(&self) -> Result<vk::Semaphore> {
        let info = vk::SemaphoreCreateInfo::default();
        // SAFETY: `info` is complete.
        let semaphore = unsafe { self.surface.device.raw().create_semaphore(&info, None) };
        semaphore.or_fail("vkCreateSemaphore").inspect(|&new| self.semaphores.lock().push(new))
    }
}

impl Drop for Handles {
    fn drop(&mut self) {
        // SAFETY: the chain saw its presents finish, and its textures waited for every submission.
        unsafe {
            self.functions.destroy_swapchain(self.raw, None);
            for &semaphore in self.semaphores.get_mut().iter() {
                self.surface.device.raw().destroy_semaphore(semaphore, None);
            }
        }
    }
}
