//! The device, and the objects that live as long as it does.

use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use ash::ext::extended_dynamic_state3;
use ash::prelude::VkResult;
use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};

use crate::library::vulkan_state::DEPTH_FORMAT;

type Destructor = Box<dyn FnOnce(&ash::Device) + Send>;

pub struct Gpu {
    pub device: ash::Device,
    pub name: String,
    pub family: u32,
    pub queue: Mutex<vk::Queue>,
    /// Present where blending, the write mask and the polygon mode can all be dynamic.
    pub dynamic_state3: Option<extended_dynamic_state3::Device>,
    allocator: ManuallyDrop<Mutex<Allocator>>,
    destructors: Mutex<Vec<Destructor>>,
    instance: ash::Instance,
    _entry: ash::Entry,
}

#[derive(Clone, Copy)]
pub struct Image {
    pub raw: vk::Image,
    pub view: vk::ImageView,
    pub range: vk::ImageSubresourceRange,
    pub side: u32,
}

/// A buffer that stays mapped.
pub struct Buffer {
    pub raw: vk::Buffer,
    pub mapped: NonNull<u8>,
}

// SAFETY: the mapping belongs to no thread, and every use of it is `unsafe`.
unsafe impl Send for Buffer {}

impl Gpu {
    pub fn open() -> Result<Arc<Self>> {
        // SAFETY: each handle is used with the instance that made it, each description outlives
        // its call, and only features that the device reported are enabled.
        unsafe {
            let entry = ash::Entry::load()?;
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
            let instance = entry.create_instance(
                &vk::InstanceCreateInfo::default().application_info(&application),
                None,
            )?;
            let physical_device = (instance.enumerate_physical_devices()?.into_iter())
                .min_by_key(|&device| {
                    match instance.get_physical_device_properties(device).device_type {
                        vk::PhysicalDeviceType::DISCRETE_GPU => 0,
                        vk::PhysicalDeviceType::INTEGRATED_GPU => 1,
                        _ => 2,
                    }
                })
                .context("no Vulkan device")?;
            let properties = instance.get_physical_device_properties(physical_device);
            let family =
                (instance.get_physical_device_queue_family_properties(physical_device).iter())
                    .position(|family| family.queue_flags.contains(vk::QueueFlags::GRAPHICS))
                    .context("no graphics queue")? as u32;

            let mut state3 = vk::PhysicalDeviceExtendedDynamicState3FeaturesEXT::default();
            instance.get_physical_device_features2(
                physical_device,
                &mut vk::PhysicalDeviceFeatures2::default().push_next(&mut state3),
            );
            let has_state3 = [
                state3.extended_dynamic_state3_color_blend_enable,
                state3.extended_dynamic_state3_color_blend_equation,
                state3.extended_dynamic_state3_color_write_mask,
                state3.extended_dynamic_state3_polygon_mode,
            ] == [vk::TRUE; 4];

            let queues = [vk::DeviceQueueCreateInfo::default()
                .queue_family_index(family)
                .queue_priorities(&[1.0])];
            let features = vk::PhysicalDeviceFeatures::default().fill_mode_non_solid(true);
            let mut features13 = vk::PhysicalDeviceVulkan13Features::default()
                .dynamic_rendering(true)
                .synchronization2(true);
            let extensions = [extended_dynamic_state3::NAME.as_ptr()];
            let mut info = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_features(&features)
                .push_next(&mut features13);
            if has_state3 {
                info = info.enabled_extension_names(&extensions).push_next(&mut state3);
            }
            let device = instance.create_device(physical_device, &info, None)?;
            let allocator = Allocator::new(&AllocatorCreateDesc {
                instance: instance.clone(),
                device: device.clone(),
                physical_device,
                debug_settings: Default::default(),
                buffer_device_address: false,
                allocation_sizes: Default::default(),
            })?;
            Ok(Arc::new(Self {
                name: properties.device_name_as_c_str()?.to_string_lossy().into(),
                queue: Mutex::new(device.get_device_queue(family, 0)),
                dynamic_state3: has_state3
                    .then(|| extended_dynamic_state3::Device::new(&instance, &device)),
                allocator: ManuallyDrop::new(Mutex::new(allocator)),
                destructors: Mutex::default(),
                family,
                device,
                instance,
                _entry: entry,
            }))
        }
    }

