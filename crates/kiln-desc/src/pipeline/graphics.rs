//! Graphics pipeline descriptions.

use super::{constants, fit_program, fit_target};
use crate::error::DescError;
use crate::key::block::DynamicBlock;
use crate::key::dynamic::DynamicStates;
use crate::key::keys::GraphicsKey;
use crate::shader::constant::{Constant, ConstantRef};
use crate::shader::signature::ProgramSignature;
use crate::shader::stage::ShaderStages;
use crate::state::blend::{Blend, ColorMask, ColorState};
use crate::state::depth::{Depth, DepthBias, DepthBounds};
use crate::state::logic_op::LogicOp;
use crate::state::raster::{Conservative, Cull, FrontFace, Topology};
use crate::state::render_state::RenderState;
use crate::state::stencil::Stencil;
use crate::target::TargetDesc;
use crate::vertex::VertexLayout;

/// How to draw, but not where: the target is supplied later, by whoever knows it.
///
/// `P` is whatever the backend uses as a handle to a program. The default draws filled triangles
/// with no vertex buffers, culling, depth test or blending.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct GraphicsPipelineDesc<P> {
    /// The shaders.
    pub program: P,
    /// A name for messages and debuggers. It is no part of the key.
    pub name: String,
    /// Specialization constants, in the order they were set.
    pub constants: Vec<(ConstantRef, Constant)>,
    /// The vertex buffers, by slot. A program that pulls its own vertices needs none.
    pub vertex_buffers: Vec<VertexLayout>,
    /// The fixed-function state.
    pub state: RenderState,
    /// An attachment index that was out of range. Builders cannot fail, so it is reported later.
    bad_attachment: Option<usize>,
}

impl<P: Clone> GraphicsPipelineDesc<P> {
    /// Draws with `program` and the default state.
    pub fn new(program: &P) -> Self {
        Self {
            program: program.clone(),
            name: String::new(),
            constants: Vec::new(),
            vertex_buffers: Vec::new(),
            state: RenderState::default(),
            bad_attachment: None,
        }
    }

    /// Names it for messages and debuggers.
    #[must_use]
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets a specialization constant, by name or id. One that the program lacks is ignored.
    #[must_use]
    pub fn constant(mut self, which: impl Into<ConstantRef>, value: impl Into<Constant>) -> Self {
        self.constants.push((which.into(), value.into()));
        self
    }

    /// Adds a vertex buffer in the next slot.
    #[must_use]
    pub fn vertex_buffer(mut self, layout: VertexLayout) -> Self {
        self.vertex_buffers.push(layout);
        self
    }

    /// Sets how vertices are joined, and with it the size of a patch.
    #[must_use]
    pub fn topology(mut self, topology: Topology) -> Self {
        self.state.topology = topology;
        self
    }

    /// Lets the largest index start a new strip.
    #[must_use]
    pub fn primitive_restart(mut self, primitive_restart: bool) -> Self {
        self.state.primitive_restart = primitive_restart;
        self
    }

    /// Sets which polygons are discarded.
    #[must_use]
    pub fn cull(mut self, cull: Cull) -> Self {
        self.state.cull = cull;
        self
    }

    /// Sets the winding of a polygon that faces the viewer.
    #[must_use]
    pub fn front_face(mut self, front_face: FrontFace) -> Self {
        self.state.front_face = front_face;
        self
    }

    /// Sets the depth test.
    #[must_use]
    pub fn depth(mut self, depth: Depth) -> Self {
        self.state.depth = depth;
        self
    }

    /// Sets the offset added to depth.
    #[must_use]
    pub fn depth_bias(mut self, depth_bias: DepthBias) -> Self {
        self.state.depth_bias = depth_bias;
        self
    }

    /// Clamps depth to the near and far planes, instead of clipping.
    #[must_use]
    pub fn depth_clamp(mut self, depth_clamp: bool) -> Self {
        self.state.depth_clamp = depth_clamp;
        self
    }

    /// Draws only where the depth already stored is within `min..=max`.
    #[must_use]
    pub fn depth_bounds(mut self, min: f32, max: f32) -> Self {
        self.state.depth_bounds = Some(DepthBounds::new(min, max));
        self
    }

    /// Sets the stencil test.
    #[must_use]
    pub fn stencil(mut self, stencil: Stencil) -> Self {
        self.state.stencil = stencil;
        self
    }

    /// Lets the first output's alpha decide how many samples are covered.
    #[must_use]
    pub fn alpha_to_coverage(mut self, alpha_to_coverage: bool) -> Self {
        self.state.alpha_to_coverage = alpha_to_coverage;
        self
    }

    /// Runs the fragment shader for each sample, instead of each pixel.
    #[must_use]
    pub fn sample_shading(mut self, sample_shading: bool) -> Self {
        self.state.sample_shading = sample_shading;
        self
    }

