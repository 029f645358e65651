//! Draws see-through objects over the lit scene, from the farthest to the nearest.

use anyhow::Result;
use kiln_graph::prelude::*;

use crate::effects::ShadowMaps;
use crate::pass::{Coverage, Frame, GpuScene, Lit, MeshProgram, MeshVariant, Setup};
use crate::scene::Primitive;
use crate::settings::ShadowMethod;

pub(super) struct Transparency {
    layers: Vec<Layer>,
}

/// One side of one object.
struct Layer {
    batch: usize,
    pipeline: GraphicsPipeline,
}

impl Transparency {
    pub(super) fn new(
        &Setup { gpu, shaders, .. }: &Setup,
        scene: &GpuScene,
        shadows: ShadowMethod,
    ) -> Result<Self> {
        let variant = match shadows {
            ShadowMethod::Map => MeshVariant::Plain,
            ShadowMethod::Ray => MeshVariant::RayShadows,
        };
        let mut layers = Vec::new();
        let batches = scene.batches().iter().enumerate();
        for (index, batch) in batches.filter(|(_, batch)| batch.flags.coverage == Coverage::Blend) {
            let program = gpu.program(MeshProgram { shaders, flags: batch.flags, variant })?;
            let desc = batch
                .raster
                .describe(&program)
                .depth(Depth::GREATER_EQUAL.read_only())
                .blend(Blend::ALPHA);
            // The far side of a closed shape goes under its near side.
            let has_inside =
                batch.raster.double_sided && batch.raster.primitive == Primitive::Triangles;
            for cull in has_inside.then_some(Cull::Front).into_iter().chain([Cull::Back]) {
                layers
                    .push(Layer { batch: index, pipeline: gpu.pipeline(desc.clone().cull(cull))? });
            }
        }
        Ok(Self { layers })
    }

    pub(super) fn add_pass<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        lit: Lit,
        shadows: ShadowMaps<'a>,
    ) {
        if self.layers.is_empty() {
            return;
        }
        let (batches, eye) = (frame.scene.batches(), frame.camera.eye());
        let distance =
            |layer: &Layer| frame.scene.center(&batches[layer.batch], frame.time).distance(eye);
        let mut layers: Vec<_> = self.layers.iter().map(|layer| (distance(layer), layer)).collect();
        layers.sort_by(|(a, _), (b, _)| b.total_cmp(a));

        let pass = graph.pass("transparency").color(lit.hdr, Load::Keep).depth_read_only(lit.depth);
        shadows.declare(pass).draw(move |pass| {
            pass.set_wireframe(frame.settings.wireframe);
            frame.scene.bind(pass)?;
            shadows.bind(pass)?;
            for (_, layer) in layers {
                frame.scene.draw(pass, &batches[layer.batch], &layer.pipeline)?;
            }
            Ok(())
        });
    }
}
