//! What descriptions normalise to, and which are refused.

mod examples;
mod formulas;
mod mistakes;
mod model;
mod properties;
mod strategies;

use kiln_desc::*;

type Desc = GraphicsPipelineDesc<&'static str>;

/// Reads a position, writes one colour, and has one constant.
fn signature() -> ProgramSignature {
    ProgramSignature::new(ShaderStages::VERTEX | ShaderStages::FRAGMENT)
        .input("position", 0, ScalarKind::Float, 3)
        .output("color", 0, ScalarKind::Float, 4)
        .constant("TAPS", 3, 4_u32)
}

fn positions() -> VertexLayout {
    VertexLayout::per_vertex().attribute(0, VertexFormat::Float32x3)
}

fn mesh() -> Desc {
    Desc::new(&"mesh").vertex_buffer(positions())
}

fn screen() -> TargetDesc {
    TargetDesc::new().color(Format::Rgba8Unorm)
}
