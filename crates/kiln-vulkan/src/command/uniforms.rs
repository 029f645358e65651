//! Data that travels with a command list: uniforms in a ring, and push constants.

use std::sync::Arc;

use ash::vk;

use crate::context::Context;
use crate::descriptor::Sink;
use crate::resource::{Block, BlockPool};
use crate::{BindingError, PipelineLayout, ProgramInterface, RawSpan, Result};

const CHUNK_SIZE: u64 = 256 << 10;
/// No device has more push constants than this enabled.
const ZEROS: [u8; 256] = [0; 256];

/// Grows a chunk at a time. Chunks return to their pool only when the GPU has finished the list.
pub(super) struct UniformRing {
    /// The last one is being filled.
    chunks: Vec<Block>,
    used: u64,
    /// A power of two.
    alignment: u64,
    pool: Arc<BlockPool>,
}

impl UniformRing {
    pub(super) fn new(context: &Context) -> Self {
        let limits = context.device.capabilities().limits();
        let alignment = limits
            .min_uniform_buffer_offset_alignment
            .max(limits.min_storage_buffer_offset_alignment);
        Self { chunks: Vec::new(), used: 0, alignment, pool: Arc::clone(&context.host_blocks) }
    }

    #[inline]
    pub(super) fn push(&mut self, bytes: &[u8]) -> Result<RawSpan> {
        let size = bytes.len() as u64;
        if self.chunks.last().is_none_or(|chunk| self.used + size > chunk.span.size) {
            self.chunks.push(self.pool.take(size.max(CHUNK_SIZE))?);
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
    pub(super) capacity: u32,
    /// How many bytes have a value.
    defined: u32,
}

impl PushConstants {
    pub(super) fn new(context: &Context) -> Self {
        let capacity = context.device.capabilities().push_constant_size();
        Self { layout: context.empty_layout, capacity, defined: 0 }
    }

    pub(super) fn reset(&mut self) {
        self.defined = 0;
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
        let mut padded;
        let mut words = bytes;
        if bytes.is_empty() || !bytes.len().is_multiple_of(4) {
            padded = ZEROS;
            padded[..bytes.len()].copy_from_slice(bytes);
            words = &padded[..bytes.len().max(1).next_multiple_of(4)];
        }
        // SAFETY: by the caller's promise, and the size is a positive multiple of 4.
        unsafe {
            device.cmd_push_constants(
                list,
                self.layout,
                PipelineLayout::raw_push_stages(),
                0,
                words,
            )
        };
        self.defined = self.defined.max(words.len() as u32);
    }

    /// Zeroes whatever part of its `size` bytes `program` has not been given.
    #[inline]
    pub(super) fn complete(
        &mut self,
        sink: &Sink<'_>,
        program: &ProgramInterface,
        size: u32,
    ) -> Result<()> {
        if size <= self.defined {
            return Ok(());
        }
        if sink.context.is_strict {
            let (program, given) = (program.name().into(), self.defined);
            return Err(BindingError::MissingConstants { program, needed: size, given }.into());
        }
        let (start, end) = (self.defined, size.next_multiple_of(4));
        let (stages, zeros) =
            (PipelineLayout::raw_push_stages(), &ZEROS[start as usize..end as usize]);
        // SAFETY: the list is recording, and the program's constants fit the device.
        unsafe { sink.device().cmd_push_constants(sink.list, self.layout, stages, start, zeros) };
        self.defined = end;
        Ok(())
    }
}
