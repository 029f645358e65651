//! Uniform data as an engine keeps it: appended to a mapped buffer, and bound by dynamic offsets.

use anyhow::Result;
use ash::vk;

use super::gpu::{Buffer, Gpu};

/// The largest alignment that a device may ask of an offset.
const STRIDE: usize = 256;
const TYPE: vk::DescriptorType = vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC;

pub struct UniformRing {
    /// Shows one value of the buffer.
    pub set: vk::DescriptorSet,
    buffer: Buffer,
}

impl UniformRing {
    pub fn set_layout(gpu: &Gpu) -> Result<vk::DescriptorSetLayout> {
        gpu.set_layout(TYPE, 1)
    }

    pub fn new(gpu: &Gpu, values: usize) -> Result<Self> {
        let buffer = gpu.buffer(&vec![0; values * STRIDE])?;
        let set = gpu.sets(&[Self::set_layout(gpu)?], TYPE, 1)?[0];
        let info = [vk::DescriptorBufferInfo::default().buffer(buffer.raw).range(16)];
        let write =
            vk::WriteDescriptorSet::default().dst_set(set).descriptor_type(TYPE).buffer_info(&info);
        // SAFETY: the set is new, and has this binding.
        unsafe { gpu.device.update_descriptor_sets(&[write], &[]) };
        Ok(Self { set, buffer })
    }

    /// Stores a value at `next`, which moves on, and returns its offset.
    ///
    /// # Safety
    /// The ring has room for another value, and the GPU is not reading it.
    pub unsafe fn append(&self, next: &mut u32, value: u32) -> u32 {
        let offset = std::mem::replace(next, *next + STRIDE as u32);
        // SAFETY: the caller's promise.
        unsafe { self.buffer.mapped.add(offset as usize).cast::<[u32; 4]>().write([value; 4]) };
        offset
    }
}
