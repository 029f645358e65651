//! A GPU in miniature, which knows nothing of normalisation: the judge of what state can affect a
//! picture.

use kiln_desc::*;

use super::strategies::Draw;

/// All that can be observed of a draw.
#[derive(Debug, PartialEq)]
pub(crate) struct Picture {
    assembly: (Topology, bool),
    coverage: (bool, bool, bool, u32),
    polygons: Option<(Cull, FrontFace, bool)>,
    bias: [f32; 2],
    /// Whether each probing fragment was drawn, and the depth and stencil it left.
    tests: Vec<(bool, u8, u8)>,
    colors: Vec<Vec<f32>>,
}

pub(crate) fn picture(draw: &Draw) -> Picture {
    let (state, target) = (&draw.desc.state, &draw.target);
    let polygons = state.topology.class() == TopologyClass::Triangles;
    let mut tests = Vec::new();
    for face in
        [state.stencil.front, if polygons { state.stencil.back } else { state.stencil.front }]
    {
        for depth in 0..3 {
            for stencil in [0, 1, 2, 0x0f, 0xf0, 0xff] {
                tests.push(depth_and_stencil(draw, face, depth, stencil));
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
        bias: [bias(0.0), bias(3.0)],
        tests,
        colors: (0..target.colors.len()).map(|index| attachment(draw, index)).collect(),
    }
}

fn passes(compare: Compare, new: u8, stored: u8) -> bool {
    match compare {
        Compare::Never => false,
        Compare::Less => new < stored,
        Compare::Equal => new == stored,
        Compare::LessEqual => new <= stored,
        Compare::Greater => new > stored,
        Compare::NotEqual => new != stored,
        Compare::GreaterEqual => new >= stored,
        Compare::Always => true,
    }
}

fn depth_and_stencil(draw: &Draw, face: StencilFace, depth: u8, stored: u8) -> (bool, u8, u8) {
    const STORED_DEPTH: u8 = 1;
    let RenderState { depth: test, stencil, .. } = draw.desc.state;
    let (has_depth, has_stencil) = (draw.target.depth.is_some(), draw.target.stencil().is_some());
    let stencil_passes = !has_stencil
        || passes(face.compare, stencil.reference & stencil.read_mask, stored & stencil.read_mask);
    let depth_passes = !has_depth || passes(test.compare, depth, STORED_DEPTH);
    let op = match (stencil_passes, depth_passes) {
        _ if !has_stencil => StencilOp::Keep,
        (false, _) => face.fail,
        (true, false) => face.depth_fail,
        (true, true) => face.pass,
    };
    let new = match op {
        StencilOp::Keep => stored,
        StencilOp::Zero => 0,
        StencilOp::Replace => stencil.reference,
        StencilOp::IncrementClamp => stored.saturating_add(1),
        StencilOp::DecrementClamp => stored.saturating_sub(1),
        StencilOp::Invert => !stored,
        StencilOp::IncrementWrap => stored.wrapping_add(1),
        StencilOp::DecrementWrap => stored.wrapping_sub(1),
    };
    let drawn = stencil_passes && depth_passes;
    let depth = if drawn && has_depth && test.write { depth } else { STORED_DEPTH };
    (drawn, depth, new & stencil.write_mask | stored & !stencil.write_mask)
}

fn attachment(draw: &Draw, index: usize) -> Vec<f32> {
    let (src, dst) = ([0.9_f32, 0.2, 0.55, 0.3], [0.15_f32, 0.6, 0.35, 0.8]);
    let (color, constant) = (draw.desc.state.colors[index], draw.desc.state.blend_constant.rgba());
    let written =
        draw.signature.fragment_outputs.iter().any(|output| output.location as usize == index);
    let channel = |c: usize| {
        if !written || color.write_mask.bits() >> c & 1 == 0 {
            return dst[c];
        }
        let weight = |factor| match factor {
            BlendFactor::Zero => 0.0,
            BlendFactor::One => 1.0,
            BlendFactor::Src => src[c],
            BlendFactor::OneMinusSrc => 1.0 - src[c],
            BlendFactor::Dst => dst[c],
            BlendFactor::OneMinusDst => 1.0 - dst[c],
            BlendFactor::SrcAlpha => src[3],
            BlendFactor::OneMinusSrcAlpha => 1.0 - src[3],
            BlendFactor::DstAlpha => dst[3],
            BlendFactor::OneMinusDstAlpha => 1.0 - dst[3],
            BlendFactor::Constant => constant[c],
            BlendFactor::OneMinusConstant => 1.0 - constant[c],
            BlendFactor::SrcAlphaSaturated if c == 3 => 1.0,
            BlendFactor::SrcAlphaSaturated => src[3].min(1.0 - dst[3]),
            _ => panic!("the model lacks {factor:?}"),
        };
        let equation = if c == 3 { color.blend.alpha } else { color.blend.color };
        let (ours, theirs) = (src[c] * weight(equation.src), dst[c] * weight(equation.dst));
        match equation.op {
            BlendOp::Add => ours + theirs,
            BlendOp::Subtract => ours - theirs,
            BlendOp::ReverseSubtract => theirs - ours,
            BlendOp::Min => src[c].min(dst[c]),
            BlendOp::Max => src[c].max(dst[c]),
        }
    };
    (0..draw.target.colors[index].channels() as usize).map(channel).collect()
}
