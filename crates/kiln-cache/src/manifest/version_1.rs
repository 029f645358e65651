//! A graphics key as version 1 stores it. Postcard names no fields, so this layout never changes.

use serde::{Deserialize, Serialize};

use crate::desc::{
    BlendConstant, ColorState, Constant, Cull, Depth, DepthBias, DescError, DynamicStates, Format,
    FrontFace, GraphicsKey, GraphicsPipelineDesc, ProgramSignature, Samples, ShaderStages, Stencil,
    TargetDesc, Topology, VertexLayout,
};

#[derive(Serialize, Deserialize)]
pub(super) struct KeyV1 {
    program: u32,
    constants: Vec<(u32, Constant)>,
    vertex_buffers: Vec<VertexLayout>,

    // The target.
    color_formats: Vec<Format>,
    depth_format: Option<Format>,
    samples: Samples,
    view_mask: u32,

    // The state.
    topology: Topology,
    primitive_restart: bool,
    cull: Cull,
    front_face: FrontFace,
    wireframe: bool,
    depth_clamp: bool,
    depth_bias: DepthBias,
    depth: Depth,
    stencil: Stencil,
    alpha_to_coverage: bool,
    sample_shading: bool,
    sample_mask: u32,
    colors: [ColorState; 8],
    blend_constant: BlendConstant,
}

impl KeyV1 {
    /// The same key, with the default for all that version 1 lacks.
    pub(super) fn upgrade(self) -> Result<GraphicsKey<u32>, DescError> {
        // Only a description makes a key, so this fills in the plainest.
        let signature = ProgramSignature::new(ShaderStages::VERTEX);
        let plain = GraphicsPipelineDesc::new(&self.program);
        let (mut key, _) = plain.key(&signature, &TargetDesc::new(), DynamicStates::empty())?;
        (key.constants, key.vertex_buffers) = (self.constants, self.vertex_buffers);
        (key.target.colors, key.target.depth) = (self.color_formats.into(), self.depth_format);
        (key.target.samples, key.target.view_mask) = (self.samples, self.view_mask);
        macro_rules! copy {
            ($($field:ident),*) => { $(key.state.$field = self.$field;)* };
        }
        copy! {
            topology, primitive_restart, cull, front_face, wireframe, depth_clamp, depth_bias, depth,
            stencil, alpha_to_coverage, sample_shading, sample_mask, colors, blend_constant
        }
        Ok(key)
    }
}
