//! Making resources.

use bytemuck::NoUninit;

use super::handle::Gpu;
use crate::access::TextureUsage;
use crate::bind::{BindSet, Bindless};
use crate::collections::get_or_make;
use crate::desc::{Format, SamplerDesc};
use crate::device::stored_format;
use crate::error::Result;
use crate::image::TextureDesc;
use crate::memory::{BufferKind, MemoryHeapStats, MemoryStats};
use crate::resource::{Buffer, BufferDesc, Heap, MemoryRequirements, Sampler, Texture};

impl Gpu {
    /// Makes a buffer of zeros.
    pub fn buffer(&self, desc: BufferDesc) -> Result<Buffer> {
        self.reclaim(desc.size);
        Buffer::new(self.context(), &desc, &[])
    }

    /// Makes a buffer that holds `data`.
    pub fn buffer_from<T: NoUninit>(
        &self,
        name: &str,
        kind: BufferKind,
        data: &[T],
    ) -> Result<Buffer> {
        let bytes: &[u8] = bytemuck::cast_slice(data);
        let desc = BufferDesc::new(kind, bytes.len() as u64).name(name);
        self.reclaim(desc.size);
        Buffer::new(self.context(), &desc, bytes)
    }

    /// Makes a texture of zeros. A compressed or YCbCr one holds anything until it is written.
    pub fn texture(&self, desc: TextureDesc) -> Result<Texture> {
        self.reclaim(0);
        let texture = Texture::new(self.context(), &desc)?;
        self.context().transfers.count_allocation(texture.0.state.image.own_size());
        Ok(texture)
    }

    /// Makes a sampler, or finds the one that has this description.
    pub fn sampler(&self, desc: SamplerDesc) -> Result<Sampler> {
        self.context().check_alive()?;
        Sampler::new(self.context().gpu, &self.shared.defaults.samplers, desc)
    }

    /// Makes an empty long-lived set.
    pub fn bind_set(&self, name: impl Into<String>) -> BindSet {
        self.reclaim(0);
        BindSet::new(self.context(), &self.shared.sets, name.into())
    }

    /// The bindless tables, which need [`Capability::Bindless`](crate::Capability::Bindless).
    pub fn bindless(&self) -> Result<Bindless> {
        get_or_make(&self.shared.bindless, || Bindless::new(self.context())).cloned()
    }

    /// The first of D32S8, D24S8 and D32 that the device can draw to and sample.
    pub fn depth_format(&self) -> Format {
        let works =
            |&format: &Format| self.stored_format(format, TextureUsage::ATTACHMENT) == Some(format);
        // Every device has D16.
        [Format::D32S8, Format::D24S8, Format::D32].into_iter().find(works).unwrap_or(Format::D16)
    }

    /// The format that a texture of `format` would really have, if the device can make one.
    pub fn stored_format(&self, format: Format, usage: TextureUsage) -> Option<Format> {
        stored_format(self.device(), format, usage).ok().map(|(stored, _)| stored)
    }

    /// Allocates memory for resources to take turns in.
    pub fn heap(&self, requirements: MemoryRequirements) -> Result<Heap> {
        self.reclaim(requirements.size);
        Heap::new(self.context(), requirements)
    }

    /// The largest [`Heap`] of these memory types that fits the memory closest to the GPU.
    pub fn max_heap_size(&self, memory_types: u32) -> u64 {
        self.context().memory.largest_unspilled(memory_types)
    }

    /// What the driver needs of a heap that is to hold such a texture.
    pub fn texture_requirements(&self, desc: &TextureDesc) -> Result<MemoryRequirements> {
        MemoryRequirements::of_texture(self.device(), desc)
    }

    /// What the driver needs of a heap that is to hold such a buffer.
    pub fn buffer_requirements(&self, desc: &BufferDesc) -> Result<MemoryRequirements> {
        MemoryRequirements::of_buffer(self.device(), desc)
    }

    /// How much device memory is in use.
    pub fn memory_stats(&self) -> MemoryStats {
        self.context().memory.stats()
    }

    /// The size, budget and use of each of the device's memory heaps.
    pub fn memory_heaps(&self) -> Vec<MemoryHeapStats> {
        self.context().memory.heaps()
    }

    /// Frees what it can before `bytes` are allocated.
    fn reclaim(&self, bytes: u64) {
        self.context().transfers.reclaim(0);
        self.context().transfers.count_allocation(bytes);
    }
}
