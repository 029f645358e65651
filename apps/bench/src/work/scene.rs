//! The scenes that are drawn over and over.

use std::ops::Range;

use fastrand::Rng;

use super::{Blend, Constants, Cull, DepthTest, Shader, State, Vertices};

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
    /// As `Churn`, among pipelines that differ in blend, depth, cull and layout.
    State,
    /// Each draw has uniform data of its own, and a set whose buffer is now and then rewritten.
    Uniforms,
    /// Each draw is a pass of its own that reads the images of two earlier passes.
    Graph,
}

impl Work {
    pub const ALL: [Self; 7] = [
        Self::Steady,
        Self::Churn,
        Self::Materials,
        Self::Streaming,
        Self::State,
        Self::Uniforms,
        Self::Graph,
    ];

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// What a frame is made of.
    pub fn item(self) -> &'static str {
        if self == Self::Graph { "pass" } else { "draw" }
    }

    /// How many of them.
    pub fn size(self) -> usize {
        match self {
            Self::Graph => 100,
            Self::Streaming => 1000,
            _ => 10_000,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Draw {
    pub constants: Constants,
    pub pipeline: usize,
    /// Chooses the textures and, where there are meshes, the mesh.
    pub material: usize,
}

impl Draw {
    /// In `uniforms`, its own value.
    pub fn uniform(&self) -> u32 {
        !self.constants.color
    }

    /// In `uniforms`, what is written to its material's buffer just before it, if it is draw `index`.
    pub fn rewrite(&self, index: usize) -> Option<u32> {
        index.is_multiple_of(16).then_some(self.constants.color)
    }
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
    /// For each shader, in `state`.
    pub states: Vec<State>,
    /// What each material's buffer holds when a frame starts, in `uniforms`.
    pub uniforms: Vec<u32>,
    pub draws: Vec<Draw>,
    /// The colour of each one-texel texture.
    pub texels: Vec<u32>,
    pub meshes: Vec<Mesh>,
    /// What each buffer holds on even and on odd frames.
    streams: [Vec<Stream>; 2],
}

impl Scene {
    /// A scene in which draw `i` colours pixel `i`, or in which every pass colours pixel 0.
    /// In `state`, four draws meet on each pixel, so that blending and depth show.
    pub fn new(work: Work, draws: usize) -> Self {
        let mut rng = Rng::with_seed(6);
        let (pipelines, materials, textures, vertices) = match work {
            Work::Steady => (1, 1, 0, Vertices::None),
            Work::Churn => (16, 64, 1, Vertices::None),
            Work::Materials => (1, 1000, 7, Vertices::TintsAndCorners),
            Work::Streaming => (1, 1, 0, Vertices::Tints),
            Work::State => (16, 64, 2, Vertices::None),
            Work::Uniforms => (1, 64, 0, Vertices::None),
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
            if work == Work::State {
                // Odd pipelines and odd materials have one texture, and even ones two.
                material = material & !1 | pipeline & 1;
            }
            let at = match work {
                Work::Graph => 0,
                Work::State => i / 4,
                _ => i,
            };
            let position = [(at % side) as f32 * pixel - 1.0, 1.0 - (at / side) as f32 * pixel];
            let constants = Constants { position, size: 1.5 * pixel, color: rng.u32(..) };
            Draw { constants, pipeline, material }
        };
        Self {
            work,
            side: side as u32,
            draws: (0..draws).map(draw).collect(),
            shaders: (0..pipelines as u32)
                .map(|salt| Shader {
                    textures: textures - only(Work::State, salt as usize % 2),
                    vertices,
                    has_uniforms: work == Work::Uniforms,
                    ..Shader::plain(salt)
                })
                .collect(),
            texels: (0..if work == Work::Graph { 1 } else { materials * textures })
                .map(|_| rng.u32(..))
                .collect(),
            meshes: (0..only(Work::Materials, materials)).map(|_| Mesh::new(&mut rng)).collect(),
            states: (0..only(Work::State, pipelines)).map(state_of).collect(),
            uniforms: (0..only(Work::Uniforms, materials)).map(|_| rng.u32(..)).collect(),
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
            Work::Steady | Work::Streaming | Work::Uniforms => Vec::new(),
            Work::Graph => (0..self.draws.len()).map(|p| Self::pass_inputs(p).into()).collect(),
            Work::Churn | Work::Materials | Work::State => (0..self.texels.len()
                / self.shaders[0].textures)
                .map(|material| self.textures_of(material).collect())
                .collect(),
        }
    }

    pub fn textures_of(&self, material: usize) -> Range<usize> {
        let count = self.shaders[0].textures;
        material * count
            ..(material + 1) * count - usize::from(self.work == Work::State && material % 2 == 1)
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

/// Bit 0 of a pipeline's number is its layout, and each of the others a piece of state.
fn state_of(pipeline: usize) -> State {
    let [blends, tests, culls] = [2, 4, 8].map(|bit| pipeline & bit != 0);
    State {
        blend: if blends { Blend::Additive } else { Blend::Off },
        depth_test: if tests { DepthTest::Less } else { DepthTest::Always },
        depth_write: tests,
        cull: match (culls, blends && tests) {
            (false, _) => Cull::None,
            (true, false) => Cull::Front,
            (true, true) => Cull::Back,
        },
        ..State::default()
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
