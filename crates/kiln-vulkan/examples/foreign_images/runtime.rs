//! A stand-in for an XR runtime, in plain ash. It shows a frame by copying it to a buffer.

use anyhow::{Context, Result};
use ash::vk;
use kiln_vulkan::{DeviceFeatures, DeviceOptions};

pub(crate) const FRAMES: u64 = 8;
const IMAGES: u64 = 3;
const SIZE: vk::Extent3D = vk::Extent3D { width: 1, height: 1, depth: 1 };
pub(crate) const IMAGE_USAGE: vk::ImageUsageFlags = vk::ImageUsageFlags::from_raw(
    vk::ImageUsageFlags::COLOR_ATTACHMENT.as_raw() | vk::ImageUsageFlags::TRANSFER_SRC.as_raw(),
);

pub(crate) struct Runtime {
    pub(crate) instance: ash::Instance,
    pub(crate) physical: vk::PhysicalDevice,
    pub(crate) device: ash::Device,
    pub(crate) family: u32,
    pub(crate) images: Vec<vk::Image>,
    /// A pixel for each frame.
    pub(crate) display: vk::Buffer,
    /// Timelines that count the frames drawn by the program, and those shown by the runtime.
    pub(crate) drawn: vk::Semaphore,
    pub(crate) shown: vk::Semaphore,
    memory: Vec<vk::DeviceMemory>,
    pool: vk::CommandPool,
    _entry: ash::Entry,
}

impl Runtime {
    /// It chooses its own features, and Kiln reads them from the device's create info.
    pub(crate) fn new() -> Result<(Self, DeviceFeatures)> {
        // SAFETY: each object is made from those before it, and Vulkan 1.3 has these features.
        unsafe {
            let entry = ash::Entry::load()?;
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
            let info = vk::InstanceCreateInfo::default().application_info(&application);
            let instance = entry.create_instance(&info, None)?;
            let physical = *instance.enumerate_physical_devices()?.first().context("no device")?;
            let families = instance.get_physical_device_queue_family_properties(physical);
            let draws =
                |it: &vk::QueueFamilyProperties| it.queue_flags.contains(vk::QueueFlags::GRAPHICS);
            let family = families.iter().position(draws).context("no graphics queue")? as u32;

            let queues = [vk::DeviceQueueCreateInfo::default()
                .queue_family_index(family)
                .queue_priorities(&[1.0])];
            let mut vulkan12 = vk::PhysicalDeviceVulkan12Features::default()
                .timeline_semaphore(true)
                .host_query_reset(true);
            let mut vulkan13 = vk::PhysicalDeviceVulkan13Features::default()
                .dynamic_rendering(true)
                .synchronization2(true);
            // A device that offers this one, as MoltenVK does, must have it.
            let subset = ash::khr::portability_subset::NAME;
            let offered = instance.enumerate_device_extension_properties(physical)?;
            let is_subset = offered.iter().any(|it| it.extension_name_as_c_str() == Ok(subset));
            let extensions = is_subset.then_some(subset.as_ptr());
            let info = vk::DeviceCreateInfo::default()
                .enabled_extension_names(extensions.as_slice())
                .queue_create_infos(&queues)
                .push_next(&mut vulkan12)
                .push_next(&mut vulkan13);
            let features =
                DeviceFeatures::enabled_by(&instance, physical, &info, &DeviceOptions::default())?;
            let device = instance.create_device(physical, &info, None)?;

            let mut timeline =
                vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
            let timeline = vk::SemaphoreCreateInfo::default().push_next(&mut timeline);
            let pool = vk::CommandPoolCreateInfo::default().queue_family_index(family);
            let display = vk::BufferCreateInfo::default()
                .size(FRAMES * 4)
                .usage(vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST);
            let mut runtime = Self {
                drawn: device.create_semaphore(&timeline, None)?,
                shown: device.create_semaphore(&timeline, None)?,
                pool: device.create_command_pool(&pool, None)?,
                display: device.create_buffer(&display, None)?,
                images: Vec::new(),
                memory: Vec::new(),
                instance,
                physical,
                device,
                family,
                _entry: entry,
            };
            let memory =
                runtime.allocate(runtime.device.get_buffer_memory_requirements(runtime.display))?;
            runtime.device.bind_buffer_memory(runtime.display, memory, 0)?;
            (0..IMAGES).try_for_each(|_| runtime.add_image())?;
            Ok((runtime, features))
        }
    }

