//! Somebody else's engine: plain ash, drawing one pixel and reading it back.

use std::ffi::CStr;
use std::mem::{self, ManuallyDrop};

use anyhow::{Context, Result};
use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};

const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
const SIZE: vk::Extent2D = vk::Extent2D { width: 1, height: 1 };
const COLOR: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    base_mip_level: 0,
    level_count: 1,
    base_array_layer: 0,
    layer_count: 1,
};

pub(crate) struct Adapter {
    pub(crate) instance: ash::Instance,
    pub(crate) physical: vk::PhysicalDevice,
    _entry: ash::Entry,
}

impl Adapter {
    pub(crate) fn new() -> Result<Self> {
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let info = vk::InstanceCreateInfo::default().application_info(&application);
        // SAFETY: the system's loader is trusted, and is kept for as long as the instance.
        unsafe {
            let entry = ash::Entry::load()?;
            let instance = entry.create_instance(&info, None)?;
            let physical = *instance.enumerate_physical_devices()?.first().context("no device")?;
            Ok(Self { instance, physical, _entry: entry })
        }
    }
}

pub(crate) struct Engine {
    pub(crate) device: ash::Device,
    queue: vk::Queue,
    pool: vk::CommandPool,
    image: vk::Image,
    view: vk::ImageView,
    image_memory: Allocation,
    readback: vk::Buffer,
    readback_memory: Allocation,
    allocator: ManuallyDrop<Allocator>,
    adapter: Adapter,
}

impl Engine {
    pub(crate) fn new(
        adapter: Adapter,
        extensions: &[&CStr],
        features: &mut vk::PhysicalDeviceFeatures2<'_>,
    ) -> Result<Self> {
        let Adapter { instance, physical, .. } = &adapter;
        // SAFETY: each object is made from those before it, with features that the device has.
        unsafe {
            let families = instance.get_physical_device_queue_family_properties(*physical);
            let draws = |family: &vk::QueueFamilyProperties| {
                family.queue_flags.contains(vk::QueueFlags::GRAPHICS)
            };
            let family = families.iter().position(draws).context("no graphics queue")? as u32;
            let queues = [vk::DeviceQueueCreateInfo::default()
                .queue_family_index(family)
                .queue_priorities(&[1.0])];
            let extensions: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
            let info = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_extension_names(&extensions)
                .push_next(features);
            let device = instance.create_device(*physical, &info, None)?;

            let mut allocator = Allocator::new(&AllocatorCreateDesc {
                instance: instance.clone(),
                device: device.clone(),
                physical_device: *physical,
                debug_settings: Default::default(),
                buffer_device_address: false,
                allocation_sizes: Default::default(),
            })?;
            let mut allocate = |requirements, location, linear| {
                let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
                let name = "engine";
                allocator.allocate(&AllocationCreateDesc {
                    name,
                    requirements,
                    location,
                    linear,
                    allocation_scheme,
                })
            };

            let info = vk::ImageCreateInfo::default()
                .image_type(vk::ImageType::TYPE_2D)
                .format(FORMAT)
                .extent(SIZE.into())
                .mip_levels(1)
                .array_layers(1)
                .samples(vk::SampleCountFlags::TYPE_1)
                .usage(vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC);
            let image = device.create_image(&info, None)?;
            let needs = device.get_image_memory_requirements(image);
            let image_memory = allocate(needs, MemoryLocation::GpuOnly, false)?;
            device.bind_image_memory(image, image_memory.memory(), image_memory.offset())?;
            let info = vk::ImageViewCreateInfo::default()
                .image(image)
                .view_type(vk::ImageViewType::TYPE_2D)
                .format(FORMAT)
                .subresource_range(COLOR);
            let view = device.create_image_view(&info, None)?;

            let info =
                vk::BufferCreateInfo::default().size(4).usage(vk::BufferUsageFlags::TRANSFER_DST);
            let readback = device.create_buffer(&info, None)?;
            let needs = device.get_buffer_memory_requirements(readback);
            let memory = allocate(needs, MemoryLocation::GpuToCpu, true)?;
            device.bind_buffer_memory(readback, memory.memory(), memory.offset())?;

            let info = vk::CommandPoolCreateInfo::default().queue_family_index(family);
            Ok(Self {
                queue: device.get_device_queue(family, 0),
                pool: device.create_command_pool(&info, None)?,
                image,
                view,
                image_memory,
                readback,
                readback_memory: memory,
                allocator: ManuallyDrop::new(allocator),
                device,
                adapter,
            })
        }
    }

