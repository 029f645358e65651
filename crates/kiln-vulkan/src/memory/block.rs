//! Ranges of Vulkan buffers: what every buffer, ring and staging copy is made of.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::allocator::Allocation;
use super::pool::BlockPool;
use crate::device::Device;
use crate::error::{Error, Result, VkResultExt};

/// Vulkan's largest allowed offset alignment and non-coherent atom.
pub(crate) const MIN_BLOCK_SIZE: u64 = 256;

/// A Vulkan buffer that can serve any purpose.
pub(crate) struct RawBuffer {
    device: Device,
    handle: vk::Buffer,
    memory: Option<Arc<Allocation>>,
}

impl RawBuffer {
    pub(crate) fn new(device: &Device, size: u64) -> Result<Self> {
        if size > device.capabilities().properties().vulkan13.max_buffer_size {
            return Err(Error::OutOfMemory { call: "vkCreateBuffer" });
        }
        let usage = Usage::VERTEX_BUFFER
            | Usage::INDEX_BUFFER
            | Usage::UNIFORM_BUFFER
            | Usage::STORAGE_BUFFER
            | Usage::INDIRECT_BUFFER
            | Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST;
        let info = vk::BufferCreateInfo::default().size(size.max(MIN_BLOCK_SIZE)).usage(usage);
        // SAFETY: the size is within the device's limit and not zero.
        let handle =
            unsafe { device.raw().create_buffer(&info, None) }.or_fail("vkCreateBuffer")?;
        Ok(Self { device: device.clone(), handle, memory: None })
    }

    pub(crate) fn requirements(&self) -> vk::MemoryRequirements {
        // SAFETY: the buffer is alive.
        unsafe { self.device.raw().get_buffer_memory_requirements(self.handle) }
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
        // SAFETY: blocks are dropped only once the GPU has finished with them.
        unsafe { self.device.raw().destroy_buffer(self.handle, None) }
    }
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
}

/// Exclusive use of a span. Dropping it hands the span to its next user, so the GPU must be done.
#[repr(C)]
pub(crate) struct Block {
    pub(crate) span: RawSpan,
    /// The span's first byte, or null if the host cannot see it.
    mapped: *mut u8,
    buffer: Arc<RawBuffer>,
    pub(crate) pool: Option<Arc<BlockPool>>,
}

// SAFETY: `mapped` stays valid on any thread, and the methods that use it are unsafe.
unsafe impl Send for Block {}
// SAFETY: as above.
unsafe impl Sync for Block {}

impl Block {
    pub(crate) fn new(buffer: Arc<RawBuffer>, offset: u64, size: u64) -> Self {
        let start = buffer.memory.as_ref().map_or(std::ptr::null_mut(), |memory| memory.mapped());
        let mapped = if start.is_null() { start } else { start.wrapping_add(offset as usize) };
        Self { span: RawSpan { buffer: buffer.handle, offset, size }, mapped, buffer, pool: None }
    }

    /// # Safety
    /// The block is from a host-visible pool, holds the range, and nothing else is using the range.
    #[inline]
    pub(crate) unsafe fn write(&self, offset: u64, bytes: &[u8]) {
        // SAFETY: by the caller's promise.
        unsafe { self.mapped.add(offset as usize).copy_from(bytes.as_ptr(), bytes.len()) }
    }

    /// # Safety
    /// As for [`Self::write`].
    pub(crate) unsafe fn zero(&self, offset: u64, size: u64) {
        // SAFETY: by the caller's promise.
        unsafe { self.mapped.add(offset as usize).write_bytes(0, size as usize) }
    }

    /// # Safety
    /// The block is from a host-visible pool, and the range is written and is not being written.
    pub(crate) unsafe fn read(&self, offset: u64, size: u64) -> &[u8] {
        // SAFETY: by the caller's promise.
        unsafe { std::slice::from_raw_parts(self.mapped.add(offset as usize), size as usize) }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if let Some(pool) = &self.pool {
            pool.give_back(&self.buffer, self.span);
        }
    }
}
