//! Shows any image: for `--view`, and to put the finished picture on the screen.

use anyhow::Result;
use kiln_graph::prelude::*;

use crate::pass::{Setup, fullscreen_pipeline};

/// How an image's values become colours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// As they are.
    Raw,
    /// Through the sRGB curve.
    Encode,
    /// Back through the sRGB curve, for a target that applies it again.
    Decode,
    /// From -1..1 to 0..1.
    Direction,
    /// The first channel as a grey, times this.
    Grey(f32),
}

impl Reading {
    /// `Inspect` in `inspect.wgsl`.
    fn constants(self) -> [u32; 2] {
        match self {
            Self::Raw => [0, 0],
            Self::Encode => [1, 0],
            Self::Decode => [2, 0],
            Self::Direction => [3, 0],
            Self::Grey(scale) => [4, scale.to_bits()],
        }
    }
}

pub(super) struct Inspect {
    /// By whether the image is depth, then by whether it is multisampled.
    pipelines: [[GraphicsPipeline; 2]; 2],
}

impl Inspect {
    pub(super) fn sources(shaders: &Shaders) -> [ProgramSource; 4] {
        [(false, false), (false, true), (true, false), (true, true)].map(|(depth, multisampled)| {
            shaders
                .load("inspect.wgsl")
                .define_if("DEPTH", depth)
                .define_if("MULTISAMPLED", multisampled)
        })
    }

    pub(super) fn new(setup: &Setup) -> Result<Self> {
        let [a, b, c, d] =
            Self::sources(setup.shaders).map(|source| fullscreen_pipeline(setup.gpu, source));
        Ok(Self { pipelines: [[a?, b?], [c?, d?]] })
    }

    /// Stretches `source` over the whole of `target`.
    pub(super) fn add_pass<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        name: &str,
        (source, reading): (TextureId, Reading),
        target: TextureId,
    ) {
        graph
            .pass(name)
            .color(target, Load::Discard)
            .sample(source)
            .draw(move |pass| self.draw(pass, source, reading));
    }

    /// Stretches `source` over the viewport.
    pub(super) fn draw(
        &self,
        pass: &mut DrawPass,
        source: TextureId,
        reading: Reading,
    ) -> PassResult {
        let texture = pass.get(source)?;
        let (is_depth, is_multisampled) =
            (texture.format().has_depth(), texture.samples() != Samples::X1);
        pass.bind(&self.pipelines[usize::from(is_depth)][usize::from(is_multisampled)])?;
        pass.push(&reading.constants())?;
        pass.image("source", source)?;
        pass.draw(0..3, 0..1)
    }
}
