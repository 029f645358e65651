//! Bloom: light brighter than white spreads over its surroundings.
//!
//! The bright pass fills the top of a mip chain. Each level is then a horizontal and a vertical
//! blur of the one above, and the levels are gathered back up into the top one.

use anyhow::Result;
use kiln_graph::prelude::*;

use super::states::BILINEAR;
use crate::pass::{Frame, HDR, Setup, fullscreen_pipeline};

/// The coarsest level is about this many texels high, so the glow is as wide in any picture.
const COARSEST_HEIGHT: u32 = 8;
/// How much of each level's glow comes from those below it.
const SPREAD: f32 = 0.6;

pub(crate) struct Bloom {
    bright: GraphicsPipeline,
    horizontal: GraphicsPipeline,
    vertical: GraphicsPipeline,
    gather: GraphicsPipeline,
    sampler: Sampler,
}

impl Bloom {
    pub(super) fn sources(shaders: &Shaders) -> [ProgramSource; 4] {
        let step = |entry| shaders.load("effects/bloom.wgsl").entry(entry);
        [step("bright"), step("blur"), step("blur").define("VERTICAL"), step("gather")]
    }

    pub(crate) fn new(&Setup { gpu, shaders, .. }: &Setup) -> Result<Self> {
        let [bright, horizontal, vertical, gather] = Self::sources(shaders);
        let gather = GraphicsPipelineDesc::new(&gpu.program(gather)?).blend(Blend::ALPHA);
        Ok(Self {
            bright: fullscreen_pipeline(gpu, bright)?,
            horizontal: fullscreen_pipeline(gpu, horizontal)?,
            vertical: fullscreen_pipeline(gpu, vertical)?,
            gather: gpu.pipeline(gather)?,
            sampler: gpu.sampler(BILINEAR)?,
        })
    }

    /// Returns the glow to add to `hdr`, at half its size.
    pub(crate) fn add_passes<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        hdr: TextureId,
    ) -> TextureId {
        let [width, height] = frame.size.map(|side| side.div_ceil(2));
        let levels = (height / COARSEST_HEIGHT).max(1).ilog2() + 1;
        let chain = TextureDesc::d2(HDR, width, height).mips(levels);
        let glow = graph.texture("bloom", chain.clone());
        let streaks = graph.texture("bloom streaks", chain);

        let mut step = |name: &str, pipeline: &'a GraphicsPipeline, from: TextureId, to, load| {
            graph.pass(name).sample(from).color(to, load).draw(move |pass| {
                let [width, height] = pass.size().map(|side| side as f32);
                pass.bind(pipeline)?;
                pass.push(&[width.recip(), height.recip(), SPREAD, 0.0])?;
                pass.texture("source", from, &self.sampler)?;
                pass.draw(0..3, 0..1)
            });
        };
        step("bloom bright", &self.bright, hdr, glow.mip(0), Load::Discard);
        for level in 0..levels {
            let (finer, streaks) = (glow.mip(level.saturating_sub(1)), streaks.mip(level));
            step("bloom horizontal", &self.horizontal, finer, streaks, Load::Discard);
            step("bloom vertical", &self.vertical, streaks, glow.mip(level), Load::Discard);
        }
        for level in (1..levels).rev() {
            step("bloom gather", &self.gather, glow.mip(level), glow.mip(level - 1), Load::Keep);
        }
        glow.mip(0)
    }
}