    /// Sets which samples may be covered.
    #[must_use]
    pub fn sample_mask(mut self, sample_mask: u32) -> Self {
        self.state.sample_mask = sample_mask;
        self
    }

    /// Draws the edges of polygons only.
    #[must_use]
    pub fn wireframe(mut self, wireframe: bool) -> Self {
        self.state.wireframe = wireframe;
        self
    }

    /// Sets the width in pixels of lines, and of the edges in wireframe.
    #[must_use]
    pub fn line_width(mut self, pixels: f32) -> Self {
        self.state.line_width = pixels.into();
        self
    }

    /// Sets conservative rasterisation.
    #[must_use]
    pub fn conservative(mut self, conservative: Conservative) -> Self {
        self.state.conservative = conservative;
        self
    }

    /// Combines fragments with every colour attachment bit by bit, in place of blending.
    #[must_use]
    pub fn logic_op(mut self, op: LogicOp) -> Self {
        self.state.logic_op = Some(op);
        self
    }

    /// Sets the blending of every colour attachment.
    #[must_use]
    pub fn blend(mut self, blend: Blend) -> Self {
        self.state.colors.iter_mut().for_each(|color| color.blend = blend);
        self
    }

    /// Sets the blending of one colour attachment.
    #[must_use]
    pub fn blend_at(self, attachment: usize, blend: Blend) -> Self {
        self.edit_color(attachment, |color| color.blend = blend)
    }

    /// Sets the colour that constant blend factors stand for.
    #[must_use]
    pub fn blend_constant(mut self, rgba: [f32; 4]) -> Self {
        self.state.blend_constant = rgba.into();
        self
    }

    /// Sets the channels that may change, in every colour attachment.
    #[must_use]
    pub fn write_mask(mut self, mask: ColorMask) -> Self {
        self.state.colors.iter_mut().for_each(|color| color.write_mask = mask);
        self
    }

    /// Sets the channels that may change in one colour attachment.
    #[must_use]
    pub fn write_mask_at(self, attachment: usize, mask: ColorMask) -> Self {
        self.edit_color(attachment, |color| color.write_mask = mask)
    }

    fn edit_color(mut self, attachment: usize, edit: impl FnOnce(&mut ColorState)) -> Self {
        match self.state.colors.get_mut(attachment) {
            Some(color) => edit(color),
            None => self.bad_attachment = Some(attachment),
        }
        self
    }

    /// The same description for another program, or another type of handle.
    pub fn with_program<Q>(&self, program: Q) -> GraphicsPipelineDesc<Q> {
        GraphicsPipelineDesc {
            program,
            name: self.name.clone(),
            constants: self.constants.clone(),
            vertex_buffers: self.vertex_buffers.clone(),
            state: self.state,
            bad_attachment: self.bad_attachment,
        }
    }

    /// Checks it against the program, and erases what the program makes irrelevant.
    ///
    /// The constants of the result are named by id, and sorted.
    pub fn normalized(&self, signature: &ProgramSignature) -> Result<Self, DescError> {
        if let Some(index) = self.bad_attachment {
            return Err(DescError::NoSuchAttachment { index });
        }
        Ok(Self {
            state: fit_program::state(self.state, signature)?,
            vertex_buffers: fit_program::vertex_buffers(&self.vertex_buffers, signature)?,
            constants: constants::by_reference(&constants::normalize(&self.constants, signature)?),
            name: self.name.clone(),
            ..Self::new(&self.program)
        })
    }

    /// Checks it against the program and `target`, and splits it into what identifies the compiled
    /// pipeline and what is set while drawing, on a device that can set `dynamic`.
    pub fn key(
        &self,
        signature: &ProgramSignature,
        target: &TargetDesc,
        dynamic: DynamicStates,
    ) -> Result<(GraphicsKey<P>, DynamicBlock), DescError> {
        let Self { program, constants, vertex_buffers, state, .. } = self.normalized(signature)?;
        let state = fit_target::state(state, signature, target)?;
        let mut stages = signature.stages;
        stages.set(ShaderStages::GEOMETRY, signature.geometry_input.is_some());
        let dynamic = dynamic.used_by(stages, &state);
        let key = GraphicsKey {
            program,
            constants: constants::normalize(&constants, signature)?,
            vertex_buffers,
            target: target.clone(),
            state: state.baked(dynamic),
        };
        Ok((key, DynamicBlock::new(state, target.colors.len(), dynamic)))
    }
}

impl<P: Clone> From<&GraphicsKey<P>> for GraphicsPipelineDesc<P> {
    /// A description that has this key, given the key's target and the same dynamic states.
    fn from(key: &GraphicsKey<P>) -> Self {
        Self {
            constants: constants::by_reference(&key.constants),
            vertex_buffers: key.vertex_buffers.clone(),
            state: key.state,
            ..Self::new(&key.program)
        }
    }
}
