//! Just enough raw Vulkan to fill a buffer and build a pipeline.

use kiln_testkit::TestResult;
use kiln_vulkan::ash::{self, prelude::VkResult, vk};
use kiln_vulkan::{Device, DeviceOptions};

pub(crate) const SIZE: u64 = 256;

/// A device with one mapped buffer, and a command buffer and fence to write it with.
pub(crate) struct Raw {
    pub device: Device,
    pub memory: vk::DeviceMemory,
    pub fence: vk::Fence,
    pub buffer: vk::Buffer,
    pub mapped: *mut u32,
    pool: vk::CommandPool,
}

pub(crate) fn create_buffer(device: &Device) -> VkResult<vk::Buffer> {
    let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
    let info = vk::BufferCreateInfo::default().size(SIZE).usage(usage);
    unsafe { device.raw().create_buffer(&info, None) }
}

pub(crate) fn memory_properties(device: &Device) -> vk::PhysicalDeviceMemoryProperties {
    unsafe { device.raw_instance().get_physical_device_memory_properties(device.raw_physical()) }
}

impl Raw {
    pub(crate) fn new() -> TestResult<Self> {
        Self::in_memory(|flags| flags.contains(vk::MemoryPropertyFlags::HOST_CACHED))
    }

    /// The buffer is in the first memory type that `is_wanted`.
    pub(crate) fn in_memory(is_wanted: fn(vk::MemoryPropertyFlags) -> bool) -> TestResult<Self> {
        let device = Device::new(&DeviceOptions::default())?;
        let raw = device.raw();
        unsafe {
            let types = memory_properties(&device).memory_types;
            let visible = types.iter().position(|it| is_wanted(it.property_flags)).unwrap() as u32;
            let info =
                vk::MemoryAllocateInfo::default().allocation_size(SIZE).memory_type_index(visible);
            let (memory, buffer) = (raw.allocate_memory(&info, None)?, create_buffer(&device)?);
            raw.bind_buffer_memory(buffer, memory, 0)?;
            let mapped = raw.map_memory(memory, 0, SIZE, Default::default())?.cast::<u32>();
            mapped.write(0);
            let pool = raw.create_command_pool(&Default::default(), None)?;
            let fence = raw.create_fence(&Default::default(), None)?;
            Ok(Self { device, memory, fence, buffer, mapped, pool })
        }
    }

    pub(crate) fn vk(&self) -> &ash::Device {
        self.device.raw()
    }

    /// Submits a fill for each value, with no barrier between them.
    pub(crate) fn submit_fills(&self, values: &[u32]) -> VkResult<()> {
        self.submit(|commands| {
            for &value in values {
                unsafe { self.vk().cmd_fill_buffer(commands, self.buffer, 0, SIZE, value) };
            }
        })
    }

    pub(crate) fn submit(&self, record: impl FnOnce(vk::CommandBuffer)) -> VkResult<()> {
        let info = vk::CommandBufferAllocateInfo::default()
            .command_pool(self.pool)
            .command_buffer_count(1);
        unsafe {
            self.vk().reset_fences(&[self.fence])?;
            let commands = self.vk().allocate_command_buffers(&info)?;
            self.vk().begin_command_buffer(commands[0], &Default::default())?;
            record(commands[0]);
            self.vk().end_command_buffer(commands[0])?;
            let submit = vk::SubmitInfo::default().command_buffers(&commands);
            self.vk().queue_submit(self.vk().get_device_queue(0, 0), &[submit], self.fence)
        }
    }

    pub(crate) fn wait(&self) -> VkResult<()> {
        unsafe { self.vk().wait_for_fences(&[self.fence], true, u64::MAX) }
    }

    pub(crate) fn whole(&self) -> [vk::MappedMemoryRange<'static>; 1] {
        [vk::MappedMemoryRange::default().memory(self.memory).size(vk::WHOLE_SIZE)]
    }

    /// A word of the buffer, as the host sees it now.
    pub(crate) fn peek(&self, word: usize) -> u32 {
        unsafe { self.mapped.add(word).read_volatile() }
    }

    /// Waits for the last submission, and reads the first word of the buffer.
    pub(crate) fn read(&self) -> VkResult<u32> {
        self.wait()?;
        unsafe { self.vk().invalidate_mapped_memory_ranges(&self.whole()) }?;
        Ok(self.peek(0))
    }
}

impl Drop for Raw {
    fn drop(&mut self) {
        unsafe {
            let _lost = self.vk().device_wait_idle();
            self.vk().destroy_fence(self.fence, None);
            self.vk().destroy_command_pool(self.pool, None);
            self.vk().destroy_buffer(self.buffer, None);
            self.vk().free_memory(self.memory, None);
        }
    }
}

/// Builds and destroys a compute pipeline that does nothing.
pub(crate) fn compile(device: &Device) -> VkResult<()> {
    #[rustfmt::skip]
    const EMPTY_SHADER: &[u32] = &[
        0x0723_0203, 0x0001_0000, 0, 5, 0,
        0x0002_0011, 1,                                 // OpCapability Shader
        0x0003_000E, 0, 1,                              // OpMemoryModel Logical GLSL450
        0x0005_000F, 5, 1, u32::from_le_bytes(*b"main"), 0, // OpEntryPoint GLCompute %1 "main"
        0x0006_0010, 1, 17, 1, 1, 1,                    // OpExecutionMode %1 LocalSize 1 1 1
        0x0002_0013, 2,                                 // %2 = OpTypeVoid
        0x0003_0021, 3, 2,                              // %3 = OpTypeFunction %2
        0x0005_0036, 2, 1, 0, 3,                        // %1 = OpFunction %2 None %3
        0x0002_00F8, 4, 0x0001_00FD, 0x0001_0038,       // OpLabel, OpReturn, OpFunctionEnd
    ];
    let raw = device.raw();
    unsafe {
        let info = vk::ShaderModuleCreateInfo::default().code(EMPTY_SHADER);
        let module = raw.create_shader_module(&info, None)?;
        let layout = raw.create_pipeline_layout(&Default::default(), None)?;
        let stage = vk::PipelineShaderStageCreateInfo::default()
            .stage(vk::ShaderStageFlags::COMPUTE)
            .module(module)
            .name(c"main");
        let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(layout);
        let built = raw.create_compute_pipelines(vk::PipelineCache::null(), &[info], None);
        raw.destroy_pipeline_layout(layout, None);
        raw.destroy_shader_module(module, None);
        raw.destroy_pipeline(built.map_err(|(_, error)| error)?[0], None);
    }
    Ok(())
}
