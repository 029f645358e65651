//! How a graphics key divides into libraries.
//!
//! Each library keeps only the fields that it depends on, so that it is shared as widely as can be.

use ash::vk::GraphicsPipelineLibraryFlagsEXT as Which;

use crate::cache::ProgramCode;
use crate::cache::backend::Libraries;
use crate::capability::Capability;
use crate::desc::{
    Constant, ConstantRef, DynamicStates, GraphicsKey, GraphicsPipelineDesc, RenderState,
    ShaderStage, TargetDesc, Topology, VertexLayout,
};
use crate::device::Device;
use crate::shader::Requirement;

/// Some or all of a graphics pipeline.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Parts {
    /// The parts that a library holds, or `None` for a whole pipeline.
    pub(super) library: Option<Which>,
    pub(super) program: Option<ProgramCode>,
    pub(super) constants: Vec<(u32, Constant)>,
    pub(super) vertex_buffers: Vec<VertexLayout>,
    pub(super) target: TargetDesc,
    pub(super) state: RenderState,
}

/// The libraries that `key` is linked from, unless it is compiled whole.
pub(in crate::pipeline) fn libraries(
    device: &Device,
    key: &GraphicsKey<ProgramCode>,
) -> Option<Libraries<Parts>> {
    can_link(device, &key.program, &key.state).then(|| Libraries {
        shaders: Parts::shaders(
            &key.program,
            key.constants.clone(),
            &key.state,
            key.target.view_mask,
        ),
        interfaces: vec![Parts::vertex_input(key), Parts::output(key)],
    })
}

/// The library that a normalised `desc` is linked from, for any target without multiview.
pub(in crate::pipeline) fn shader_library(
    device: &Device,
    desc: &GraphicsPipelineDesc<ProgramCode>,
    dynamic: DynamicStates,
) -> Option<Parts> {
    let constants = desc.constants.iter().filter_map(|(which, value)| match which {
        ConstantRef::Id(id) => Some((*id, *value)),
        ConstantRef::Name(_) => None,
    });
    can_link(device, &desc.program, &desc.state)
        .then(|| Parts::shaders(&desc.program, constants.collect(), &desc.state.baked(dynamic), 0))
}

/// A shader that runs for each sample is compiled for the target's sample count, so it cannot be a
/// library made ahead of the target.
fn can_link(device: &Device, program: &ProgramCode, state: &RenderState) -> bool {
    let fragment = program.shader().module(ShaderStage::Fragment);
    let runs_per_sample = fragment.is_some_and(|module| {
        module.reflection().requirements.contains(&Requirement::SampleRateShading)
    });
    device.capabilities().has(Capability::PipelineLibrary)
        && !state.sample_shading
        && !runs_per_sample
}

impl Parts {
    pub(in crate::pipeline) fn whole(key: &GraphicsKey<ProgramCode>) -> Self {
        let GraphicsKey { program, constants, vertex_buffers, target, state, .. } = key.clone();
        Self { library: None, program: Some(program), constants, vertex_buffers, target, state }
    }

    /// Every stage in one library. Apart, they would need a device that lets the stages disagree
    /// on interpolation, and programs seldom share both a stage and a layout anyway.
    fn shaders(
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

    fn vertex_input(key: &GraphicsKey<ProgramCode>) -> Self {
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

    fn output(key: &GraphicsKey<ProgramCode>) -> Self {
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
