//! Draws the scene's depth from a light.

use std::collections::BTreeSet;

use anyhow::Result;
use glam::Mat4;
use kiln_graph::prelude::*;

use crate::pass::{Coverage, Frame, GpuScene, MaterialFlags, Setup};
use crate::scene::{Bounds, Primitive};

#[derive(Default)]
pub(super) struct Casters {
    /// One for each of the scene's batches, if it casts a shadow.
    pipelines: Vec<Option<GraphicsPipeline>>,
}

/// Generates the program for one kind of material. Only its holes matter, so there are four.
struct CasterProgram<'a> {
    shaders: &'a Shaders,
    flags: MaterialFlags,
}

impl ProgramGenerator for CasterProgram<'_> {
    type Key = MaterialFlags;

    fn key(&self) -> MaterialFlags {
        let MaterialFlags { coverage, maps: [base_color, ..], bindless, .. } = self.flags;
        let reads_map = base_color && coverage == Coverage::Mask;
        let maps = [reads_map, false, false, false, false];
        MaterialFlags { coverage, maps, unlit: false, bindless: bindless && reads_map }
    }

    fn generate(&self) -> ProgramSource {
        self.key().define(self.shaders.load("effects/shadow_cast.wgsl"))
    }
}

impl Casters {
    pub(super) fn sources(shaders: &Shaders) -> impl Iterator<Item = ProgramSource> {
        let solid = MaterialFlags::all().filter(|flags| flags.coverage != Coverage::Blend);
        let keys: BTreeSet<_> = solid.map(|flags| CasterProgram { shaders, flags }.key()).collect();
        keys.into_iter().map(|flags| CasterProgram { shaders, flags }.generate())
    }

    pub(super) fn new(&Setup { gpu, shaders, .. }: &Setup, scene: &GpuScene) -> Result<Self> {
        let mut pipelines = Vec::new();
        for batch in scene.batches() {
            let is_solid = batch.flags.coverage != Coverage::Blend
                && batch.raster.primitive == Primitive::Triangles;
            // Both sides cast, or light would pass through the back of a sheet.
            let pipeline = is_solid.then(|| {
                let program = gpu.program(CasterProgram { shaders, flags: batch.flags })?;
                gpu.pipeline(GraphicsPipelineDesc::new(&program).depth(Depth::GREATER))
            });
            pipelines.push(pipeline.transpose()?);
        }
        Ok(Self { pipelines })
    }

    /// Fills one layer or face with the depth of what `to_clip` sees.
    pub(super) fn add_pass<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        name: &str,
        to_clip: Mat4,
        map: TextureId,
    ) {
        graph.pass(name).depth(map, Load::Clear(0.0)).draw(move |pass| {
            frame.scene.bind(pass)?;
            pass.push(&to_clip)?;
            for (batch, pipeline) in frame.scene.batches().iter().zip(&self.pipelines) {
                let Some(pipeline) = pipeline else { continue };
                if is_out_of_view(batch.bounds, to_clip) {
                    continue;
                }
                pass.bind(pipeline)?;
                if batch.flags.coverage == Coverage::Mask {
                    frame.scene.bind_material(pass, batch)?;
                }
                batch.draw(pass)?;
            }
            Ok(())
        });
    }
}

/// Whether the whole box lies beyond one side of the view.
fn is_out_of_view(bounds: Bounds, to_clip: Mat4) -> bool {
    let corners = bounds.corners().map(|corner| to_clip * corner.extend(1.0));
    let is_beyond = |axis: usize, side: f32| corners.iter().all(|clip| clip[axis] * side > clip.w);
    (0..2).any(|axis| is_beyond(axis, 1.0) || is_beyond(axis, -1.0))
}
