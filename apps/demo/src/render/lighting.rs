//! Lights the G-buffer.

use anyhow::Result;
use kiln_graph::PassBuilder;
use kiln_graph::prelude::*;

use super::gbuffer::GBuffer;
use crate::effects::ShadowMaps;
use crate::pass::{Frame, HDR, Lit, Setup};
use crate::settings::ShadowMethod;

pub(super) struct Lighting {
    single: GraphicsPipeline,
    multisampled: GraphicsPipeline,
    background: [f32; 4],
}

impl Lighting {
    pub(super) fn sources(shaders: &Shaders, shadows: ShadowMethod) -> [ProgramSource; 2] {
        let load =
            || shaders.load("lighting.wgsl").define_if("RAY_SHADOWS", shadows == ShadowMethod::Ray);
        [load(), load().define("MULTISAMPLED")]
    }

    pub(super) fn new(
        &Setup { gpu, shaders, scene }: &Setup,
        shadows: ShadowMethod,
    ) -> Result<Self> {
        // The triangle is infinitely far away, so this leaves the background's samples alone.
        let on_surfaces = Depth::LESS.read_only();
        let [single, multisampled] = Self::sources(shaders, shadows).map(|source| {
            gpu.pipeline(GraphicsPipelineDesc::new(&gpu.program(source)?).depth(on_surfaces))
        });
        let background = scene.environment.background.extend(1.0).into();
        Ok(Self { single: single?, multisampled: multisampled?, background })
    }

    pub(super) fn add_pass<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        gbuffer: GBuffer,
        shadows: ShadowMaps<'a>,
    ) -> Lit {
        let hdr = graph.texture("hdr", frame.image(HDR).samples(frame.settings.samples()));
        let pass = graph
            .pass("lighting")
            .color(hdr, Load::Clear(self.background))
            .depth_read_only(gbuffer.depth);
        gbuffer.channels.into_iter().fold(shadows.declare(pass), PassBuilder::sample).draw(
            move |pass| {
                pass.bind(if frame.settings.msaa { &self.multisampled } else { &self.single })?;
                frame.scene.bind(pass)?;
                shadows.bind(pass)?;
                for (binding, channel) in (0..).zip(gbuffer.channels) {
                    pass.image(Slot::new(0, binding), channel)?;
                }
                pass.draw(0..3, 0..1)
            },
        );
        Lit { hdr, depth: gbuffer.depth }
    }
}