    fn add_image(&mut self) -> Result<()> {
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(vk::Format::R8G8B8A8_UNORM)
            .extent(SIZE)
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(IMAGE_USAGE);
        // SAFETY: every device can make such an image, and it gets the memory that it asks for.
        unsafe {
            let image = self.device.create_image(&info, None)?;
            self.images.push(image);
            let memory = self.allocate(self.device.get_image_memory_requirements(image))?;
            Ok(self.device.bind_image_memory(image, memory, 0)?)
        }
    }

    fn allocate(&mut self, needs: vk::MemoryRequirements) -> Result<vk::DeviceMemory> {
        let info = vk::MemoryAllocateInfo::default()
            .allocation_size(needs.size)
            .memory_type_index(needs.memory_type_bits.trailing_zeros());
        // SAFETY: the device has that type.
        let memory = unsafe { self.device.allocate_memory(&info, None) }?;
        self.memory.push(memory);
        Ok(memory)
    }

    /// The image for a frame, and the earlier frame that must be shown before it is drawn to.
    pub(crate) fn acquire(&self, frame: u64) -> (usize, u64) {
        (frame as usize % self.images.len(), frame.saturating_sub(IMAGES))
    }

    /// # Safety
    /// No other thread is using `queue` or the runtime. The frame will be drawn, and its image
    /// left in `TRANSFER_SRC_OPTIMAL`.
    pub(crate) unsafe fn show(&self, queue: vk::Queue, frame: u64) -> Result<()> {
        let (device, image) = (&self.device, self.images[self.acquire(frame).0]);
        let color = vk::ImageSubresourceLayers::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .layer_count(1);
        let copy = vk::BufferImageCopy::default()
            .buffer_offset((frame - 1) * 4)
            .image_subresource(color)
            .image_extent(SIZE);
        let [wait, signal] = [self.drawn, self.shown].map(|timeline| {
            let stages = vk::PipelineStageFlags2::ALL_COMMANDS;
            [vk::SemaphoreSubmitInfo::default().semaphore(timeline).value(frame).stage_mask(stages)]
        });
        let info = vk::CommandBufferAllocateInfo::default()
            .command_pool(self.pool)
            .command_buffer_count(1);
        // SAFETY: by the caller's promise.
        unsafe {
            let (commands, layout) =
                (device.allocate_command_buffers(&info)?[0], vk::ImageLayout::TRANSFER_SRC_OPTIMAL);
            device.begin_command_buffer(commands, &Default::default())?;
            device.cmd_copy_image_to_buffer(commands, image, layout, self.display, &[copy]);
            device.end_command_buffer(commands)?;
            let commands = [vk::CommandBufferSubmitInfo::default().command_buffer(commands)];
            let submit = vk::SubmitInfo2::default()
                .wait_semaphore_infos(&wait)
                .command_buffer_infos(&commands)
                .signal_semaphore_infos(&signal);
            Ok(device.queue_submit2(queue, &[submit], vk::Fence::null())?)
        }
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        let device = &self.device;
        // SAFETY: Kiln has let go of the runtime, and each object is idle and destroyed once.
        unsafe {
            let _ = device.device_wait_idle();
            self.images.iter().for_each(|&image| device.destroy_image(image, None));
            device.destroy_buffer(self.display, None);
            self.memory.iter().for_each(|&memory| device.free_memory(memory, None));
            device.destroy_semaphore(self.drawn, None);
            device.destroy_semaphore(self.shown, None);
            device.destroy_command_pool(self.pool, None);
            device.destroy_device(None);
            self.instance.destroy_instance(None);
        }
    }
}
