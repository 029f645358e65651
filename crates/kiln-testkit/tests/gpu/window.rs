//! Windows that keep a program waiting, and a device that cannot show one.

use std::thread;

use kiln_testkit::layer::{ScriptedWindow, vk};
use kiln_testkit::prelude::*;
use kiln_vulkan::ash::{self, khr, prelude::VkResult};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};

/// An instance with a surface.
struct Surface {
    entry: ash::Entry,
    instance: ash::Instance,
    raw: vk::SurfaceKHR,
}

impl Surface {
    fn new(window: &ScriptedWindow) -> TestResult<Self> {
        let handles = (window.display_handle(), window.window_handle());
        let (RawDisplayHandle::Xcb(display), RawWindowHandle::Xcb(window)) =
            (handles.0.unwrap().as_raw(), handles.1.unwrap().as_raw())
        else {
            unreachable!("a scripted window is on XCB")
        };
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let names = [khr::surface::NAME.as_ptr(), khr::xcb_surface::NAME.as_ptr()];
        let info = vk::InstanceCreateInfo::default().application_info(&application);
        let on_window = vk::XcbSurfaceCreateInfoKHR::default()
            .connection(display.connection.unwrap().as_ptr())
            .window(window.window.get());
        unsafe {
            let entry = ash::Entry::load()?;
            let instance = entry.create_instance(&info.enabled_extension_names(&names), None)?;
            let xcb = khr::xcb_surface::Instance::new(&entry, &instance);
            Ok(Self { raw: xcb.create_xcb_surface(&on_window, None)?, entry, instance })
        }
    }

    fn calls(&self) -> khr::surface::Instance {
        khr::surface::Instance::new(&self.entry, &self.instance)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        unsafe {
            self.calls().destroy_surface(self.raw, None);
            self.instance.destroy_instance(None);
        }
    }
}

/// A device with a swapchain, and a semaphore to acquire with.
struct Screen {
    device: ash::Device,
    calls: khr::swapchain::Device,
    swapchain: vk::SwapchainKHR,
    queue: vk::Queue,
    acquired: vk::Semaphore,
    fence: vk::Fence,
    pool: vk::CommandPool,
    _surface: Surface,
}

impl Screen {
    fn new(window: &ScriptedWindow) -> TestResult<Self> {
        let surface = Surface::new(window)?;
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let mut vulkan12 = vk::PhysicalDeviceVulkan12Features::default().timeline_semaphore(true);
        let mut vulkan13 = vk::PhysicalDeviceVulkan13Features::default().synchronization2(true);
        let names = [khr::swapchain::NAME.as_ptr()];
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&names)
            .push_next(&mut vulkan12)
            .push_next(&mut vulkan13);
        let swapchain = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(3)
            .image_format(vk::Format::B8G8R8A8_UNORM)
            .image_extent(vk::Extent2D { width: 4, height: 4 })
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
            .present_mode(vk::PresentModeKHR::FIFO);
        unsafe {
            let physical = surface.instance.enumerate_physical_devices()?[0];
            let device = surface.instance.create_device(physical, &info, None)?;
            let calls = khr::swapchain::Device::new(&surface.instance, &device);
            Ok(Self {
                swapchain: calls.create_swapchain(&swapchain, None)?,
                queue: device.get_device_queue(0, 0),
                acquired: device.create_semaphore(&Default::default(), None)?,
                fence: device.create_fence(&Default::default(), None)?,
                pool: device.create_command_pool(&Default::default(), None)?,
                _surface: surface,
                device,
                calls,
            })
        }
    }

    fn acquire(&self, timeout: u64) -> VkResult<u32> {
        let (swapchain, no_fence) = (self.swapchain, vk::Fence::null());
        Ok(unsafe { self.calls.acquire_next_image(swapchain, timeout, self.acquired, no_fence) }?.0)
    }

    /// Submits work that waits for the image and makes it ready to present.
    fn finish(&self, index: u32) -> VkResult<()> {
        let stage = vk::PipelineStageFlags2::ALL_COMMANDS;
        let waits = [vk::SemaphoreSubmitInfo::default().semaphore(self.acquired).stage_mask(stage)];
        let color = vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR);
        let one = vk::CommandBufferAllocateInfo::default()
            .command_pool(self.pool)
            .command_buffer_count(1);
        unsafe {
            let barriers = [vk::ImageMemoryBarrier2::default()
                .image(self.calls.get_swapchain_images(self.swapchain)?[index as usize])
                .subresource_range(color.level_count(1).layer_count(1))
                .src_stage_mask(stage)
                .new_layout(vk::ImageLayout::PRESENT_SRC_KHR)];
            let commands = self.device.allocate_command_buffers(&one)?[0];
            self.device.begin_command_buffer(commands, &Default::default())?;
            let transition = vk::DependencyInfo::default().image_memory_barriers(&barriers);
            self.device.cmd_pipeline_barrier2(commands, &transition);
            self.device.end_command_buffer(commands)?;
            let commands = [vk::CommandBufferSubmitInfo::default().command_buffer(commands)];
            let batch = vk::SubmitInfo2::default().wait_semaphore_infos(&waits);
            self.device.queue_submit2(
                self.queue,
                &[batch.command_buffer_infos(&commands)],
                self.fence,
            )
        }
    }

    fn wait(&self, timeout: u64) -> VkResult<()> {
        unsafe { self.device.wait_for_fences(&[self.fence], true, timeout) }
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        unsafe {
            self.device.device_wait_idle().unwrap();
            self.device.destroy_command_pool(self.pool, None);
            self.device.destroy_fence(self.fence, None);
            self.device.destroy_semaphore(self.acquired, None);
            self.calls.destroy_swapchain(self.swapchain, None);
            self.device.destroy_device(None);
        }
    }
}

