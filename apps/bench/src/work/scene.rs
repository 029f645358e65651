//! The scenes that are drawn over and over, and the picture that each must give.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fastrand::Rng;

use super::{Picture, Shader, Vertices};

/// The loop that a scene is drawn with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// One pipeline; push constants change.
    Steady,
    /// The pipeline and a set of one texture change at every draw.
    Churn,
    /// Seven textures, two vertex buffers and an index buffer change at every draw.
    Materials,
    /// Each draw reads a vertex buffer that is rewritten every frame.
    Streaming,
    /// Each draw is a pass of its own that reads the images of two earlier passes.
    Graph,
}

/// The 16 bytes that every draw pushes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Constants {
    /// The triangle's right-angled corner, in clip space.
    pub position: [f32; 2],
    /// The length of its legs. A negative size mirrors it, which reverses its winding.
    pub size: f32,
    pub color: u32,
}

#[derive(Clone, Copy)]
pub struct Draw {
    pub constants: Constants,
    pub pipeline: usize,
    /// Chooses the textures and, where there are meshes, the mesh.
    pub material: usize,
}

/// A triangle and a spare vertex, which only the right index buffer leaves out.
pub struct Mesh {
    pub tints: [u32; 4],
    pub corners: [[f32; 2]; 4],
    /// Three, padded to a whole number of words.
    pub indices: [u16; 4],
}

/// The contents of one streamed buffer.
pub type Stream = [u32; 64];

pub struct Scene {
    pub work: Work,
    /// The width and height of the target.
    pub side: u32,
    pub shaders: Vec<Shader>,
    pub draws: Vec<Draw>,
    /// The colour of each one-texel texture.
    pub texels: Vec<u32>,
    pub meshes: Vec<Mesh>,
    /// What each buffer holds on even and on odd frames.
    streams: [Vec<Stream>; 2],
}

impl Scene {
    /// A scene in which draw `i` colours pixel `i`, or in which every pass colours pixel 0.
    pub fn new(work: Work, draws: usize) -> Self {
        let mut rng = Rng::with_seed(6);
        let (pipelines, materials, textures, vertices) = match work {
            Work::Steady => (1, 1, 0, Vertices::None),
            Work::Churn => (16, 64, 1, Vertices::None),
            Work::Materials => (1, 1000, 7, Vertices::TintsAndCorners),
            Work::Streaming => (1, 1, 0, Vertices::Tints),
            Work::Graph => (1, 1, 2, Vertices::None),
        };
        let only = |wanted, count| if work == wanted { count } else { 0 };
        // A multiple of 64 pixels keeps rows aligned as wgpu's copies need.
        let side = (draws.isqrt() + 1).next_multiple_of(64);
        let pixel = 2.0 / side as f32;

        let (mut pipeline, mut material) = (0, 0);
        let draw = |i: usize| {
            pipeline = another(&mut rng, pipeline, pipelines);
            material = another(&mut rng, material, materials);
            let at = if work == Work::Graph { 0 } else { i };
            let position = [(at % side) as f32 * pixel - 1.0, 1.0 - (at / side) as f32 * pixel];
            let constants = Constants { position, size: 1.5 * pixel, color: rng.u32(..) };
            Draw { constants, pipeline, material }
        };
        Self {
            work,
            side: side as u32,
            draws: (0..draws).map(draw).collect(),
            shaders: (0..pipelines as u32)
                .map(|salt| Shader { salt, textures, vertices })
                .collect(),
            texels: (0..if work == Work::Graph { 1 } else { materials * textures })
                .map(|_| rng.u32(..))
                .collect(),
            meshes: (0..only(Work::Materials, materials)).map(|_| Mesh::new(&mut rng)).collect(),
            streams: [(); 2]
                .map(|()| (0..only(Work::Streaming, draws)).map(|_| [rng.u32(..); 64]).collect()),
        }
    }

    /// What to write to each streamed buffer in this frame.
    pub fn streams(&self, frame: usize) -> &[Stream] {
        &self.streams[frame % 2]
    }

    /// How many images lie between the first pass of a graph and the target.
    pub fn intermediates(&self) -> usize {
        if self.work == Work::Graph { self.draws.len() - 1 } else { 0 }
    }

    /// The images that a pass reads. Image 0 is the scene's texture; pass `p` writes `p + 1`.
    pub fn pass_inputs(pass: usize) -> [usize; 2] {
        [pass, pass.saturating_sub(3)]
    }

    /// The textures of each set, as indices into the scene's textures followed by its
    /// intermediates. There is a set for each material or, in a graph, for each pass.
    pub fn sets(&self) -> Vec<Vec<usize>> {
        match self.work {
            Work::Steady | Work::Streaming => Vec::new(),
            Work::Graph => (0..self.draws.len()).map(|p| Self::pass_inputs(p).into()).collect(),
            Work::Churn | Work::Materials => (0..self.texels.len() / self.shaders[0].textures)
                .map(|material| self.textures_of(material).collect())
                .collect(),
        }
    }

    pub fn textures_of(&self, material: usize) -> Range<usize> {
        let count = self.shaders[0].textures;
        material * count..(material + 1) * count
    }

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
}

impl Mesh {
    fn new(rng: &mut Rng) -> Self {
        let shift = rng.u16(0..4);
        let mut corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]];
        corners.rotate_right(shift.into());
        Self { tints: [rng.u32(..); 4], corners, indices: [0, 1, 2, 3].map(|i| (i + shift) % 4) }
    }
}

/// A random index below `count` that differs from `last`, if there is one.
fn another(rng: &mut Rng, last: usize, count: usize) -> usize {
    if count == 1 { 0 } else { (last + rng.usize(1..count)) % count }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn churn_changes_both_bindings_at_every_draw() {
        let scene = Scene::new(Work::Churn, 10_000);
        assert_eq!((scene.shaders.len(), scene.sets().len()), (16, 64));
        for pair in scene.draws.windows(2) {
            assert_ne!(pair[0].pipeline, pair[1].pipeline);
            assert_ne!(pair[0].material, pair[1].material);
        }
    }

    #[test]
    fn a_stale_stream_changes_every_drawn_pixel() {
        let scene = Scene::new(Work::Streaming, 1000);
        let (even, odd) = (scene.expected(0), scene.expected(1));
        assert_eq!(even.iter().zip(&odd).filter(|(a, b)| a != b).count(), 1000);
    }
}
