//! Cuts meshes into pieces that one workgroup of a mesh shader can draw.

use std::ops::Range;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use meshopt::VertexDataAdapter;

use crate::scene::{Bounds, Mesh, Primitive};

/// The most vertices, and the most triangles, in a meshlet.
pub(crate) const MESHLET: u32 = 64;
/// The workgroups that every device can start along one axis.
const MOST_MESHLETS: usize = 65_535;

/// `Meshlet` in `culling/meshlets.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MeshletData {
    least: Vec3,
    first_word: u32,
    greatest: Vec3,
    counts: u32,
}

#[derive(Default)]
pub(super) struct Meshlets {
    pub list: Vec<MeshletData>,
    pub words: Vec<u32>,
}

impl Meshlets {
    /// Returns the mesh's places in the list: none if it must be drawn by a vertex shader.
    pub(super) fn add(&mut self, mesh: &Mesh) -> Result<Range<u32>> {
        let indices = &mesh.indices[..mesh.indices.len() / 3 * 3];
        // meshoptimizer trusts its input.
        let is_sound = |&index: &u32| {
            mesh.vertices.get(index as usize).is_some_and(|vertex| vertex.position.is_finite())
        };
        if mesh.primitive != Primitive::Triangles
            || indices.is_empty()
            || !indices.iter().all(is_sound)
        {
            return Ok(0..0);
        }
        let positions: Vec<_> = mesh.vertices.iter().map(|vertex| vertex.position).collect();
        let adapter =
            VertexDataAdapter::new(bytemuck::cast_slice(&positions), size_of::<Vec3>(), 0)?;
        let built =
            meshopt::build_meshlets(indices, &adapter, MESHLET as usize, MESHLET as usize, 0.0);
        if built.len() > MOST_MESHLETS {
            return Ok(0..0);
        }

        let first = self.list.len() as u32;
        for meshopt::Meshlet { vertices, triangles } in built.iter() {
            let (triangles, _) = triangles.as_chunks();
            let bounds = Bounds::around(vertices.iter().map(|&index| positions[index as usize]));
            self.list.push(MeshletData {
                least: bounds.min,
                first_word: self.words.len() as u32,
                greatest: bounds.max,
                counts: (vertices.len() | triangles.len() << 16) as u32,
            });
            self.words.extend(vertices);
            self.words.extend(triangles.iter().map(|&[a, b, c]| u32::from_le_bytes([a, b, c, 0])));
        }
        Ok(first..self.list.len() as u32)
    }
}
