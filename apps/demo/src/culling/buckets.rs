//! Groups chunks by the pipeline that draws them.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use kiln_graph::prelude::*;

use super::tables::Tables;
use crate::pass::{Batch, GpuScene, static_buffer};

/// What a pipeline takes its triangles from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Indices,
    Meshlets,
}

/// `Bucket` in `culling/list.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct BucketData {
    pub first_chunk: u32,
    pub chunk_count: u32,
    pub has_meshlets: u32,
}

/// One kind of pass's pipelines, each with the run of chunks that it draws.
pub(crate) struct Buckets {
    pub(super) list: Vec<(BucketData, GraphicsPipeline)>,
    pub(super) buffer: Buffer,
}

impl Buckets {
    /// `key` is given the best shape that a batch has. It returns the shape to use and all else that
    /// the pipeline depends on, or `None` to leave the batch out.
    pub(super) fn new<K: Copy + PartialEq>(
        gpu: &Gpu,
        scene: &GpuScene,
        tables: &Tables,
        key: impl Fn(&Batch, Shape) -> Option<(Shape, K)>,
        pipeline: impl Fn(Shape, K) -> Result<GraphicsPipeline>,
    ) -> Result<Self> {
        let keyed: Vec<_> = (scene.batches().iter().zip(&tables.batches))
            .map(|(batch, own)| {
                let best = if own.has_meshlets { Shape::Meshlets } else { Shape::Indices };
                (key(batch, best), &own.chunks)
            })
            .collect();
        let mut list = Vec::new();
        for run in keyed.chunk_by(|(a, _), (b, _)| a == b) {
            let (Some((shape, key)), first) = run[0] else { continue };
            let data = BucketData {
                first_chunk: first.start,
                chunk_count: run.iter().map(|(_, chunks)| chunks.len() as u32).sum(),
                has_meshlets: (shape == Shape::Meshlets).into(),
            };
            list.push((data, pipeline(shape, key)?));
        }
        let data: Vec<_> = list.iter().map(|(data, _)| *data).collect();
        Ok(Self { buffer: static_buffer(gpu, "buckets", &data)?, list })
    }

    pub(crate) fn pipelines(&self) -> impl Iterator<Item = &GraphicsPipeline> {
        self.list.iter().map(|(_, pipeline)| pipeline)
    }
}
