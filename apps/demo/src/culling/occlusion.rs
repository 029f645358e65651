//! Leaves out what the camera cannot see behind something else.
//!
//! The opaque objects that the last frame saw are drawn where they are now, as depth alone. Every
//! object is then tested against a pyramid of that depth. The last frame only chooses occluders, so
//! nothing appears late, however the camera moves.

use anyhow::Result;
use kiln_graph::prelude::*;

use super::buckets::{Buckets, Shape};
use super::view::{Culling, DrawList, Test};
use crate::pass::{Batch, Coverage, Frame, GpuScene, Raster, Setup, compute_pipeline};
use crate::scene::Primitive;

/// Along each side of a workgroup in `culling/pyramid.wgsl`.
const TILE: u32 = 8;

pub(crate) struct Occlusion {
    occluders: Buckets,
    /// A `u32` for each object.
    was_seen: Buffer,
    halve: ComputePipeline,
    halve_depth: ComputePipeline,
    halve_samples: ComputePipeline,
    depth_format: Format,
}

impl Occlusion {
    pub(crate) fn sources(shaders: &Shaders) -> [ProgramSource; 4] {
        let halve = || shaders.load("culling/pyramid.wgsl");
        let occlude = shaders.load("culling/occlude.wgsl").define("GPU_DRIVEN");
        [occlude, halve(), halve().define("DEPTH"), halve().define("MULTISAMPLED")]
    }

    pub(crate) fn new(
        &Setup { gpu, shaders, .. }: &Setup,
        scene: &GpuScene,
        culling: &Culling,
    ) -> Result<Self> {
        let [occlude, halve, halve_depth, halve_samples] = Self::sources(shaders);
        let program = gpu.program(occlude)?;
        let key = |&Batch { flags, raster, .. }: &Batch, _| {
            let hides =
                flags.coverage == Coverage::Opaque && raster.primitive == Primitive::Triangles;
            hides.then_some((Shape::Indices, raster))
        };
        let pipeline =
            |_, raster: Raster| Ok(gpu.pipeline(raster.describe(&program).depth(Depth::GREATER))?);
        let was_seen = BufferDesc::new(BufferKind::Storage, 4 * scene.object_count().max(1) as u64);
        Ok(Self {
            occluders: culling.buckets(gpu, scene, key, pipeline)?,
            was_seen: gpu.buffer(was_seen.name("was seen"))?,
            halve: compute_pipeline(gpu, halve)?,
            halve_depth: compute_pipeline(gpu, halve_depth)?,
            halve_samples: compute_pipeline(gpu, halve_samples)?,
            depth_format: gpu.depth_format(),
        })
    }

    /// Lists the draws of `buckets` that the camera may see.
    pub(crate) fn add_passes<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        culling: &'a Culling,
        buckets: &'a Buckets,
    ) -> DrawList<'a> {
        let (to_clip, was_seen) =
            (frame.to_clip(), graph.import_buffer("was seen", &self.was_seen));
        let occluders =
            culling.add_view(graph, frame, &self.occluders, to_clip, Test::WasSeen(was_seen));
        // With the frame's own samples and polygon mode, it has a gap wherever the frame has one.
        let depth = frame.image(self.depth_format).samples(frame.settings.samples());
        let depth = graph.texture("occluder depth", depth);
        let pass = graph.pass("occluders").depth(depth, Load::Clear(0.0));
        occluders.declare(pass).parallel().draw(move |pass| {
            pass.set_wireframe(frame.settings.wireframe);
            frame.scene.bind_globals(pass)?;
            occluders.draw(pass)
        });
        let pyramid = self.add_pyramid(graph, frame, depth);
        culling.add_view(graph, frame, buckets, to_clip, Test::Unhidden { was_seen, pyramid })
    }

    /// Waits for the frames that were submitted, and counts the objects that the last one kept.
    pub(crate) fn count_seen(&self) -> Result<u32> {
        Ok(self.was_seen.read()?.wait_as::<u32>()?.iter().sum())
    }

    /// Its sides are powers of two, so that a texel of level n covers 2ⁿ⁺¹ pixels each way.
    fn add_pyramid<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        depth: TextureId,
    ) -> TextureId {
        let [width, height] = frame.size.map(|side| side.next_power_of_two().div_ceil(2));
        let desc = TextureDesc::d2(Format::R32Float, width, height).mips(Mips::Full);
        let pyramid = graph.texture("depth pyramid", desc);
        let first = if frame.settings.msaa { &self.halve_samples } else { &self.halve_depth };
        let (mut larger, mut pipeline) = (depth, first);
        for level in 0..=width.max(height).ilog2() {
            let [x, y] = [width, height].map(|side| (side >> level).max(1).div_ceil(TILE));
            let (smaller, pass) = (pyramid.mip(level), graph.pass("depth pyramid"));
            let pass = pass.compute_pipeline(pipeline).sample(larger).at(0).write(smaller).at(1);
            pass.dispatch(move |pass| pass.dispatch([x, y, 1]));
            (larger, pipeline) = (smaller, &self.halve);
        }
        pyramid
    }
}
