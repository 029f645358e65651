//! What a draw does to one pixel.

use super::formulas::{blend, depth_and_stencil};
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

        let depth = polygon.depth.clamp(0.0, 1.0);
        if !depth_and_stencil(
            state,
            is_front,
            depth,
            Some(&mut self.depth),
            Some(&mut self.stencil),
        ) {
            return;
        }
        let [r, g, b, a] = polygon.color;
        for (index, output) in [[r, g, b, a], [a, b, g, r]].into_iter().enumerate() {
            let (stored, constant) = (self.colors[index], state.blend_constant.rgba());
            let blended = blend(state.colors[index], output, stored, constant);
            self.colors[index] = blended.map(|channel| channel.clamp(0.0, 1.0));
        }
    }
}
