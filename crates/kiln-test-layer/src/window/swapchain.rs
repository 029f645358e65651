//! Swapchains of scripted windows. Those of real windows pass through.

use std::{collections::BTreeMap, thread, time::Duration};

use ash::{
    prelude::VkResult,
    vk::{self, Handle},
};
use parking_lot::Mutex;

use super::{
    image::Image,
    script::{Presented, ScriptedWindow, SurfaceEvent, new_handle},
    surface::{SURFACES, window_of},
};
use crate::{
    call::{Call, Object},
    dispatch::Device,
    ffi::{Allocator, enumerate, items, status},
    state,
};

const MIN_IMAGES: u32 = 3;

static SWAPCHAINS: Mutex<BTreeMap<vk::SwapchainKHR, Swapchain>> = Mutex::new(BTreeMap::new());

struct Swapchain {
    window: ScriptedWindow,
    surface: vk::SurfaceKHR,
    format: vk::Format,
    color_space: vk::ColorSpaceKHR,
    extent: vk::Extent2D,
    images: Vec<Image>,
    next_image: usize,
    out_of_date: bool,
}

impl Swapchain {
    /// Applies `event`, and says whether the swapchain still works.
    fn apply(&mut self, event: Option<SurfaceEvent>) -> VkResult<()> {
        if event == Some(SurfaceEvent::Lost) {
            SURFACES.lock().entry(self.surface).and_modify(|surface| surface.lost = true);
        }
        window_of(self.surface)?;
        let script = self.window.script();
        let resized = !script.extent_is_undefined && script.extent != self.extent;
        self.out_of_date |= resized || event == Some(SurfaceEvent::OutOfDate);
        if self.out_of_date { Err(vk::Result::ERROR_OUT_OF_DATE_KHR) } else { Ok(()) }
    }

    /// The next image and the status to return with it, or `None` if there is none to give.
    fn acquire(&mut self) -> VkResult<Option<(u32, VkResult<()>)>> {
        self.apply(None)?;
        if self.window.script().stalled {
            return Ok(None);
        }
        let event = self.window.script().acquires.pop_front();
        self.apply(event)?;
        let count = self.images.len();
        let first = match event {
            Some(SurfaceEvent::Image(index)) => index as usize,
            _ => self.next_image,
        };
        let mut in_turn = (first..first + count).map(|index| index % count);
        let Some(index) = in_turn.find(|&index| !self.images[index].acquired) else {
            return Ok(None);
        };
        self.images[index].acquired = true;
        self.next_image = index + 1;
        Ok(Some((index as u32, success(event))))
    }

    /// # Safety
    /// `queue` is the device's, and the device is idle if `visible`.
    unsafe fn show(
        &mut self,
        device: &Device,
        queue: vk::Queue,
        image: u32,
        visible: bool,
    ) -> VkResult<()> {
        self.images[image as usize].acquired = false;
        let event = self.window.script().presents.pop_front();
        self.apply(event)?;
        let Self { format, extent, .. } = *self;
        // SAFETY: as the caller promises.
        let read = || unsafe { self.images[image as usize].read(device, format, extent) };
        let pixels = if visible { read()? } else { Vec::new() };
        self.window.script().presented.push(Presented {
            image,
            size: [extent.width, extent.height],
            format,
            color_space: self.color_space,
            pixels,
            on_separate_queue: queue == device.queues.posed_present(),
        });
        success(event)
    }
}

/// The window of a swapchain, or `None` for a real one.
fn window_behind(swapchain: vk::SwapchainKHR) -> Option<ScriptedWindow> {
    SWAPCHAINS.lock().get(&swapchain).map(|swapchain| swapchain.window.clone())
}

fn success(event: Option<SurfaceEvent>) -> VkResult<()> {
    if event == Some(SurfaceEvent::Suboptimal) { Err(vk::Result::SUBOPTIMAL_KHR) } else { Ok(()) }
}

