//! The keys of graphics and compute pipelines.

use std::fmt;

use crate::shader::constant::Constant;
use crate::state::render_state::RenderState;
use crate::target::TargetDesc;
use crate::vertex::VertexLayout;

/// All that is baked into a graphics pipeline, and nothing else.
///
/// Descriptions that a device cannot tell apart have equal keys. Only
/// [`GraphicsPipelineDesc::key`](crate::GraphicsPipelineDesc::key) makes one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct GraphicsKey<P> {
    /// The shaders.
    pub program: P,
    /// The constants that differ from the program's defaults, sorted by id.
    pub constants: Vec<(u32, Constant)>,
    /// The attributes that the program reads, by vertex buffer slot.
    pub vertex_buffers: Vec<VertexLayout>,
    /// The formats drawn to.
    pub target: TargetDesc,
    /// The state to bake. Whatever is dynamic or irrelevant has a fixed stand-in value.
    pub state: RenderState,
}

impl<P> GraphicsKey<P> {
    /// The same key with another handle to its program.
    pub fn with_program<Q>(&self, program: Q) -> GraphicsKey<Q> {
        GraphicsKey {
            program,
            constants: self.constants.clone(),
            vertex_buffers: self.vertex_buffers.clone(),
            target: self.target.clone(),
            state: self.state,
        }
    }
}

impl<P: fmt::Display> fmt::Display for GraphicsKey<P> {
    /// One line, which leaves out state that has its default value.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} -> {}", self.program, self.target)?;
        write_constants(&self.constants, f)?;
        for (slot, layout) in self.vertex_buffers.iter().enumerate() {
            write!(f, ", vertex_buffers[{slot}] = {layout}")?;
        }
        let mut usual = RenderState::default();
        let attachments = self.target.colors.len().min(usual.colors.len());
        usual.colors[attachments..].copy_from_slice(&self.state.colors[attachments..]);
        self.state
            .diff(&usual)
            .iter()
            .try_for_each(|set| write!(f, ", {} = {}", set.field, set.ours))
    }
}

/// All that identifies a compute pipeline.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ComputeKey<P> {
    /// The shader.
    pub program: P,
    /// The constants that differ from the program's defaults, sorted by id.
    pub constants: Vec<(u32, Constant)>,
}

impl<P> ComputeKey<P> {
    /// The same key with another handle to its program.
    pub fn with_program<Q>(&self, program: Q) -> ComputeKey<Q> {
        ComputeKey { program, constants: self.constants.clone() }
    }
}

impl<P: fmt::Display> fmt::Display for ComputeKey<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (compute)", self.program)?;
        write_constants(&self.constants, f)
    }
}

fn write_constants(constants: &[(u32, Constant)], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    constants.iter().try_for_each(|(id, value)| write!(f, ", constants[{id}] = {value:?}"))
}
