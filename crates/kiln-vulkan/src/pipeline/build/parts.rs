//! How a graphics key divides into libraries.
//!
//! Each library keeps only the fields that it depends on, so that it is shared as widely as can be.

use ash::vk::GraphicsPipelineLibraryFlagsEXT as Which;

use crate::desc::{Constant, GraphicsKey, RenderState, TargetDesc, Topology, VertexLayout};
use crate::key::ProgramCode;

/// Some or all of a graphics pipeline.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Parts {
    /// The parts that a library holds, or `None` for a whole pipeline.
    pub(super) library: Option<Which>,
    pub(super) program: Option<ProgramCode>,
    pub(super) constants: Vec<(u32, Constant)>,
    pub(super) vertex_buffers: Vec<VertexLayout>,
    pub(super) target: TargetDesc,
    pub(super) state: RenderState,
}

impl Parts {
    pub(super) fn whole(key: &GraphicsKey<ProgramCode>) -> Self {
        let GraphicsKey { program, constants, vertex_buffers, target, state, .. } = key.clone();
        Self { library: None, program: Some(program), constants, vertex_buffers, target, state }
    }

    /// Every stage in one library. Apart, they would need a device that lets the stages disagree
    /// on interpolation, and programs seldom share both a stage and a layout anyway.
    pub(super) fn shaders(
        program: &ProgramCode,
        constants: Vec<(u32, Constant)>,
        baked: &RenderState,
        view_mask: u32,
    ) -> Self {
        let mut state = RenderState::default();
        (state.wireframe, state.depth_clamp) = (baked.wireframe, baked.depth_clamp);
        if matches!(baked.topology, Topology::Patches(_)) {
            state.topology = baked.topology;
        }
        Self {
            library: Some(Which::PRE_RASTERIZATION_SHADERS | Which::FRAGMENT_SHADER),
            program: Some(program.clone()),
            constants,
            target: TargetDesc::new().view_mask(view_mask),
            state,
            ..Self::default()
        }
    }

    pub(super) fn vertex_input(key: &GraphicsKey<ProgramCode>) -> Self {
        let mut state = RenderState::default();
        state.topology = key.state.topology;
        let vertex_buffers = key.vertex_buffers.clone();
        Self {
            library: Some(Which::VERTEX_INPUT_INTERFACE),
            vertex_buffers,
            state,
            ..Self::default()
        }
    }

    pub(super) fn output(key: &GraphicsKey<ProgramCode>) -> Self {
        let mut state = RenderState::default();
        (state.colors, state.sample_mask) = (key.state.colors, key.state.sample_mask);
        state.alpha_to_coverage = key.state.alpha_to_coverage;
        let target = key.target.clone();
        Self { library: Some(Which::FRAGMENT_OUTPUT_INTERFACE), target, state, ..Self::default() }
    }

    pub(super) fn includes(&self, which: Which) -> bool {
        self.library.is_none_or(|held| held.contains(which))
    }
}
