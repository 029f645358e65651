//! Culls for one view, and draws what is left.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::Mat4;
use kiln_graph::PassBuilder;
use kiln_graph::prelude::*;

use super::buckets::{BucketData, Buckets, Shape};
use super::tables::Tables;
use crate::pass::{Batch, Frame, GpuScene, Setup, compute_pipeline};
use crate::settings::GeometryPath;

/// The workgroups along x, which keeps both axes within every device's limit.
const ROW: u32 = 256;
const WORD: u64 = 4;
const INDEXED_WORDS: u64 = 5;
const MESH_WORDS: u64 = 3;

pub(crate) struct Culling {
    tables: Tables,
    /// For each kind of [`Test`].
    select: [ComputePipeline; 3],
    list: ComputePipeline,
}

/// What an object must be, besides in the view's frustum.
#[derive(Clone, Copy)]
pub(crate) enum Test {
    Nothing,
    /// Seen in the last frame.
    WasSeen(BufferId),
    /// Not behind the depths of the pyramid. The outcome is noted for the next frame.
    Unhidden {
        was_seen: BufferId,
        pyramid: TextureId,
    },
}

/// `View` in `culling/select.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ViewData {
    to_clip: Mat4,
    chunk_count: u32,
    padding: [u32; 3],
}

/// One view's draws in one frame.
#[derive(Clone, Copy)]
pub(crate) struct DrawList<'a> {
    tables: &'a Tables,
    buckets: &'a Buckets,
    visible: BufferId,
    commands: BufferId,
    counts: BufferId,
    drawn: BufferId,
}

impl Culling {
    pub(crate) fn sources(shaders: &Shaders) -> [ProgramSource; 4] {
        let select = || shaders.load("culling/select.wgsl");
        let list = shaders.load("culling/list.wgsl");
        [select(), select().define("OCCLUDERS"), select().define("PYRAMID"), list]
    }

    /// `None` where the CPU makes the draws.
    pub(crate) fn new(setup: &Setup, scene: &GpuScene, path: GeometryPath) -> Result<Option<Self>> {
        if path == GeometryPath::Cpu {
            return Ok(None);
        }
        let [plain, occluders, pyramid, list] =
            Self::sources(setup.shaders).map(|source| compute_pipeline(setup.gpu, source));
        Ok(Some(Self {
            tables: Tables::new(setup, scene, path == GeometryPath::Mesh)?,
            select: [plain?, occluders?, pyramid?],
            list: list?,
        }))
    }

    /// See [`Buckets::new`].
    pub(crate) fn buckets<K: Copy + PartialEq>(
        &self,
        gpu: &Gpu,
        scene: &GpuScene,
        key: impl Fn(&Batch, Shape) -> Option<(Shape, K)>,
        pipeline: impl Fn(Shape, K) -> Result<GraphicsPipeline>,
    ) -> Result<Buckets> {
        Buckets::new(gpu, scene, &self.tables, key, pipeline)
    }

    /// Lists the draws of what `to_clip` sees.
    pub(crate) fn add_view<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        buckets: &'a Buckets,
        to_clip: Mat4,
        test: Test,
    ) -> DrawList<'a> {
        let (tables, chunks) = (&self.tables, u64::from(self.tables.chunk_count));
        let mut words = |name, count: u64| graph.buffer(name, count.max(2) * WORD);
        let survivors = words("survivors", chunks);
        let list = DrawList {
            tables,
            buckets,
            visible: words("visible objects", 2 * frame.scene.object_count() as u64),
            commands: words("draw commands", INDEXED_WORDS * chunks),
            counts: words("draw counts", buckets.list.len() as u64),
            drawn: words("drawn chunks", chunks),
        };

        let pass = graph.pass("cull").write(list.visible).at(0).write(survivors).at(1);
        let [plain, occluders, unhidden] = &self.select;
        let pass = match test {
            Test::Nothing => pass.compute_pipeline(plain),
            Test::WasSeen(was_seen) => pass.compute_pipeline(occluders).read(was_seen).at(2),
            Test::Unhidden { was_seen, pyramid } => {
                pass.compute_pipeline(unhidden).write(was_seen).at(2).sample(pyramid).at(3)
            }
        };
        pass.dispatch(move |pass| {
            let chunk_count = tables.chunk_count;
            frame.scene.bind_globals(pass)?;
            pass.set(3, &tables.set)?;
            pass.push(&ViewData { to_clip, chunk_count, padding: [0; 3] })?;
            pass.dispatch([chunk_count.min(ROW), chunk_count.div_ceil(ROW), 1])
        });

        let pass = graph.pass("list draws").compute_pipeline(&self.list).read(survivors).at(1);
        let pass = pass.write(list.commands).at(2).write(list.counts).at(3).write(list.drawn).at(4);
        pass.dispatch(move |pass| {
            pass.buffer(0, &buckets.buffer)?;
            pass.set(3, &tables.set)?;
            pass.dispatch([buckets.list.len() as u32, 1, 1])
        });
        list
    }
}

impl DrawList<'_> {
    /// Adds what the draws read to a pass's uses.
    pub(crate) fn declare<'f, 'a>(&self, pass: PassBuilder<'f, 'a>) -> PassBuilder<'f, 'a> {
        pass.indirect(self.commands).indirect(self.counts).read(self.visible).read(self.drawn)
    }

    /// Makes one draw call for each bucket. The scene must be bound.
    pub(crate) fn draw(&self, pass: &mut DrawPass) -> PassResult {
        pass.set(3, &self.tables.set)?;
        pass.buffer(0, &self.tables.vertices)?;
        pass.buffer(7, self.visible)?;
        pass.buffer(8, self.drawn)?;
        pass.index_buffer(&self.tables.indices, IndexFormat::U32)?;
        let (commands, counts) = (pass.get(self.commands)?, pass.get(self.counts)?);
        for (index, (bucket, pipeline)) in (0..).zip(&self.buckets.list) {
            let &BucketData { first_chunk, chunk_count, has_meshlets } = bucket;
            let start = u64::from(first_chunk) * INDEXED_WORDS * WORD;
            let records =
                |words| commands.slice(start..start + u64::from(chunk_count) * words * WORD);
            let count = counts.slice(index * WORD..(index + 1) * WORD);
            pass.bind(pipeline)?;
            if has_meshlets == 0 {
                pass.draw_indexed_indirect_count(records(INDEXED_WORDS), count)?;
            } else {
                pass.push(&first_chunk)?;
                pass.draw_mesh_tasks_indirect_count(records(MESH_WORDS), count)?;
            }
        }
        Ok(())
    }
}
