//! Fixed-function state.

pub(crate) mod blend;
pub(crate) mod depth;
pub(crate) mod raster;
pub(crate) mod stencil;

use crate::{
    BlendConstant, ColorState, Cull, Depth, DepthBias, FrontFace, MAX_COLOR_ATTACHMENTS, Stencil,
    Topology,
};

/// All the fixed-function state of a draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct RenderState {
    /// How vertices are joined.
    pub topology: Topology,
    /// Whether the largest index starts a new strip.
    pub primitive_restart: bool,
    /// Which polygons are discarded.
    pub cull: Cull,
    /// The winding of a polygon that faces the viewer.
    pub front_face: FrontFace,
    /// Whether only the edges of polygons are drawn.
    pub wireframe: bool,
    /// Whether depth is clamped to the near and far planes, instead of clipped by them.
    pub depth_clamp: bool,
    /// The offset added to depth.
    pub depth_bias: DepthBias,
    /// The depth test.
    pub depth: Depth,
    /// The stencil test.
    pub stencil: Stencil,
    /// Whether the first output's alpha decides how many samples are covered.
    pub alpha_to_coverage: bool,
    /// Whether the fragment shader runs for each sample, instead of each pixel.
    pub sample_shading: bool,
    /// A bit for each sample that may be covered.
    pub sample_mask: u32,
    /// Blending and write mask, by colour attachment.
    pub colors: [ColorState; MAX_COLOR_ATTACHMENTS],
    /// The constant that blend factors may refer to.
    pub blend_constant: BlendConstant,
}

impl Default for RenderState {
    /// Filled triangles that replace every channel, with no culling and no tests.
    fn default() -> Self {
        Self {
            topology: Topology::Triangles,
            primitive_restart: false,
            cull: Cull::None,
            front_face: FrontFace::CounterClockwise,
            wireframe: false,
            depth_clamp: false,
            depth_bias: DepthBias::NONE,
            depth: Depth::OFF,
            stencil: Stencil::OFF,
            alpha_to_coverage: false,
            sample_shading: false,
            sample_mask: u32::MAX,
            colors: [ColorState::REPLACE; MAX_COLOR_ATTACHMENTS],
            blend_constant: BlendConstant::default(),
        }
    }
}

/// A float as something to compare and hash. Adding zero turns -0 into +0.
const fn float_bits(value: f32) -> u32 {
    (value + 0.0).to_bits()
}
