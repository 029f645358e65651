//! What the rest of a draw must supply.

use std::sync::Arc;

use crate::backend::Backend;
use crate::desc::{
    BindingCount, BindingKind, RenderState, ShaderStages, Slot, StepRate, VertexLayout,
};
use crate::program::ProgramInterface;
use crate::shader::ShaderProgram;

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
    /// A bit for each colour attachment that it may change.
    pub writes_colors: u8,
    /// Each input attachment that it reads, with its `input_attachment_index`.
    pub input_attachments: Box<[(Slot, u32)]>,
    /// Whether it has a mesh stage, and so draws workgroups and not vertices.
    pub is_mesh: bool,
    /// Whether it has a task stage.
    pub has_task: bool,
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
            writes_colors: state
                .colors
                .iter()
                .rfold(0, |bits, color| bits << 1 | u8::from(!color.write_mask.is_empty())),
            input_attachments: input_attachments(program.shader()),
            is_mesh: program.signature.stages.contains(ShaderStages::MESH),
            has_task: program.signature.stages.contains(ShaderStages::TASK),
            program: Arc::clone(program),
        }
    }
}

fn input_attachments(shader: &ShaderProgram) -> Box<[(Slot, u32)]> {
    let mut all = Vec::new();
    for binding in shader.bindings() {
        let BindingKind::InputAttachment { index, .. } = binding.kind else { continue };
        let length = if let BindingCount::Array(length) = binding.count { length } else { 1 };
        let slot = Slot::new(binding.group, binding.binding);
        all.extend((0..length).map(|element| (slot.element(element), index + element)));
    }
    all.into()
}
