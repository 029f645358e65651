//! Draws the solid parts of the scene into the G-buffer.

use std::sync::Arc;

use anyhow::Result;
use kiln_graph::PassBuilder;
use kiln_graph::prelude::*;

use crate::culling::{Buckets, Culling, MESHLET, Occlusion, Shape};
use crate::pass::{
    Batch, Coverage, Frame, GpuScene, MaterialFlags, MeshProgram, MeshVariant, Raster, Setup,
};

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
    draws: Draws,
    depth_format: Format,
}

enum Draws {
    /// A pipeline for each of the scene's batches, unless it is see-through.
    Direct(Vec<Option<GraphicsPipeline>>),
    Culled {
        culling: Arc<Culling>,
        occlusion: Box<Occlusion>,
        buckets: Buckets,
    },
}

impl Geometry {
    pub(super) fn new(
        setup @ &Setup { gpu, shaders, .. }: &Setup,
        scene: &GpuScene,
        culling: Option<&Arc<Culling>>,
    ) -> Result<Self> {
        let kind_of = |batch: &Batch| {
            (batch.flags.coverage != Coverage::Blend).then_some((batch.flags, batch.raster))
        };
        let pipeline = |variant, (flags, raster): (MaterialFlags, Raster)| -> Result<_> {
            let program = gpu.program(MeshProgram { shaders, flags, variant })?;
            Ok(gpu.pipeline(raster.describe(&program).depth(Depth::GREATER))?)
        };
        let draws = match culling {
            None => {
                let each = |batch| {
                    kind_of(batch).map(|kind| pipeline(MeshVariant::Plain, kind)).transpose()
                };
                Draws::Direct(scene.batches().iter().map(each).collect::<Result<_>>()?)
            }
            Some(culling) => {
                let key = |batch: &Batch, shape| Some((shape, kind_of(batch)?));
                let buckets = culling.buckets(gpu, scene, key, |shape, kind| match shape {
                    Shape::Indices => pipeline(MeshVariant::GpuDriven, kind),
                    Shape::Meshlets => pipeline(MeshVariant::Meshlets(MESHLET), kind),
                })?;
                let occlusion = Box::new(Occlusion::new(setup, scene, culling)?);
                Draws::Culled { culling: Arc::clone(culling), occlusion, buckets }
            }
        };
        Ok(Self { draws, depth_format: gpu.depth_format() })
    }

    /// How many objects the last frame's culling kept, if there is any.
    pub(super) fn count_visible_objects(&self) -> Result<Option<u32>> {
        let Draws::Culled { occlusion, .. } = &self.draws else { return Ok(None) };
        occlusion.count_seen().map(Some)
    }

    /// Starts every compile at once, where a first frame would ask for them one by one.
    pub(super) fn prepare(&self, gpu: &Gpu, samples: Samples) -> Result<()> {
        let target =
            CHANNELS.iter().fold(TargetDesc::new(), |target, &(_, format)| target.color(format));
        let target = target.depth(self.depth_format).samples(samples);
        let pipelines: Vec<_> = match &self.draws {
            Draws::Direct(pipelines) => pipelines.iter().flatten().collect(),
            Draws::Culled { buckets, .. } => buckets.pipelines().collect(),
        };
        for pipeline in pipelines {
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

        let begin = move |pass: &mut DrawPass| {
            pass.set_wireframe(frame.settings.wireframe);
            frame.scene.bind(pass)
        };
        match &self.draws {
            Draws::Direct(pipelines) => gbuffer.attach(graph).parallel().draw(move |pass| {
                begin(pass)?;
                for (batch, pipeline) in frame.scene.batches().iter().zip(pipelines) {
                    if let Some(pipeline) = pipeline {
                        frame.scene.draw(pass, batch, pipeline)?;
                    }
                }
                Ok(())
            }),
            Draws::Culled { culling, occlusion, buckets } => {
                let list = occlusion.add_passes(graph, frame, culling, buckets);
                list.declare(gbuffer.attach(graph)).parallel().draw(move |pass| {
                    begin(pass)?;
                    list.draw(pass)
                });
            }
        }
        gbuffer
    }
}

impl GBuffer {
    /// Begins the pass that fills it.
    fn attach<'f, 'a>(&self, graph: &'f mut FrameGraph<'a>) -> PassBuilder<'f, 'a> {
        let pass = graph.pass("geometry").depth(self.depth, Load::Clear(0.0));
        self.channels.iter().fold(pass, |pass, &channel| pass.color(channel, Load::Clear([0.0; 4])))
    }
}
