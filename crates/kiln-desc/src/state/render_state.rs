//! All the fixed-function state together.

use super::blend::{BlendConstant, ColorState};
use super::depth::{Depth, DepthBias, DepthBounds};
use super::logic_op::LogicOp;
use super::raster::{Conservative, Cull, FrontFace, LineWidth, Topology};
use super::stencil::Stencil;
use crate::difference::{Difference, Differences};
use crate::target::MAX_COLOR_ATTACHMENTS;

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
    /// The bitwise operation that takes the place of blending, in every colour attachment.
    #[cfg_attr(feature = "serde", serde(default))]
    pub logic_op: Option<LogicOp>,
    /// The depth bounds test.
    #[cfg_attr(feature = "serde", serde(default))]
    pub depth_bounds: Option<DepthBounds>,
    /// The width of lines, and of the edges in wireframe.
    #[cfg_attr(feature = "serde", serde(default))]
    pub line_width: LineWidth,
    /// Conservative rasterisation.
    #[cfg_attr(feature = "serde", serde(default))]
    pub conservative: Conservative,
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
            logic_op: None,
            depth_bounds: None,
            line_width: LineWidth::ONE,
            conservative: Conservative::Off,
        }
    }
}

impl RenderState {
    pub(crate) fn diff(&self, other: &Self) -> Vec<Difference> {
        let mut found = Differences::default();
        macro_rules! compare {
            ($($field:ident),*) => {
                // Destructuring makes a field that is added later an error here.
                let Self { $($field,)* colors: _ } = self;
                $(found.field(stringify!($field), $field, &other.$field);)*
            };
        }
        compare! {
            topology, primitive_restart, cull, front_face, wireframe, depth_clamp, depth_bias,
            depth, stencil, alpha_to_coverage, sample_shading, sample_mask, blend_constant,
            logic_op, depth_bounds, line_width, conservative
        }
        for (index, (ours, theirs)) in self.colors.iter().zip(&other.colors).enumerate() {
            found.field(format_args!("colors[{index}].blend"), &ours.blend, &theirs.blend);
            found.field(
                format_args!("colors[{index}].write_mask"),
                &ours.write_mask,
                &theirs.write_mask,
            );
        }
        found.into()
    }
}
