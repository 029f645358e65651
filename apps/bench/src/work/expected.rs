//! The picture that each scene must give.

use super::scene::{Draw, Scene, Work};
use super::{Blend, Cull, DepthTest, Picture, Shader};

impl Scene {
    /// The picture after `frame`, worked out on the CPU.
    pub fn expected(&self, frame: usize) -> Picture {
        let shade = |draw: &Draw, tint, texels: &[u32]| {
            let inputs = [tint, self.shaders[draw.pipeline].salt];
            inputs.iter().chain(texels).copied().fold(draw.constants.color, Shader::fold)
        };
        let mut picture = vec![0; (self.side * self.side) as usize];
        if self.work == Work::Graph {
            let mut images = self.texels.clone();
            for (pass, draw) in self.draws.iter().enumerate() {
                images.push(shade(draw, 0, &Self::pass_inputs(pass).map(|image| images[image])));
            }
            picture[0] = images[self.draws.len()];
            return picture;
        }
        if self.work == Work::State {
            let color = |draw: &Draw| shade(draw, 0, &self.texels[self.textures_of(draw.material)]);
            self.merge(&mut picture, self.draws.iter().map(color));
            return picture;
        }
        if self.work == Work::Uniforms {
            let mut values = self.uniforms.clone();
            for (i, draw) in self.draws.iter().enumerate() {
                values[draw.material] = draw.rewrite(i).unwrap_or(values[draw.material]);
                picture[i] = shade(draw, 0, &[draw.uniform(), values[draw.material]]);
            }
            return picture;
        }
        for (i, draw) in self.draws.iter().enumerate() {
            let tint = match self.work {
                Work::Materials => self.meshes[draw.material].tints[0],
                Work::Streaming => self.streams(frame)[i][0],
                _ => 0,
            };
            picture[i] = shade(draw, tint, &self.texels[self.textures_of(draw.material)]);
        }
        picture
    }

    /// Applies each draw's state to the colour that its shader gives.
    fn merge(&self, picture: &mut Picture, colors: impl Iterator<Item = u32>) {
        // In 256ths, as the shader works it out.
        let mut depths = vec![256; picture.len()];
        for (i, (draw, color)) in self.draws.iter().zip(colors).enumerate() {
            let (state, pixel, depth) =
                (self.states[draw.pipeline], i / 4, draw.constants.color >> 24);
            // Every triangle is clockwise, and so shows its back.
            if state.cull == Cull::Back
                || (state.depth_test == DepthTest::Less && depth >= depths[pixel])
            {
                continue;
            }
            if state.depth_write {
                depths[pixel] = depth;
            }
            let under = if state.blend == Blend::Additive { picture[pixel] } else { 0 };
            let (under, over) = (under.to_le_bytes(), color.to_le_bytes());
            picture[pixel] =
                u32::from_le_bytes([0, 1, 2, 3].map(|c| under[c].saturating_add(over[c])));
        }
    }
}
