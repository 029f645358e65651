//! A GPU in miniature, which knows nothing of normalisation: the judge of what state can affect a
//! picture.

use kiln_desc::*;

use super::formulas::{blend, depth_and_stencil};
use super::strategies::Draw;

/// All that can be observed of a draw.
#[derive(Debug, PartialEq)]
pub(crate) struct Picture {
    assembly: (Topology, bool),
    coverage: (bool, bool, bool, u32),
    polygons: Option<(Cull, FrontFace, bool)>,
    line_width: Option<LineWidth>,
    conservative: Conservative,
    bias: [f32; 2],
    /// Whether each probing fragment was drawn, and the depth and stencil it left.
    tests: Vec<(bool, f32, u8)>,
    colors: Vec<Vec<f32>>,
}

pub(crate) fn picture(draw: &Draw) -> Picture {
    let (state, target) = (&draw.desc.state, &draw.target);
    let polygons = state.topology.class() == TopologyClass::Triangles;
    let draws_lines = state.topology.class() == TopologyClass::Lines || polygons && state.wireframe;
    let mut tests = Vec::new();
    for is_front in [true, !polygons] {
        for depth in [0.0, 0.5, 1.0] {
            for mut stencil in [0, 1, 2, 0x0f, 0xf0, 0xff] {
                let mut stored = 0.5;
                let attachments =
                    (target.depth.and(Some(&mut stored)), target.stencil().and(Some(&mut stencil)));
                let is_drawn =
                    depth_and_stencil(state, is_front, depth, attachments.0, attachments.1);
                tests.push((is_drawn, stored, stencil));
            }
        }
    }
    let bias = |slope: f32| {
        let offset = state.depth_bias.constant() + state.depth_bias.slope() * slope;
        match state.depth_bias.clamp() {
            _ if target.depth.is_none() => 0.0,
            0.0 => offset,
            limit => offset.min(limit),
        }
    };
    let samples = target.samples.count();
    Picture {
        assembly: (state.topology, state.primitive_restart && state.topology.is_strip()),
        coverage: (
            state.depth_clamp,
            state.alpha_to_coverage,
            state.sample_shading && samples > 1,
            state.sample_mask % (1 << samples),
        ),
        polygons: polygons.then_some((state.cull, state.front_face, state.wireframe)),
        line_width: draws_lines.then_some(state.line_width),
        conservative: state.conservative,
        bias: [bias(0.0), bias(3.0)],
        tests,
        colors: (0..target.colors.len()).map(|index| attachment(draw, index)).collect(),
    }
}

fn attachment(draw: &Draw, index: usize) -> Vec<f32> {
    let (src, dst) = ([0.9_f32, 0.2, 0.55, 0.3], [0.15_f32, 0.6, 0.35, 0.8]);
    let (color, constant) = (draw.desc.state.colors[index], draw.desc.state.blend_constant.rgba());
    let written =
        draw.signature.fragment_outputs.iter().any(|output| output.location as usize == index);
    let result = if written { blend(color, src, dst, constant) } else { dst };
    result[..draw.target.colors[index].channels() as usize].to_vec()
}
