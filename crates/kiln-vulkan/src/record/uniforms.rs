//! Data that travels with a command list: uniforms in a ring, and push constants.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use crate::bind::{BindDefaults, OpenList};
use crate::error::{BindingError, Result};
use crate::layout::push_stages;
use crate::memory::{Block, Memory, MemoryUsage, RawSpan};
use crate::pipeline::ProgramInterface;

const CHUNK_SIZE: u64 = 256 << 10;
/// No device has more push constants than this enabled.
const MOST_CONSTANTS: usize = 256;

/// Grows a chunk at a time. Chunks return to their pool only when the GPU has finished the list.
pub(super) struct UniformRing {
    /// The last one is being filled.
    chunks: Vec<Block>,
    used: u64,
    /// A power of two.
    alignment: u64,
    memory: Arc<Memory>,
}

impl UniformRing {
    pub(super) fn new(memory: &Arc<Memory>) -> Self {
        let limits = memory.device().capabilities().limits();
        let alignment = limits
            .min_uniform_buffer_offset_alignment
            .max(limits.min_storage_buffer_offset_alignment);
        Self { chunks: Vec::new(), used: 0, alignment, memory: Arc::clone(memory) }
    }

    #[inline]
    pub(super) fn push(&mut self, bytes: &[u8]) -> Result<RawSpan> {
        let size = bytes.len() as u64;
        if self.chunks.last().is_none_or(|chunk| self.used + size > chunk.span.size) {
            self.chunks.push(self.memory.block(MemoryUsage::Stream, size.max(CHUNK_SIZE))?);
            self.used = 0;
        }
        let (chunk, start) = (&self.chunks[self.chunks.len() - 1], self.used);
        // SAFETY: the chunk is host-visible and ours, and nothing has been given these bytes.
        unsafe { chunk.write(start, bytes) };
        self.used = (start + size + self.alignment - 1) & !(self.alignment - 1);
        Ok(chunk.span.part(start, size))
    }

    pub(super) fn take_blocks(&mut self) -> Vec<Block> {
        std::mem::take(&mut self.chunks)
    }
}

/// Every layout has the same range, so constants are pushed at once, with an empty layout.
pub(super) struct PushConstants {
    layout: vk::PipelineLayout,
    stages: vk::ShaderStageFlags,
    pub(super) capacity: u32,
    /// How many bytes have a value.
    defined: u32,
    values: [u8; MOST_CONSTANTS],
}

impl PushConstants {
    pub(super) fn new(defaults: &BindDefaults) -> Self {
        let (layout, capabilities) = (defaults.empty_layout, defaults.device.capabilities());
        let (stages, capacity) = (push_stages(capabilities), capabilities.push_constant_size());
        Self { layout, stages, capacity, defined: 0, values: [0; MOST_CONSTANTS] }
    }

    pub(super) fn reset(&mut self) {
        self.defined = 0;
    }

    pub(super) fn pushed(&self) -> &[u8] {
        &self.values[..self.defined as usize]
    }

    /// # Safety
    /// `list` is recording, and `bytes` are within the capacity.
    #[inline]
    pub(super) unsafe fn push(
        &mut self,
        device: &ash::Device,
        list: vk::CommandBuffer,
        bytes: &[u8],
    ) {
        let size = bytes.len().next_multiple_of(4);
        self.values[..bytes.len()].copy_from_slice(bytes);
        self.values[bytes.len()..size].fill(0);
        self.defined = self.defined.max(size as u32);
        // SAFETY: by the caller's promise.
        unsafe { self.send(device, list, 0..size) };
    }

    /// # Safety
    /// `list` is recording, and `range` is of whole words within the capacity.
    #[inline]
    unsafe fn send(&self, device: &ash::Device, list: vk::CommandBuffer, range: Range<usize>) {
        let (stages, offset) = (self.stages, range.start as u32);
        if !range.is_empty() {
            // SAFETY: by the caller's promise.
            unsafe {
                device.cmd_push_constants(list, self.layout, stages, offset, &self.values[range])
            };
        }
    }

    /// Zeroes whatever part of its `size` bytes `program` has not been given.
    #[inline]
    pub(super) fn complete(
        &mut self,
        list: &OpenList<'_>,
        program: &ProgramInterface,
        size: u32,
    ) -> Result<()> {
        if size <= self.defined {
            return Ok(());
        }
        if list.defaults.is_strict() {
            let (program, given) = (program.name().into(), self.defined);
            return Err(BindingError::MissingConstants { program, needed: size, given }.into());
        }
        let missing = self.defined as usize..size.next_multiple_of(4) as usize;
        self.values[missing.clone()].fill(0);
        self.defined = missing.end as u32;
        // SAFETY: the list is recording, and the program's constants fit the device.
        unsafe { self.send(list.device(), list.raw, missing) };
        Ok(())
    }
}
