//! What a draw does to one pixel, by the formulas of the Vulkan specification.

use std::array;

use crate::pipeline::support::*;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pixel {
    pub(super) colors: [Color; 2],
    pub(super) depth: f32,
    pub(super) stencil: u8,
}

/// A polygon of one colour and depth that covers the pixel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Polygon {
    /// The first output. The second has these channels in reverse.
    pub(super) color: Color,
    pub(super) depth: f32,
    pub(super) is_clockwise: bool,
}

impl Pixel {
    pub(super) fn draw(&mut self, state: &RenderState, polygon: Polygon) {
        let is_front = polygon.is_clockwise == (state.front_face == FrontFace::Clockwise);
        let is_culled = state.cull == if is_front { Cull::Front } else { Cull::Back };
        let is_clipped = !state.depth_clamp && !(0.0..=1.0).contains(&polygon.depth);
        if is_culled || is_clipped {
            return;
        }

        let (stencil, depth) = (state.stencil, polygon.depth.clamp(0.0, 1.0));
        let face = if is_front { stencil.front } else { stencil.back };
        let [ours, stored] = [stencil.reference, self.stencil].map(|it| it & stencil.read_mask);
        let passed =
            (passes(face.compare, ours, stored), passes(state.depth.compare, depth, self.depth));
        let op = match passed {
            (false, _) => face.fail,
            (true, false) => face.depth_fail,
            (true, true) => face.pass,
        };
        let changed = self.stencil ^ stencil_op(op, self.stencil, stencil.reference);
        self.stencil ^= changed & stencil.write_mask;
        if passed != (true, true) {
            return;
        }

        if state.depth.write {
            self.depth = depth;
        }
        let [r, g, b, a] = polygon.color;
        for (index, output) in [[r, g, b, a], [a, b, g, r]].into_iter().enumerate() {
            let (stored, constant) = (self.colors[index], state.blend_constant.rgba());
            self.colors[index] = blend(state.colors[index], output, stored, constant);
        }
    }
}

fn passes<T: PartialOrd>(compare: Compare, new: T, stored: T) -> bool {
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

fn stencil_op(op: StencilOp, stored: u8, reference: u8) -> u8 {
    match op {
        StencilOp::Keep => stored,
        StencilOp::Zero => 0,
        StencilOp::Replace => reference,
        StencilOp::IncrementClamp => stored.saturating_add(1),
        StencilOp::DecrementClamp => stored.saturating_sub(1),
        StencilOp::Invert => !stored,
        StencilOp::IncrementWrap => stored.wrapping_add(1),
        StencilOp::DecrementWrap => stored.wrapping_sub(1),
    }
}

fn blend(state: ColorState, src: Color, dst: Color, constant: Color) -> Color {
    array::from_fn(|channel| {
        if !state
            .write_mask
            .contains([ColorMask::R, ColorMask::G, ColorMask::B, ColorMask::A][channel])
        {
            return dst[channel];
        }
        let weight = |factor| match factor {
            BlendFactor::Zero => 0.0,
            BlendFactor::One => 1.0,
            BlendFactor::Src => src[channel],
            BlendFactor::OneMinusSrc => 1.0 - src[channel],
            BlendFactor::Dst => dst[channel],
            BlendFactor::OneMinusDst => 1.0 - dst[channel],
            BlendFactor::SrcAlpha => src[3],
            BlendFactor::OneMinusSrcAlpha => 1.0 - src[3],
            BlendFactor::DstAlpha => dst[3],
            BlendFactor::OneMinusDstAlpha => 1.0 - dst[3],
            BlendFactor::Constant => constant[channel],
            BlendFactor::OneMinusConstant => 1.0 - constant[channel],
            BlendFactor::SrcAlphaSaturated if channel == 3 => 1.0,
            BlendFactor::SrcAlphaSaturated => src[3].min(1.0 - dst[3]),
            _ => panic!("the model lacks {factor:?}"),
        };
        let equation = if channel == 3 { state.blend.alpha } else { state.blend.color };
        let (new, old) = (src[channel] * weight(equation.src), dst[channel] * weight(equation.dst));
        let result = match equation.op {
            BlendOp::Add => new + old,
            BlendOp::Subtract => new - old,
            BlendOp::ReverseSubtract => old - new,
            BlendOp::Min => src[channel].min(dst[channel]),
            BlendOp::Max => src[channel].max(dst[channel]),
        };
        result.clamp(0.0, 1.0)
    })
}