    /// Keeps a new object until the device is dropped.
    ///
    /// # Safety
    /// The object was made by this device, and `destroy` is its destructor.
    pub unsafe fn keep<T: Copy + Send + 'static>(
        &self,
        made: VkResult<T>,
        destroy: unsafe fn(&ash::Device, T, Option<&vk::AllocationCallbacks>),
    ) -> Result<T> {
        let object = made?;
        // SAFETY: the caller's promise; destructors run once, on an idle device.
        self.destructors
            .lock()
            .unwrap()
            .push(Box::new(move |device| unsafe { destroy(device, object, None) }));
        Ok(object)
    }

    pub fn image(
        &self,
        side: u32,
        format: vk::Format,
        usage: vk::ImageUsageFlags,
    ) -> Result<Image> {
        use vk::ImageAspectFlags as Aspect;
        let aspect =
            if format == DEPTH_FORMAT { Aspect::DEPTH | Aspect::STENCIL } else { Aspect::COLOR };
        let range =
            vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1).layer_count(1);
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(vk::Extent3D { width: side, height: side, depth: 1 })
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage);
        let device = &self.device;
        // SAFETY: the image is bound to memory that meets its requirements before it is viewed.
        unsafe {
            let raw = self.keep(device.create_image(&info, None), ash::Device::destroy_image)?;
            let memory =
                self.allocate(device.get_image_memory_requirements(raw), MemoryLocation::GpuOnly)?;
            device.bind_image_memory(raw, memory.memory(), memory.offset())?;
            let info = vk::ImageViewCreateInfo::default()
                .image(raw)
                .view_type(vk::ImageViewType::TYPE_2D)
                .format(format)
                .subresource_range(range);
            let view =
                self.keep(device.create_image_view(&info, None), ash::Device::destroy_image_view)?;
            Ok(Image { raw, view, range, side })
        }
    }

    pub fn target(&self, side: u32, format: vk::Format) -> Result<Image> {
        self.image(
            side,
            format,
            vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC,
        )
    }

    pub fn buffer(&self, contents: &[u8]) -> Result<Buffer> {
        use vk::BufferUsageFlags as Usage;
        let usage = Usage::VERTEX_BUFFER
            | Usage::INDEX_BUFFER
            | Usage::UNIFORM_BUFFER
            | Usage::TRANSFER_DST;
        let info = vk::BufferCreateInfo::default().size(contents.len() as u64).usage(usage);
        let device = &self.device;
        // SAFETY: the memory meets the buffer's requirements, so it is at least as long as `contents`.
        unsafe {
            let raw = self.keep(device.create_buffer(&info, None), ash::Device::destroy_buffer)?;
            let memory = self
                .allocate(device.get_buffer_memory_requirements(raw), MemoryLocation::CpuToGpu)?;
            device.bind_buffer_memory(raw, memory.memory(), memory.offset())?;
            let mapped = memory.mapped_ptr().context("the buffer is not mapped")?.cast::<u8>();
            mapped.as_ptr().copy_from_nonoverlapping(contents.as_ptr(), contents.len());
            Ok(Buffer { raw, mapped })
        }
    }

    /// Memory that is freed with the allocator.
    fn allocate(
        &self,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
    ) -> Result<Allocation> {
        Ok(self.allocator.lock().unwrap().allocate(&AllocationCreateDesc {
            name: "",
            requirements,
            location,
            linear: location != MemoryLocation::GpuOnly,
            allocation_scheme: AllocationScheme::GpuAllocatorManaged,
        })?)
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // SAFETY: the device is idle or lost, and children go before their parents.
        unsafe {
            let _ = self.device.device_wait_idle();
            for destroy in self.destructors.get_mut().unwrap().drain(..).rev() {
                destroy(&self.device);
            }
            ManuallyDrop::drop(&mut self.allocator);
            self.device.destroy_device(None);
            self.instance.destroy_instance(None);
        }
    }
}
