//! Draws the solid parts of the scene into the G-buffer.

use anyhow::Result;
use kiln_graph::prelude::*;

use crate::pass::{Coverage, Frame, GpuScene, MeshProgram, Setup};

/// In the order of `mesh.wgsl`'s outputs and `lighting.wgsl`'s bindings.
const CHANNELS: [(&str, Format); 5] = [
    ("albedo", Format::Rgba8Srgb),
    ("normal", Format::Rgba16Float),
    ("material", Format::Rgba8Unorm),
    ("emissive", Format::Rgba16Float),
    ("distance", Format::R32Float),
];

/// The nearest solid surface at each sample.
#[derive(Clone, Copy)]
pub(super) struct GBuffer {
    pub channels: [TextureId; 5],
    /// Reversed: 0 is infinitely far.
    pub depth: TextureId,
}

pub(super) struct Geometry {
    /// One for each of the scene's batches, unless it is see-through.
    pipelines: Vec<Option<GraphicsPipeline>>,
    depth_format: Format,
}

impl Geometry {
    pub(super) fn new(&Setup { gpu, shaders, .. }: &Setup, scene: &GpuScene) -> Result<Self> {
        let mut pipelines = Vec::new();
        for batch in scene.batches() {
            let pipeline = (batch.flags.coverage != Coverage::Blend).then(|| {
                let program = gpu.program(MeshProgram { shaders, flags: batch.flags })?;
                gpu.pipeline(batch.raster.describe(&program).depth(Depth::GREATER))
            });
            pipelines.push(pipeline.transpose()?);
        }
        Ok(Self { pipelines, depth_format: gpu.depth_format() })
    }

    /// Starts every compile at once, where a first frame would ask for them one by one.
    pub(super) fn prepare(&self, gpu: &Gpu, samples: Samples) -> Result<()> {
        let target =
            CHANNELS.iter().fold(TargetDesc::new(), |target, &(_, format)| target.color(format));
        let target = target.depth(self.depth_format).samples(samples);
        for pipeline in self.pipelines.iter().flatten() {
            gpu.pipelines().prepare(pipeline, &target, Priority::Normal)?;
        }
        Ok(())
    }

    pub(super) fn add_pass<'a>(&'a self, graph: &mut FrameGraph<'a>, frame: Frame<'a>) -> GBuffer {
        let mut image = |(name, format)| {
            graph.texture(name, frame.image(format).samples(frame.settings.samples()))
        };
        let gbuffer = GBuffer {
            channels: CHANNELS.map(&mut image),
            depth: image(("depth", self.depth_format)),
        };

        let mut pass = graph.pass("geometry").depth(gbuffer.depth, Load::Clear(0.0));
        for channel in gbuffer.channels {
            pass = pass.color(channel, Load::Clear([0.0; 4]));
        }
        pass.draw(move |pass| {
            pass.set_wireframe(frame.settings.wireframe);
            frame.scene.bind(pass)?;
            for (batch, pipeline) in frame.scene.batches().iter().zip(&self.pipelines) {
                if let Some(pipeline) = pipeline {
                    frame.scene.draw(pass, batch, pipeline)?;
                }
            }
            Ok(())
        });
        gbuffer
    }
}
