//! What a window shows while the scene loads.

use anyhow::Result;
use kiln_graph::prelude::*;

pub(super) struct ProgressBar(GraphicsPipeline);

impl ProgressBar {
    pub(super) fn source(shaders: &Shaders) -> ProgramSource {
        shaders.load("progress.wgsl")
    }

    pub(super) fn new(gpu: &Gpu, shaders: &Shaders) -> Result<Self> {
        let desc = GraphicsPipelineDesc::new(&gpu.program(Self::source(shaders))?);
        // Not even this waits for a compile: the window stays black until it is ready.
        Ok(Self(gpu.pipeline(desc)?.with_policy(Policy::Skip)))
    }

    /// `done` is from 0 to 1.
    pub(super) fn draw(&self, frame: &mut Recorder, screen: &Texture, done: f32) -> Result<()> {
        let [width, height] = screen.size().map(|side| side as f32);
        let thickness = (height / 80.0).max(4.0).min(height);
        let mut pass = frame.render(&RenderTarget::new().color(screen, Load::Clear(BLACK)))?;
        let corner = [width / 4.0, (height - thickness) / 2.0];
        pass.set_viewport(Viewport::new(corner, [width / 2.0, thickness]))?;
        pass.bind(&self.0)?;
        pass.push(&done)?;
        Ok(pass.draw(0..3, 0..1)?)
    }
}
