//! Draws the scene's depth from a light.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::Result;
use glam::Mat4;
use kiln_graph::prelude::*;

use crate::culling::{Buckets, Culling, Shape, Test};
use crate::pass::{Batch, Coverage, Frame, GpuScene, MaterialFlags, Setup};
use crate::scene::{Bounds, Primitive};

pub(super) enum Casters {
    /// A pipeline for each of the scene's batches, if it casts a shadow.
    Direct(Vec<Option<GraphicsPipeline>>),
    Culled(Arc<Culling>, Buckets),
}

/// Generates the program for one kind of material.
struct CasterProgram<'a> {
    shaders: &'a Shaders,
    /// From [`only_holes`].
    flags: MaterialFlags,
    is_gpu_driven: bool,
}

impl ProgramGenerator for CasterProgram<'_> {
    type Key = (MaterialFlags, bool);

    fn key(&self) -> Self::Key {
        (self.flags, self.is_gpu_driven)
    }

    fn generate(&self) -> ProgramSource {
        let source = self.flags.define(self.shaders.load("effects/shadow_cast.wgsl"));
        source.define_if("GPU_DRIVEN", self.is_gpu_driven)
    }
}

/// Only a material's holes matter to its shadow, which leaves four kinds.
fn only_holes(
    MaterialFlags { coverage, maps: [base_color, ..], bindless, .. }: MaterialFlags,
) -> MaterialFlags {
    let reads_map = base_color && coverage == Coverage::Mask;
    let maps = [reads_map, false, false, false, false];
    MaterialFlags { coverage, maps, unlit: false, bindless: bindless && reads_map }
}

/// `None` if it casts no shadow.
fn kind_of(&Batch { flags, raster, .. }: &Batch) -> Option<MaterialFlags> {
    let is_solid = flags.coverage != Coverage::Blend && raster.primitive == Primitive::Triangles;
    is_solid.then(|| only_holes(flags))
}

impl Casters {
    pub(super) fn sources(shaders: &Shaders) -> impl Iterator<Item = ProgramSource> {
        let solid = MaterialFlags::all().filter(|flags| flags.coverage != Coverage::Blend);
        let kinds: BTreeSet<_> = solid.map(only_holes).collect();
        let all = kinds.into_iter().flat_map(|flags| [(flags, false), (flags, true)]);
        all.filter(|(flags, is_gpu_driven)| !is_gpu_driven || flags.can_be_gpu_driven()).map(
            |(flags, is_gpu_driven)| CasterProgram { shaders, flags, is_gpu_driven }.generate(),
        )
    }

    pub(super) fn new(
        &Setup { gpu, shaders, .. }: &Setup,
        scene: &GpuScene,
        culling: Option<&Arc<Culling>>,
    ) -> Result<Self> {
        // Both sides cast, or light would pass through the back of a sheet.
        let pipeline = |flags| -> Result<_> {
            let program =
                gpu.program(CasterProgram { shaders, flags, is_gpu_driven: culling.is_some() })?;
            Ok(gpu.pipeline(GraphicsPipelineDesc::new(&program).depth(Depth::GREATER))?)
        };
        let Some(culling) = culling else {
            let each = scene.batches().iter().map(|batch| kind_of(batch).map(pipeline).transpose());
            return each.collect::<Result<_>>().map(Self::Direct);
        };
        let key = |batch: &Batch, _| Some((Shape::Indices, kind_of(batch)?));
        let buckets = culling.buckets(gpu, scene, key, |_, flags| pipeline(flags))?;
        Ok(Self::Culled(Arc::clone(culling), buckets))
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
        let pipelines = match self {
            Self::Direct(pipelines) => pipelines,
            Self::Culled(culling, buckets) => {
                let list = culling.add_view(graph, frame, buckets, to_clip, Test::Nothing);
                let pass = list.declare(graph.pass(name).depth(map, Load::Clear(0.0)));
                return pass.parallel().draw(move |pass| {
                    frame.scene.bind(pass)?;
                    pass.push(&to_clip)?;
                    list.draw(pass)
                });
            }
        };
        graph.pass(name).depth(map, Load::Clear(0.0)).parallel().draw(move |pass| {
            frame.scene.bind(pass)?;
            pass.push(&to_clip)?;
            for (batch, pipeline) in frame.scene.batches().iter().zip(pipelines) {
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
