use anyhow::{Result, ensure};
use kiln_graph::prelude::*;

use super::FORMAT;
use crate::work::Scene;

/// A render graph that is declared in full in every frame.
pub struct Passes {
    pub graph: RenderGraph,
    plans_afresh: bool,
    frames: u64,
}

impl Passes {
    pub fn new(gpu: &Gpu, plans_afresh: bool) -> Self {
        Self { graph: RenderGraph::new(gpu, GraphOptions::default()), plans_afresh, frames: 0 }
    }

    pub fn record(
        &mut self,
        scene: &Scene,
        pipeline: &GraphicsPipeline,
        source: &Texture,
        target: &Texture,
        recorder: &mut Recorder,
    ) -> Result<()> {
        let mut frame = self.graph.frame();
        let mut images = Vec::with_capacity(scene.draws.len() + 1);
        images.push(frame.import_texture("source", source));
        let desc = || TextureDesc::d2(FORMAT, scene.side, scene.side);
        images.extend((0..scene.intermediates()).map(|_| frame.texture("intermediate", desc())));
        images.push(frame.import_texture("target", target));
        if self.plans_afresh {
            // Nothing uses it, but it makes this frame differ from all before it.
            frame.buffer("unused", 4 * (self.frames + 1));
        }
        for (index, draw) in scene.draws.iter().enumerate() {
            let [first, second] = Scene::pass_inputs(index).map(|image| images[image]);
            frame
                .pass("fold")
                .color(images[index + 1], Load::Clear(TRANSPARENT))
                .sample(first)
                .sample(second)
                .draw(move |pass| {
                    pass.bind(pipeline)?;
                    pass.image(0, first)?;
                    pass.image(1, second)?;
                    pass.push(&draw.constants)?;
                    pass.draw(0..3, 0..1)
                });
        }
        frame.execute(recorder)?;

        self.frames += 1;
        let (plans, expected) =
            (self.graph.stats().plans, if self.plans_afresh { self.frames } else { 1 });
        ensure!(plans == expected, "the graph was planned {plans} times, not {expected}");
        Ok(())
    }
}
