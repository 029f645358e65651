//! Memory that short-lived textures and buffers take turns in.

use std::fmt;
use std::sync::Arc;

use ash::vk;

use super::buffer::{Buffer, BufferDesc};
use super::texture::Texture;
use crate::context::Context;
use crate::device::Device;
use crate::error::{ResourceError, Result};
use crate::image::{Backing, Image, TextureDesc};
use crate::memory::{
    Allocation, Block, BufferKind, HeapSlice, MemoryRequest, MemoryUsage, RawBuffer, Storage,
};

/// The memory that a resource, or a heap of them, needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct MemoryRequirements {
    /// Its size in bytes.
    pub size: u64,
    /// What its offset must be a multiple of.
    pub alignment: u64,
    /// A bit for each Vulkan memory type that suits it.
    pub memory_types: u32,
}

impl MemoryRequirements {
    /// Requirements with these fields.
    pub const fn new(size: u64, alignment: u64, memory_types: u32) -> Self {
        Self { size, alignment, memory_types }
    }

    pub(crate) fn of_texture(device: &Device, desc: &TextureDesc) -> Result<Self> {
        Ok(Self::of_image(&Image::new(device, desc, true)?))
    }

    pub(crate) fn of_buffer(device: &Device, desc: &BufferDesc) -> Result<Self> {
        Ok(Self::of_raw_buffer(device, &RawBuffer::new(device, desc.size)?))
    }

    fn of_image(image: &Image) -> Self {
        let needs = image.request().needs;
        Self::new(needs.size, needs.alignment, needs.memory_type_bits)
    }

    /// A buffer takes whole pages, because one that shared a page with an image would alias it.
    fn of_raw_buffer(device: &Device, buffer: &RawBuffer) -> Self {
        let needs = buffer.request(MemoryUsage::Device).needs;
        let page = device.capabilities().limits().buffer_image_granularity;
        Self::new(
            needs.size.next_multiple_of(page),
            needs.alignment.max(page),
            needs.memory_type_bits,
        )
    }
}

/// Device memory in which resources may overlap.
///
/// A resource in a heap has contents only from its first use in a recorder until that recorder
/// ends or uses an overlapping one. Kiln adds the barrier between the two.
pub struct Heap {
    memory: Arc<Allocation>,
    requirements: MemoryRequirements,
    context: Arc<Context>,
}

impl Heap {
    pub(crate) fn new(context: &Arc<Context>, wanted: MemoryRequirements) -> Result<Self> {
        context.check_alive()?;
        let refuse = |field, problem| Err(ResourceError::invalid("heap", field, problem).into());
        if !wanted.alignment.is_power_of_two() {
            return refuse("alignment", "must be a power of two");
        } else if wanted.memory_types == 0 {
            return refuse("memory_types", "must not be empty; use a heap for each set of types");
        }
        let page = context.device.capabilities().limits().buffer_image_granularity;
        let alignment = wanted.alignment.max(page);
        let needs = vk::MemoryRequirements {
            size: wanted.size.max(1).checked_next_multiple_of(alignment).unwrap_or(u64::MAX),
            alignment,
            memory_type_bits: wanted.memory_types,
        };
        let request = MemoryRequest {
            needs,
            usage: MemoryUsage::Device,
            is_linear: false,
            dedicated_to: None,
        };
        let memory = context.memory.allocate(request)?;
        Ok(Self {
            requirements: MemoryRequirements::new(wanted.size, alignment, 1 << memory.memory_type),
            memory,
            context: Arc::clone(context),
        })
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.requirements.size
    }

    /// Makes a texture at `offset`. It keeps the heap's memory alive.
    pub fn texture(&self, offset: u64, desc: &TextureDesc) -> Result<Texture> {
        let image = Image::new(&self.context.device, desc, true)?;
        let heap_slice = self.place(desc.label(), offset, MemoryRequirements::of_image(&image))?;
        // SAFETY: the image is new, and `place` checked its requirements.
        Texture::whole(&self.context, unsafe { image.bind(Backing::Heap(heap_slice)) }?)
    }

    /// Makes a [`BufferKind::Storage`] buffer at `offset`. It keeps the heap's memory alive.
    pub fn buffer(&self, offset: u64, desc: &BufferDesc) -> Result<Buffer> {
        let (device, name) = (&self.context.device, desc.label());
        if desc.kind != BufferKind::Storage {
            return Err(ResourceError::wrong_use(
                &name,
                "put in a heap",
                "use `BufferKind::Storage`",
            ));
        }
        let raw = RawBuffer::new(device, desc.size)?;
        let heap_slice =
            self.place(&name, offset, MemoryRequirements::of_raw_buffer(device, &raw))?;
        // SAFETY: `place` checked the buffer's requirements.
        let raw = unsafe { raw.bind(Arc::clone(&self.memory), offset) }?;
        let block = Block::new(raw, 0, desc.size);
        // SAFETY: no other thread has seen the buffer.
        unsafe { device.set_name(block.span.buffer, &name) };
        let mut storage = Storage::new(name, desc.kind, block, desc.size);
        storage.heap_slice = Some(heap_slice);
        Ok(Buffer::around(&self.context, storage))
    }

    fn place(&self, name: &str, offset: u64, needs: MemoryRequirements) -> Result<HeapSlice> {
        self.context.transfers.reclaim(0);
        let range = offset..offset.saturating_add(needs.size);
        ResourceError::check_alignment(name, "its offset in the heap", offset, needs.alignment)?;
        ResourceError::check_range("heap", "bytes", range.clone(), self.size())?;
        let heap = self.requirements;
        if heap.alignment < needs.alignment || heap.memory_types & !needs.memory_types != 0 {
            let fix = "give the heap the alignment and memory types that its resources require";
            return Err(ResourceError::wrong_use(name, "put in this heap", fix));
        }
        Ok(HeapSlice { heap: Arc::clone(&self.memory), range })
    }
}

impl fmt::Debug for Heap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Heap").field(&self.requirements).finish()
    }
}
