//! Tangents for meshes that come without them.

use std::collections::HashMap;

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::{Vec2, Vec4};

use super::{Mesh, Primitive, Vertex};

impl Mesh {
    /// Gives triangles the MikkTSpace tangents that normal maps are baked against, for the first
    /// set of texture coordinates.
    pub fn generate_tangents(&mut self) {
        self.generate_tangents_for(|vertex| vertex.uv[0]);
    }

    /// As [`Mesh::generate_tangents`], for any coordinates. A vertex on a seam is split.
    pub fn generate_tangents_for(&mut self, uv: impl Fn(&Vertex) -> Vec2) {
        if self.primitive != Primitive::Triangles {
            return;
        }
        let tangents = self.indices.iter().map(|&i| self.vertices[i as usize].tangent).collect();
        let mut corners = Corners { mesh: self, uv: &uv, tangents };
        if bevy_mikktspace::generate_tangents(&mut corners).is_err() {
            return;
        }
        let tangents = corners.tangents;

        let shared = std::mem::take(&mut self.vertices);
        let mut places = HashMap::new();
        for (index, tangent) in self.indices.iter_mut().zip(tangents) {
            let vertex = Vertex { tangent, ..shared[*index as usize] };
            let key = (*index, tangent.to_array().map(f32::to_bits));
            *index = *places.entry(key).or_insert_with(|| {
                self.vertices.push(vertex);
                self.vertices.len() as u32 - 1
            });
        }
    }
}

/// A mesh as MikkTSpace sees it: with a tangent for each corner of each triangle.
struct Corners<'a> {
    mesh: &'a Mesh,
    uv: &'a dyn Fn(&Vertex) -> Vec2,
    tangents: Vec<Vec4>,
}

impl Corners<'_> {
    fn vertex(&self, face: usize, corner: usize) -> &Vertex {
        &self.mesh.vertices[self.mesh.indices[3 * face + corner] as usize]
    }
}

impl Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.mesh.indices.len() / 3
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.vertex(face, corner).position.into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.vertex(face, corner).normal.into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // The bitangent must point up the image, and our V grows down it.
        let uv = (self.uv)(self.vertex(face, corner));
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(space) = space {
            self.tangents[3 * face + corner] = space.tangent_encoded().into();
        }
    }
}