    /// Clears the pixel, lets `draw` record into its pass, and waits for the result.
    pub(crate) fn render(
        &self,
        draw: impl FnOnce(vk::CommandBuffer) -> Result<()>,
    ) -> Result<[u8; 4]> {
        let device = &self.device;
        let (attachment, source) = (Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL);
        let colors = [vk::RenderingAttachmentInfo::default()
            .image_view(self.view)
            .image_layout(attachment)
            .load_op(vk::AttachmentLoadOp::CLEAR)];
        let pass = vk::RenderingInfo::default()
            .render_area(SIZE.into())
            .layer_count(1)
            .color_attachments(&colors);
        let viewport = vk::Viewport::default().width(1.0).height(1.0).max_depth(1.0);
        let layers = vk::ImageSubresourceLayers::default().aspect_mask(COLOR.aspect_mask);
        let copy = vk::BufferImageCopy::default()
            .image_subresource(layers.layer_count(1))
            .image_extent(SIZE.into());
        let info = vk::CommandBufferAllocateInfo::default()
            .command_pool(self.pool)
            .command_buffer_count(1);

        // SAFETY: every handle is this engine's, and the queue is idle before and after.
        unsafe {
            let commands = device.allocate_command_buffers(&info)?[0];
            device.begin_command_buffer(commands, &Default::default())?;
            self.barrier(commands, Layout::UNDEFINED, attachment);
            device.cmd_begin_rendering(commands, &pass);
            device.cmd_set_viewport_with_count(commands, &[viewport]);
            device.cmd_set_scissor_with_count(commands, &[SIZE.into()]);
            draw(commands)?;
            device.cmd_end_rendering(commands);
            self.barrier(commands, attachment, source);
            device.cmd_copy_image_to_buffer(commands, self.image, source, self.readback, &[copy]);
            self.barrier(commands, source, source);
            device.end_command_buffer(commands)?;

            let commands = [commands];
            let submit = vk::SubmitInfo::default().command_buffers(&commands);
            device.queue_submit(self.queue, &[submit], vk::Fence::null())?;
            device.queue_wait_idle(self.queue)?;
            device.free_command_buffers(self.pool, &commands);
        }
        let bytes = self.readback_memory.mapped_slice().and_then(|bytes| bytes.first_chunk());
        bytes.copied().context("the readback buffer is not mapped")
    }

    /// Orders everything, and moves the image to another layout.
    ///
    /// # Safety
    /// `commands` is recording, outside a pass.
    unsafe fn barrier(&self, commands: vk::CommandBuffer, from: Layout, to: Layout) {
        let (stages, access) = (Stage::ALL_COMMANDS, Access::MEMORY_READ | Access::MEMORY_WRITE);
        let host = [vk::MemoryBarrier2::default()
            .src_stage_mask(stages)
            .src_access_mask(access)
            .dst_stage_mask(stages | Stage::HOST)
            .dst_access_mask(access)];
        let image = [vk::ImageMemoryBarrier2::default()
            .src_stage_mask(stages)
            .src_access_mask(access)
            .dst_stage_mask(stages)
            .dst_access_mask(access)
            .old_layout(from)
            .new_layout(to)
            .image(self.image)
            .subresource_range(COLOR)];
        let info =
            vk::DependencyInfo::default().memory_barriers(&host).image_memory_barriers(&image);
        // SAFETY: by the caller's promise.
        unsafe { self.device.cmd_pipeline_barrier2(commands, &info) };
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // SAFETY: `render` leaves the queue idle, and children go before their parents.
        unsafe {
            self.device.destroy_command_pool(self.pool, None);
            self.device.destroy_image_view(self.view, None);
            self.device.destroy_image(self.image, None);
            self.device.destroy_buffer(self.readback, None);
            for memory in [&mut self.image_memory, &mut self.readback_memory] {
                self.allocator.free(mem::take(memory)).expect("the allocator made it");
            }
            ManuallyDrop::drop(&mut self.allocator);
            self.device.destroy_device(None);
            self.adapter.instance.destroy_instance(None);
        }
    }
}
