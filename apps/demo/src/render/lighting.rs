//! Lights the G-buffer.

use anyhow::Result;
use kiln_graph::prelude::*;

use super::gbuffer::GBuffer;
use super::{Frame, HDR, Setup, fullscreen_pipeline};

pub(super) struct Lighting {
    single: GraphicsPipeline,
    multisampled: GraphicsPipeline,
}

impl Lighting {
    pub(super) fn sources(shaders: &Shaders) -> [ProgramSource; 2] {
        [false, true].map(|msaa| shaders.load("lighting.wgsl").define_if("MULTISAMPLED", msaa))
    }

    pub(super) fn new(setup: &Setup) -> Result<Self> {
        let [single, multisampled] =
            Self::sources(setup.shaders).map(|source| fullscreen_pipeline(setup.gpu, source));
        Ok(Self { single: single?, multisampled: multisampled? })
    }

    /// Returns the radiance, with as many samples as the G-buffer.
    pub(super) fn add_pass<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        gbuffer: GBuffer,
    ) -> TextureId {
        let hdr = graph.texture("hdr", frame.image(HDR).samples(frame.settings.samples()));
        let mut pass = graph.pass("lighting").color(hdr, Load::Discard);
        for channel in gbuffer.channels {
            pass = pass.sample(channel);
        }
        pass.draw(move |pass| {
            pass.bind(if frame.settings.msaa { &self.multisampled } else { &self.single })?;
            frame.scene.bind(pass)?;
            for (binding, channel) in (0..).zip(gbuffer.channels) {
                pass.image(Slot::new(0, binding), channel)?;
            }
            pass.draw(0..3, 0..1)
        });
        hdr
    }
}
