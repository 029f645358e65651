//! State in Kiln's terms.

use kiln_graph::desc::{BlendEquation, BlendFactor};
use kiln_graph::prelude::*;

use crate::work::{self, DepthTest, State};

pub fn describe(program: &Program, state: &State) -> GraphicsPipelineDesc<Program> {
    let blend = |source, target| Blend::uniform(BlendEquation::add(source, target));
    let compare = match state.depth_test {
        DepthTest::Always => Compare::Always,
        DepthTest::Less => Compare::Less,
        DepthTest::Greater => Compare::Greater,
    };
    GraphicsPipelineDesc::new(program)
        .blend(match state.blend {
            work::Blend::Off => Blend::OFF,
            work::Blend::Alpha => blend(BlendFactor::SrcAlpha, BlendFactor::OneMinusSrcAlpha),
            work::Blend::Premultiplied => Blend::PREMULTIPLIED,
            work::Blend::Additive => blend(BlendFactor::One, BlendFactor::One),
        })
        .write_mask(ColorMask::from_bits_truncate(state.write_mask() as u8))
        .depth(Depth { compare, write: state.depth_write })
        .stencil(match state.stencil {
            work::Stencil::Off => Stencil::OFF,
            work::Stencil::Zero => Stencil::write(0),
            work::Stencil::WhereZero => Stencil::test(Compare::Equal, 0),
        })
        .cull(match state.cull {
            work::Cull::None => Cull::None,
            work::Cull::Front => Cull::Front,
            work::Cull::Back => Cull::Back,
        })
        .wireframe(state.wireframe)
}
