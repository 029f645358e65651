//! Vulkan buffers.

use std::any::Any;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use gpu_allocator::vulkan::AllocationScheme;

use super::allocator::Allocation;
use super::memory_types::MemoryUsage;
use super::request::MemoryRequest;
use crate::capability::Capability;
use crate::device::Device;
use crate::error::{Error, Result, VkResultExt};

/// Vulkan's largest allowed offset alignment and non-coherent atom.
pub(crate) const MIN_BLOCK_SIZE: u64 = 256;

/// A Vulkan buffer that can serve any purpose.
pub(crate) struct RawBuffer {
    device: Device,
    pub(super) handle: vk::Buffer,
    pub(super) memory: Option<Arc<Allocation>>,
    /// What keeps a foreign buffer alive, and destroys it.
    owner: Option<Arc<dyn Any + Send + Sync>>,
}

impl RawBuffer {
    pub(crate) fn new(device: &Device, size: u64) -> Result<Self> {
        if size > device.capabilities().properties().vulkan13.max_buffer_size {
            return Err(Error::OutOfMemory { call: "vkCreateBuffer" });
        }
        let mut info =
            vk::BufferCreateInfo::default().size(size.max(MIN_BLOCK_SIZE)).usage(usage(device));
        let families = device.sharing_families();
        if !families.is_empty() {
            info = info.sharing_mode(vk::SharingMode::CONCURRENT).queue_family_indices(families);
        }
        // SAFETY: the size is within the device's limit and not zero.
        let handle =
            unsafe { device.raw().create_buffer(&info, None) }.or_fail("vkCreateBuffer")?;
        Ok(Self { device: device.clone(), handle, memory: None, owner: None })
    }

    /// Takes on a buffer of `device` that has memory, and lives as long as `owner`.
    pub(crate) fn foreign(
        device: &Device,
        handle: vk::Buffer,
        owner: Arc<dyn Any + Send + Sync>,
    ) -> Arc<Self> {
        Arc::new(Self { device: device.clone(), handle, memory: None, owner: Some(owner) })
    }

    pub(crate) fn request(&self, usage: MemoryUsage) -> MemoryRequest {
        let info = vk::BufferMemoryRequirementsInfo2::default().buffer(self.handle);
        let itself = AllocationScheme::DedicatedBuffer(self.handle);
        // SAFETY: the buffer is alive.
        MemoryRequest::ask(itself, usage, |answer| unsafe {
            self.device.raw().get_buffer_memory_requirements2(&info, answer);
        })
    }

    /// # Safety
    /// `memory`, from `offset` on, meets this buffer's requirements.
    pub(crate) unsafe fn bind(mut self, memory: Arc<Allocation>, offset: u64) -> Result<Arc<Self>> {
        let (raw, start) = memory.raw();
        self.memory = Some(memory);
        // SAFETY: by the caller's promise; taking `self` by value means it is not bound yet.
        unsafe { self.device.raw().bind_buffer_memory(self.handle, raw, start + offset) }
            .or_fail("vkBindBufferMemory")?;
        Ok(Arc::new(self))
    }
}

impl Drop for RawBuffer {
    fn drop(&mut self) {
        if self.owner.is_none() {
            // SAFETY: blocks are dropped only once the GPU has finished with them.
            unsafe { self.device.raw().destroy_buffer(self.handle, None) }
        }
    }
}

/// Every usage that `device` has.
fn usage(device: &Device) -> Usage {
    let always = Usage::VERTEX_BUFFER
        | Usage::INDEX_BUFFER
        | Usage::UNIFORM_BUFFER
        | Usage::STORAGE_BUFFER
        | Usage::UNIFORM_TEXEL_BUFFER
        | Usage::STORAGE_TEXEL_BUFFER
        | Usage::INDIRECT_BUFFER
        | Usage::TRANSFER_SRC
        | Usage::TRANSFER_DST;
    [
        (Capability::DeviceAddress, Usage::SHADER_DEVICE_ADDRESS),
        (Capability::ConditionalRendering, Usage::CONDITIONAL_RENDERING_EXT),
        (Capability::RayQuery, Usage::ACCELERATION_STRUCTURE_STORAGE_KHR),
        (Capability::RayQuery, Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR),
    ]
    .into_iter()
    .filter(|&(capability, _)| device.capabilities().has(capability))
    .fold(always, |all, (_, usage)| all | usage)
}

/// Some bytes of a Vulkan buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RawSpan {
    /// The buffer, which may hold other things too.
    pub buffer: vk::Buffer,
    /// Where the bytes start.
    pub offset: u64,
    /// How many there are.
    pub size: u64,
}

impl RawSpan {
    #[inline]
    pub(crate) fn part(self, offset: u64, size: u64) -> Self {
        Self { offset: self.offset + offset, size, ..self }
    }

    /// Where shaders find the first byte.
    ///
    /// # Safety
    /// The span is of a storage of `device` that is alive.
    pub(crate) unsafe fn address(self, device: &Device) -> Result<u64> {
        device.capabilities().require(&[Capability::DeviceAddress])?;
        let info = vk::BufferDeviceAddressInfo::default().buffer(self.buffer);
        // SAFETY: by the caller's promise, and with that capability every buffer has an address.
        Ok(unsafe { device.raw().get_buffer_device_address(&info) } + self.offset)
    }
}
