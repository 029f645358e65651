//! Random combinations of fixed-function state, for the cases that make pipelines.

use std::collections::HashSet;

use fastrand::Rng;

use super::Constants;

/// The width and height of each target that variants are drawn to.
pub const VARIANT_SIDE: u32 = 64;

/// The colour format of a target. Each also has a 32-bit depth and 8-bit stencil attachment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum TargetFormat {
    #[default]
    Rgba,
    /// AMD's shaders export it differently from the others, so it needs code of its own.
    Float,
    Srgb,
}

impl TargetFormat {
    pub const ALL: [Self; 3] = [Self::Rgba, Self::Float, Self::Srgb];
}

/// The same factors apply to colour and alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Blend {
    #[default]
    Off,
    Alpha,
    Premultiplied,
    Additive,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DepthTest {
    #[default]
    Always,
    Less,
    Greater,
}

/// The stencil is cleared to 255, and the reference is always 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Stencil {
    #[default]
    Off,
    Zero,
    WhereZero,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Cull {
    #[default]
    None,
    Front,
    Back,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub blend: Blend,
    /// The channels that are *not* written: red is bit 0, alpha is bit 3.
    pub masked: u32,
    pub depth_test: DepthTest,
    pub depth_write: bool,
    pub stencil: Stencil,
    pub cull: Cull,
    pub wireframe: bool,
}

impl State {
    /// The channels that are written: red is bit 0, alpha is bit 3.
    pub fn write_mask(&self) -> u32 {
        !self.masked & 0xF
    }

    fn random(rng: &mut Rng) -> Self {
        Self {
            blend: pick(rng, &[Blend::Off, Blend::Alpha, Blend::Premultiplied, Blend::Additive]),
            masked: rng.u32(0..0xF),
            depth_test: pick(rng, &[DepthTest::Always, DepthTest::Less, DepthTest::Greater]),
            depth_write: rng.bool(),
            stencil: pick(rng, &[Stencil::Off, Stencil::Zero, Stencil::WhereZero]),
            cull: pick(rng, &[Cull::None, Cull::Front, Cull::Back]),
            wireframe: rng.bool(),
        }
    }
}

/// Everything that a classic Vulkan pipeline bakes in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Variant {
    pub program: usize,
    pub target: TargetFormat,
    pub state: State,
}

impl Variant {
    /// The variant of `program` that is made while loading.
    pub fn initial(program: usize) -> Self {
        Self { program, ..Self::default() }
    }
}

#[derive(Clone, Copy)]
pub struct VariantDraw {
    pub variant: Variant,
    pub constants: Constants,
}

impl VariantDraw {
    /// One draw of each program's initial variant.
    pub fn initial(programs: usize) -> Vec<Self> {
        let mut rng = Rng::with_seed(7);
        (0..programs).map(|program| Self::place(Variant::initial(program), &mut rng)).collect()
    }

    /// An endless, repeatable series of random combinations.
    pub fn random(programs: usize) -> impl Iterator<Item = Self> {
        let mut rng = Rng::with_seed(8);
        std::iter::repeat_with(move || {
            let (program, target) = (rng.usize(..programs), pick(&mut rng, &TargetFormat::ALL));
            Self::place(Variant { program, target, state: State::random(&mut rng) }, &mut rng)
        })
    }

    /// Random combinations that neither loading nor an earlier one has used.
    pub fn unseen(programs: usize) -> impl Iterator<Item = Self> {
        let mut seen: HashSet<_> = (0..programs).map(Variant::initial).collect();
        Self::random(programs).filter(move |draw| seen.insert(draw.variant))
    }

    /// A large triangle of either winding, so that draws overlap and each state shows. Corners
    /// avoid pixel centres and edges, where flipping Y in the shader or in the viewport may
    /// round differently.
    fn place(variant: Variant, rng: &mut Rng) -> Self {
        let pixel = 2.0 / VARIANT_SIDE as f32;
        let position =
            [(rng.i32(-8..8) as f32 + 0.125) * pixel, (rng.i32(0..24) as f32 + 0.25) * pixel];
        let size = pick(rng, &[-23.0, 23.0]) * pixel;
        Self { variant, constants: Constants { position, size, color: rng.u32(..) } }
    }
}

/// Splits draws, which are sorted by target, into a pass for each target.
pub fn passes(draws: &[VariantDraw]) -> impl Iterator<Item = (TargetFormat, &[VariantDraw])> {
    draws
        .chunk_by(|a, b| a.variant.target == b.variant.target)
        .map(|pass| (pass[0].variant.target, pass))
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}
