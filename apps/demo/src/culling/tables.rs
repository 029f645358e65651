//! All meshes in one pair of buffers, and the chunks that refer to them.

use std::ops::Range;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use kiln_graph::prelude::*;

use super::meshlets::Meshlets;
use crate::pass::{GpuScene, Setup, VertexData, static_buffer};

/// `CHUNK` in `culling/chunk.wgsl`.
const CHUNK: u32 = 64;

/// `Chunk` in `culling/chunk.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ChunkData {
    least: Vec3,
    first_instance: u32,
    greatest: Vec3,
    instance_count: u32,
    first_index: u32,
    index_count: u32,
    first_vertex: u32,
    material: u32,
    first_meshlet: u32,
    meshlet_count: u32,
    padding: [u32; 2],
}

pub(super) struct Tables {
    pub vertices: Buffer,
    pub indices: Buffer,
    /// Group 3: chunks, materials and meshlets.
    pub set: BindSet,
    /// For each of the scene's batches.
    pub batches: Vec<BatchChunks>,
    pub chunk_count: u32,
}

pub(super) struct BatchChunks {
    pub chunks: Range<u32>,
    pub has_meshlets: bool,
}

impl Tables {
    pub(super) fn new(setup: &Setup, scene: &GpuScene, with_meshlets: bool) -> Result<Self> {
        let (mut vertices, mut indices, mut meshlets) =
            (Vec::new(), Vec::new(), Meshlets::default());
        let mut meshes = Vec::new();
        for mesh in &setup.scene.meshes {
            let bounds = mesh.bounds();
            let own_meshlets = if with_meshlets { meshlets.add(mesh)? } else { 0..0 };
            meshes.push(ChunkData {
                least: bounds.min,
                greatest: bounds.max,
                first_index: indices.len() as u32,
                index_count: mesh.indices.len() as u32,
                first_vertex: vertices.len() as u32,
                first_meshlet: own_meshlets.start,
                meshlet_count: own_meshlets.len() as u32,
                ..ChunkData::zeroed()
            });
            vertices.extend(mesh.vertices.iter().map(VertexData::from));
            indices.extend(&mesh.indices);
        }

        let (mut chunks, mut batches) = (Vec::new(), Vec::new());
        for batch in scene.batches() {
            let (mesh, first) = (meshes[batch.mesh_id.0], chunks.len() as u32);
            chunks.extend(batch.instances.clone().step_by(CHUNK as usize).map(|start| ChunkData {
                first_instance: start,
                instance_count: (batch.instances.end - start).min(CHUNK),
                material: batch.material.0 as u32,
                ..mesh
            }));
            let has_meshlets = mesh.meshlet_count > 0;
            batches.push(BatchChunks { chunks: first..chunks.len() as u32, has_meshlets });
        }

        let (gpu, set) = (setup.gpu, setup.gpu.bind_set("culling tables"));
        set.buffer(0, &static_buffer(gpu, "chunks", &chunks)?)?;
        set.buffer(1, &scene.upload_materials(gpu)?)?;
        set.buffer(2, &static_buffer(gpu, "meshlets", &meshlets.list)?)?;
        set.buffer(3, &static_buffer(gpu, "meshlet words", &meshlets.words)?)?;
        Ok(Self {
            vertices: static_buffer(gpu, "all vertices", &vertices)?,
            indices: static_buffer::<u32>(gpu, "all indices", &indices)?,
            set,
            batches,
            chunk_count: chunks.len() as u32,
        })
    }
}