/// This device would have to enable the portability subset.
fn open(t: &Test) -> TestResult<(ScriptedWindow, Screen)> {
    t.layer().configure(|settings| settings.vendor = None);
    let window = t.layer().window(4, 4);
    Ok((window.clone(), Screen::new(&window)?))
}

#[gpu_test]
fn a_held_acquire_or_present_blocks_its_thread(t: &Test) -> TestResult {
    let (window, screen) = open(t)?;
    let (acquires, presents) = (window.hold_acquires(), window.hold_presents());
    assert_eq!(screen.acquire(1000), Err(vk::Result::TIMEOUT));
    thread::scope(|scope| {
        let frame = scope.spawn(|| {
            let (swapchains, indices) = ([screen.swapchain], [screen.acquire(u64::MAX)?]);
            screen.finish(indices[0])?;
            screen.wait(u64::MAX)?;
            let info =
                vk::PresentInfoKHR::default().swapchains(&swapchains).image_indices(&indices);
            unsafe { screen.calls.queue_present(screen.queue, &info) }
        });
        acquires.wait_for_call();
        assert_eq!(t.layer().report().calls(Call::vkQueueSubmit2), 0);
        drop(acquires);
        presents.wait_for_call();
        assert_eq!(window.take_presented().len(), 0);
        drop(presents);
        frame.join().unwrap()
    })?;
    assert_eq!(window.take_presented().len(), 1);
    Ok(())
}

#[gpu_test]
fn a_held_image_stalls_only_the_work_that_waits_for_it(t: &Test) -> TestResult {
    let (_window, screen) = open(t)?;
    let hold = t.layer().hold_images();
    let index = screen.acquire(u64::MAX)?;
    unsafe {
        screen.device.queue_submit2(screen.queue, &[vk::SubmitInfo2::default()], screen.fence)?;
        screen.wait(u64::MAX)?;
        screen.device.reset_fences(&[screen.fence])?;
    }
    screen.finish(index)?;
    assert_eq!((hold.held(), screen.wait(50_000_000)), (1, Err(vk::Result::TIMEOUT)));
    drop(hold);
    Ok(screen.wait(u64::MAX)?)
}

#[gpu_test(two_devices)]
fn the_discrete_one_of_two_devices_cannot_present(t: &Test) -> TestResult {
    let surface = Surface::new(&t.layer().window(4, 4))?;
    let describe = |physical| unsafe {
        let presents =
            surface.calls().get_physical_device_surface_support(physical, 0, surface.raw);
        (surface.instance.get_physical_device_properties(physical).device_type, presents.unwrap())
    };
    let devices = unsafe { surface.instance.enumerate_physical_devices() }?;
    assert_eq!(
        Vec::from_iter(devices.into_iter().map(describe)),
        [
            (vk::PhysicalDeviceType::DISCRETE_GPU, false),
            (vk::PhysicalDeviceType::INTEGRATED_GPU, true)
        ]
    );
    assert!(t.device()?.capabilities().name().starts_with("Headless "));
    Ok(())
}
