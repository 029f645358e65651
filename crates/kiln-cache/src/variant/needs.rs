//! What the rest of a draw must supply.

use std::sync::Arc;

use crate::backend::Backend;
use crate::desc::{RenderState, StepRate, VertexLayout};
use crate::program::ProgramInterface;

/// What the pipeline that was really bound, which may be a fallback, reads and writes.
#[derive(Debug)]
#[non_exhaustive]
pub struct DrawNeeds<B: Backend> {
    /// The layout to bind descriptors and push constants with.
    pub layout: Arc<B::Layout>,
    /// Bytes of push constants that it reads.
    pub push_constant_size: u32,
    /// Whether it may change the depth attachment.
    pub writes_depth: bool,
    /// Whether it may change the stencil attachment.
    pub writes_stencil: bool,
    /// The vertex buffers that it reads, in order of slot.
    pub vertex_buffers: Box<[VertexBufferNeed]>,
    /// Its program.
    pub program: Arc<ProgramInterface<B>>,
}

/// How a pipeline reads one vertex buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VertexBufferNeed {
    /// The slot that the buffer is bound to.
    pub slot: u32,
    /// Bytes from one element to the next, which may be zero.
    pub stride: u32,
    /// What advances to the next element.
    pub step: StepRate,
    /// Bytes read from the start of each element.
    pub extent: u32,
    /// What the buffer's offset must be a multiple of.
    pub alignment: u32,
}

impl<B: Backend> DrawNeeds<B> {
    pub(super) fn new(
        program: &Arc<ProgramInterface<B>>,
        vertex_buffers: &[VertexLayout],
        state: &RenderState,
    ) -> Self {
        let need = |(slot, layout): (u32, &VertexLayout)| {
            let alignment = layout.attributes.iter().map(|a| a.format.alignment()).max()?;
            Some(VertexBufferNeed {
                slot,
                stride: layout.stride,
                step: layout.step,
                extent: layout.extent(),
                alignment,
            })
        };
        Self {
            layout: Arc::clone(program.layout()),
            push_constant_size: program.push_constant_size(),
            writes_depth: state.depth.write,
            writes_stencil: state.stencil.writes(),
            vertex_buffers: (0..).zip(vertex_buffers).filter_map(need).collect(),
            program: Arc::clone(program),
        }
    }
}
