//! The cockpit's instruments, rendered to a texture for screens to show.

use anyhow::Result;
use kiln_graph::prelude::*;

use super::screens::Screens;
use crate::pass::{Frame, Lit, Setup, fullscreen_pipeline};
use crate::scene::Feed;

const SIZE: [u32; 2] = [384, 216];
/// The width of the panel in the shader's units.
const PANEL_WIDTH: f32 = 16.0;

pub(crate) struct Cockpit {
    pipeline: GraphicsPipeline,
    screens: Screens,
}

impl Cockpit {
    pub(super) fn source(shaders: &Shaders) -> ProgramSource {
        shaders.load("effects/cockpit.wgsl")
    }

    /// `None` if no screen shows it.
    pub(crate) fn new(setup: &Setup) -> Result<Option<Self>> {
        if !Screens::exist(setup, Feed::Cockpit) {
            return Ok(None);
        }
        let pipeline = fullscreen_pipeline(setup.gpu, Self::source(setup.shaders))?;
        Ok(Some(Self { pipeline, screens: Screens::for_cockpit(setup)? }))
    }

    /// Draws the instruments into a texture.
    pub(crate) fn add_display<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
    ) -> TextureId {
        let [width, height] = SIZE;
        let display = graph.texture("cockpit", TextureDesc::d2(Format::Rgba8Srgb, width, height));
        graph.pass("cockpit").color(display, Load::Discard).draw(move |pass| {
            pass.bind(&self.pipeline)?;
            pass.push(&[frame.time, PANEL_WIDTH / width as f32])?;
            pass.draw(0..3, 0..1)
        });
        display
    }

    /// Shows that texture on the scene's screens.
    pub(crate) fn add_pass<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        display: TextureId,
        lit: Lit,
    ) {
        self.screens.add_pass(graph, frame, display, lit);
    }
}