pub(crate) unsafe extern "system" fn create(
    handle: vk::Device,
    info: *const vk::SwapchainCreateInfoKHR,
    allocator: Allocator,
    out: *mut vk::SwapchainKHR,
) -> vk::Result {
    // SAFETY: the driver only sees its own surfaces and queue families.
    status(|| unsafe {
        let (device, mut info) = (Device::of(handle), *info);
        // The old swapchain is retired even if the new one fails.
        if let Some(old) = SWAPCHAINS.lock().get_mut(&info.old_swapchain) {
            old.out_of_date = true;
            old.window.script().current = vk::SwapchainKHR::null();
        }
        device.attempt(Call::vkCreateSwapchainKHR)?;
        if let Some(window) = window_of(info.surface)? {
            if !window.script().current.is_null() {
                return Err(vk::Result::ERROR_NATIVE_WINDOW_IN_USE_KHR);
            }
            let images =
                (0..info.min_image_count.max(MIN_IMAGES)).map(|_| Image::new(device, &info));
            let swapchain = Swapchain {
                images: images.collect::<VkResult<_>>()?,
                window: window.clone(),
                surface: info.surface,
                format: info.image_format,
                color_space: info.image_color_space,
                extent: info.image_extent,
                next_image: 0,
                out_of_date: false,
            };
            *out = new_handle();
            window.script().current = *out;
            SWAPCHAINS.lock().insert(*out, swapchain);
        } else {
            if state::lock().settings.pose.separate_present_queue {
                info =
                    info.image_sharing_mode(vk::SharingMode::EXCLUSIVE).queue_family_indices(&[]);
            }
            (device.swapchain.create_swapchain_khr)(handle, &info, allocator, out).result()?;
        }
        state::created(Object::Swapchain);
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn destroy(
    handle: vk::Device,
    raw: vk::SwapchainKHR,
    allocator: Allocator,
) {
    let (call, object) = (Call::vkDestroySwapchainKHR, Object::Swapchain);
    let scripted = SWAPCHAINS.lock().remove(&raw);
    // SAFETY: the caller has finished with the swapchain and its images.
    unsafe {
        let device = Device::of(handle);
        let Some(swapchain) = scripted else {
            return device.destroy(call, object, raw.as_raw(), allocator);
        };
        swapchain.images.iter().for_each(|image| image.destroy(device));
        let current = &mut swapchain.window.script().current;
        if *current == raw {
            *current = vk::SwapchainKHR::null();
        }
    }
    state::count(call);
    state::destroyed(object);
}

pub(crate) unsafe extern "system" fn images(
    handle: vk::Device,
    raw: vk::SwapchainKHR,
    count: *mut u32,
    out: *mut vk::Image,
) -> vk::Result {
    // SAFETY: the arguments follow the two-call idiom.
    status(|| unsafe {
        if let Some(swapchain) = SWAPCHAINS.lock().get(&raw) {
            let images: Vec<_> = swapchain.images.iter().map(|image| image.raw).collect();
            return enumerate(&images, count, out);
        }
        (Device::of(handle).swapchain.get_swapchain_images_khr)(handle, raw, count, out).result()
    })
}

pub(crate) unsafe extern "system" fn acquire(
    handle: vk::Device,
    raw: vk::SwapchainKHR,
    timeout: u64,
    semaphore: vk::Semaphore,
    fence: vk::Fence,
    out: *mut u32,
) -> vk::Result {
    // SAFETY: the caller's arguments go on, or its semaphore and fence are signalled by a queue.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkAcquireNextImageKHR)?;
        let timed_out = if timeout == 0 { vk::Result::NOT_READY } else { vk::Result::TIMEOUT };
        let blocker = window_behind(raw).map(|window| window.script().acquire_blocker.clone());
        if blocker.is_some_and(|blocker| !blocker.pass(Duration::from_nanos(timeout))) {
            return Err(timed_out);
        }
        let Some(acquired) = SWAPCHAINS.lock().get_mut(&raw).map(Swapchain::acquire) else {
            let next = device.swapchain.acquire_next_image_khr;
            return next(handle, raw, timeout, semaphore, fence, out).result();
        };
        let Some((index, status)) = acquired? else {
            thread::sleep(Duration::from_nanos(timeout));
            return Err(timed_out);
        };
        *out = index;
        if state::lock().holds_work() && fence.is_null() {
            device.queues.acquired_in_hold.lock().push(semaphore);
            return status;
        }
        let signalled = Some(semaphore).filter(|semaphore| !semaphore.is_null());
        let signal = vk::SubmitInfo::default().signal_semaphores(signalled.as_slice());
        let (queue, _in_use) = device.queues.lock(device.queues.first);
        device.raw.queue_submit(queue, &[signal], fence)?;
        status
    })
}

pub(crate) unsafe extern "system" fn present(
    queue: vk::Queue,
    info: *const vk::PresentInfoKHR,
) -> vk::Result {
    // SAFETY: the caller's arguments go on, or its semaphores are consumed by a real, locked queue.
    status(|| unsafe {
        let (device, info) = (Device::of(queue), &*info);
        device.attempt(Call::vkQueuePresentKHR)?;
        let swapchains = items(info.p_swapchains, info.swapchain_count);
        for window in swapchains.iter().filter_map(|&raw| window_behind(raw)) {
            let blocker = window.script().present_blocker.clone();
            blocker.pass(Duration::MAX);
        }
        device.run_held_batches()?;
        let (real_queue, _in_use) = device.queues.lock(queue);
        if !SWAPCHAINS.lock().contains_key(&swapchains[0]) {
            return (device.swapchain.queue_present_khr)(real_queue, info).result();
        }
        let semaphores = items(info.p_wait_semaphores, info.wait_semaphore_count);
        let stages = vec![vk::PipelineStageFlags::ALL_COMMANDS; semaphores.len()];
        let wait =
            vk::SubmitInfo::default().wait_semaphores(semaphores).wait_dst_stage_mask(&stages);
        let visible = !state::lock().holds_work();
        if visible {
            device.raw.queue_submit(real_queue, &[wait], vk::Fence::null())?;
            device.raw.queue_wait_idle(real_queue)?;
        }

        let mut worst = vk::Result::SUCCESS;
        for (index, raw) in swapchains.iter().enumerate() {
            let mut scripted = SWAPCHAINS.lock();
            let swapchain = scripted.get_mut(raw).expect("real and scripted windows present apart");
            let image = *info.p_image_indices.add(index);
            let result = status(|| swapchain.show(device, queue, image, visible));
            if !info.p_results.is_null() {
                *info.p_results.add(index) = result;
            }
            if worst == vk::Result::SUCCESS || result.as_raw() < 0 {
                worst = result;
            }
        }
        worst.result()
    })
}
