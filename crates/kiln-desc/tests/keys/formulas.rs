//! What state does to one fragment, by the formulas of the Vulkan specification.
//!
//! This is the one model of pipeline state. These tests hold normalisation to it, and kiln-vulkan's
//! include the file and hold real pixels to it.

use std::array;

use super::{BlendFactor, BlendOp, ColorMask, ColorState, Compare, RenderState, StencilOp};

type Color = [f32; 4];

/// Tests a fragment at `depth` against the attachments that there are, and updates them. Returns
/// whether it is drawn.
pub(super) fn depth_and_stencil(
    state: &RenderState,
    is_front: bool,
    depth: f32,
    stored_depth: Option<&mut f32>,
    stored_stencil: Option<&mut u8>,
) -> bool {
    if let Some((bounds, stored)) = state.depth_bounds.zip(stored_depth.as_deref())
        && !(bounds.min()..=bounds.max()).contains(stored)
    {
        return false;
    }
    let stencil = state.stencil;
    let face = if is_front { stencil.front } else { stencil.back };
    let depth_passes =
        stored_depth.as_ref().is_none_or(|it| passes(state.depth.compare, depth, **it));
    let mut is_drawn = depth_passes;
    if let Some(stored) = stored_stencil {
        let [ours, theirs] = [stencil.reference, *stored].map(|it| it & stencil.read_mask);
        let stencil_passes = passes(face.compare, ours, theirs);
        let op = match (stencil_passes, depth_passes) {
            (false, _) => face.fail,
            (true, false) => face.depth_fail,
            (true, true) => face.pass,
        };
        *stored ^= (*stored ^ stencil_op(op, *stored, stencil.reference)) & stencil.write_mask;
        is_drawn &= stencil_passes;
    }
    if let Some(stored) = stored_depth.filter(|_| is_drawn && state.depth.write) {
        *stored = depth;
    }
    is_drawn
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

/// The attachment's new colour, before its format clamps it.
pub(super) fn blend(state: ColorState, src: Color, dst: Color, constant: Color) -> Color {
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
        match equation.op {
            BlendOp::Add => new + old,
            BlendOp::Subtract => new - old,
            BlendOp::ReverseSubtract => old - new,
            BlendOp::Min => src[channel].min(dst[channel]),
            BlendOp::Max => src[channel].max(dst[channel]),
        }
    })
}
