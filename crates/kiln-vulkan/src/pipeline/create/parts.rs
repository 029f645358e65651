//! How a graphics key divides into libraries.
//!
//! Each library keeps only the fields that it depends on, so that it is shared as widely as can be.

use ash::vk::GraphicsPipelineLibraryFlagsEXT as Which;

use crate::cache::ProgramCode;
use crate::cache::backend::Libraries;
use crate::capability::Capability;
use crate::desc::{
    BindingKind, Constant, ConstantRef, DynamicStates, Format, GraphicsKey, GraphicsPipelineDesc,
    LineWidth, RenderState, ShaderStage, ShaderStages, TargetDesc, Topology, VertexLayout,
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
    // With local read the fragment stage is compiled for the target's attachments.
    let links = can_link(device, &key.program, &key.state) && !key.target.has_inputs();
    let has_vertices = key.program.shader().module(ShaderStage::Vertex).is_some();
    let vertex_input = || has_vertices.then(|| Parts::vertex_input(key));
    links.then(|| Libraries {
        shaders: Parts::shaders(
            &key.program,
            key.constants.clone(),
            &key.state,
            key.target.view_mask,
        ),
        interfaces: vertex_input().into_iter().chain([Parts::output(key)]).collect(),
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
    let mut kinds = desc.program.shader().bindings().iter().map(|binding| binding.kind);
    let reads_attachments = kinds.any(|kind| matches!(kind, BindingKind::InputAttachment { .. }));
    let mut state = desc.state;
    if !state.may_draw_lines(desc.program.shader().stages()) {
        state.line_width = LineWidth::ONE;
    }
    (can_link(device, &desc.program, &state) && !reads_attachments)
        .then(|| Parts::shaders(&desc.program, constants.collect(), &state.baked(dynamic), 0))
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
        (state.line_width, state.conservative) = (baked.line_width, baked.conservative);
        state.depth_bounds = baked.depth_bounds;
        if matches!(baked.topology, Topology::Patches(_)) {
            state.topology = baked.topology;
        }
        let mut target = TargetDesc::new().view_mask(view_mask);
        // Vulkan ignores the format here, but without one SwiftShader ignores the test.
        target.depth = baked.depth_bounds.and(Some(Format::D16));
        Self {
            library: Some(Which::PRE_RASTERIZATION_SHADERS | Which::FRAGMENT_SHADER),
            program: Some(program.clone()),
            constants,
            target,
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
        (state.alpha_to_coverage, state.logic_op) =
            (key.state.alpha_to_coverage, key.state.logic_op);
        let target = key.target.clone();
        Self { library: Some(Which::FRAGMENT_OUTPUT_INTERFACE), target, state, ..Self::default() }
    }

    pub(super) fn includes(&self, which: Which) -> bool {
        let lacks_it =
            which == Which::VERTEX_INPUT_INTERFACE && self.stages().contains(ShaderStages::MESH);
        !lacks_it && self.library.is_none_or(|held| held.contains(which))
    }

    /// Those of a device's `dynamic` states that it declares.
    pub(super) fn dynamic_states(&self, dynamic: DynamicStates) -> DynamicStates {
        // An output library may be linked to mesh shaders, which must not have the vertex states.
        let is_output = self.library == Some(Which::FRAGMENT_OUTPUT_INTERFACE);
        dynamic.used_by(if is_output { ShaderStages::MESH } else { self.stages() }, &self.state)
    }

    fn stages(&self) -> ShaderStages {
        self.program.as_ref().map_or(ShaderStages::empty(), |program| program.shader().stages())
    }
}
