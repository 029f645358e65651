//! Turns radiance into a picture.

use anyhow::Result;
use kiln_graph::prelude::*;

use crate::pass::{Frame, LDR, Setup, fullscreen_pipeline};

pub(super) struct Tonemap {
    plain: GraphicsPipeline,
    glowing: GraphicsPipeline,
    sampler: Sampler,
}

impl Tonemap {
    pub(super) fn sources(shaders: &Shaders) -> [ProgramSource; 2] {
        [false, true].map(|glow| shaders.load("tonemap.wgsl").define_if("GLOW", glow))
    }

    pub(super) fn new(&Setup { gpu, shaders, .. }: &Setup) -> Result<Self> {
        let [plain, glowing] =
            Self::sources(shaders).map(|source| fullscreen_pipeline(gpu, source));
        Ok(Self {
            plain: plain?,
            glowing: glowing?,
            sampler: gpu.sampler(SamplerDesc::LINEAR.wrap(Wrap::Clamp))?,
        })
    }

    /// `glow`, of any size, is added to `hdr` first.
    pub(super) fn add_pass<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        hdr: TextureId,
        glow: Option<TextureId>,
    ) -> TextureId {
        let ldr = graph.texture("ldr", frame.image(LDR));
        let mut pass = graph.pass("tonemap").color(ldr, Load::Discard).sample(hdr);
        if let Some(glow) = glow {
            pass = pass.sample(glow);
        }
        pass.draw(move |pass| {
            pass.bind(if glow.is_some() { &self.glowing } else { &self.plain })?;
            pass.push(&frame.settings.exposure)?;
            pass.image("hdr", hdr)?;
            if let Some(glow) = glow {
                pass.texture("glow", glow, &self.sampler)?;
            }
            pass.draw(0..3, 0..1)
        });
        ldr
    }
}
