//! Turns glTF primitives into meshes.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use glam::{Vec2, Vec3, Vec4};
use gltf::json::mesh::Semantic;
use gltf::json::{self, Index};

use super::accessor::{Accessor, attribute};
use super::builder::{Part, SceneBuilder, name};
use super::document::{Document, valid};
use super::pose::{Deformation, Pose};
use super::topology;
use crate::scene::{Map, Mesh, Primitive, Vertex};

impl SceneBuilder<'_> {
    /// Adds each of a mesh's primitives to the scene's meshes.
    pub(super) fn mesh(
        &mut self,
        index: Index<json::Mesh>,
        pose: Option<&Pose>,
    ) -> Result<Vec<Part>> {
        let source = self.document.get(index)?;
        let default_pose = Pose::morphed(source.weights.clone().unwrap_or_default());
        let mut parts = Vec::new();
        for (number, primitive) in source.primitives.iter().enumerate() {
            let (material, uv_sets) = self.material(primitive.material)?;
            let normal_map = self.scene.materials[material.0].normal_map;
            let mesh =
                self.primitive(primitive, pose.unwrap_or(&default_pose), uv_sets, normal_map);
            match mesh.with_context(|| format!("primitive {number}"))? {
                Some(mesh) => {
                    let name = name(source.name.as_deref(), "mesh", index);
                    parts.push((self.scene.add_mesh(Mesh { name, ..mesh }), material));
                }
                None => {
                    self.warn(format!("primitive {number} of mesh {index} has nothing to draw"))
                }
            }
        }
        Ok(parts)
    }

    fn primitive(
        &mut self,
        source: &json::mesh::Primitive,
        pose: &Pose,
        uv_sets: [u32; 2],
        normal_map: Option<Map>,
    ) -> Result<Option<Mesh>> {
        let Some(attributes) = Attributes::open(self.document, source, uv_sets)? else {
            return Ok(None);
        };
        let count = attributes.positions.count;
        let stored =
            source.indices.map(|index| Accessor::open(self.document, index)).transpose()?;
        let indices = stored.map_or_else(|| Ok((0..count as u32).collect()), |it| it.indices())?;
        let (primitive, mut indices) = topology::to_list(valid(source.mode, "mode")?, indices);
        let Some(&highest) = indices.iter().max() else { return Ok(None) };
        ensure!((highest as usize) < count, "index {highest} is past its {count} vertices");

        // Many primitives may share one long list of vertices, so each takes only those it uses.
        let deformation = Deformation::open(self.document, source, pose, count)?;
        let mut vertices = Vec::new();
        let mut places = HashMap::new();
        for index in &mut indices {
            let stored = *index as usize;
            *index = *places.entry(stored).or_insert_with(|| {
                vertices.push(deformation.apply(stored, attributes.vertex(stored)));
                vertices.len() as u32 - 1
            });
        }
        indices.shrink_to_fit();

        let mut mesh = Mesh { name: String::new(), primitive, vertices, indices };
        if attributes.normals.is_none() && primitive == Primitive::Triangles {
            shade_flat(&mut mesh);
        }
        let has_tangents = attributes.normals.is_some() && attributes.tangents.is_some();
        if let Some(map) = normal_map.filter(|_| !has_tangents) {
            let uv =
                |vertex: &Vertex| map.transform.transform_point2(vertex.uv[map.uv_set as usize]);
            mesh.generate_tangents_for(uv);
        }
        mesh.vertices.shrink_to_fit();
        Ok(Some(mesh))
    }
}

struct Attributes<'a> {
    positions: Accessor<'a>,
    normals: Option<Accessor<'a>>,
    tangents: Option<Accessor<'a>>,
    uv: [Option<Accessor<'a>>; 2],
    colors: Option<Accessor<'a>>,
}

impl<'a> Attributes<'a> {
    fn open(
        document: &'a Document,
        primitive: &json::mesh::Primitive,
        [first, second]: [u32; 2],
    ) -> Result<Option<Self>> {
        let Some(positions) = attribute(document, primitive, Semantic::Positions, 0)? else {
            return Ok(None);
        };
        let open = |semantic| attribute(document, primitive, semantic, positions.count);
        Ok(Some(Self {
            normals: open(Semantic::Normals)?,
            tangents: open(Semantic::Tangents)?,
            uv: [open(Semantic::TexCoords(first))?, open(Semantic::TexCoords(second))?],
            colors: open(Semantic::Colors(0))?,
            positions,
        }))
    }

    fn vertex(&self, index: usize) -> Vertex {
        let read = |accessor: &Option<Accessor>, defaults: Vec4| {
            accessor.as_ref().map_or(defaults, |it| it.floats(index, defaults.into()).into())
        };
        let position = self.positions.floats(index, [0.0; 3]).into();
        let plain = Vertex::new(position, read(&self.normals, Vec4::ZERO).truncate(), Vec2::ZERO);
        Vertex {
            tangent: read(&self.tangents, plain.tangent),
            uv: self.uv.each_ref().map(|set| read(set, Vec4::ZERO).truncate().truncate()),
            color: read(&self.colors, Vec4::ONE),
            ..plain
        }
    }
}

/// Gives each triangle vertices of its own, which face the way it does.
fn shade_flat(mesh: &mut Mesh) {
    let flat = |triangle: &[u32; 3]| {
        let corners = triangle.map(|index| mesh.vertices[index as usize]);
        let [a, b, c] = corners.map(|corner| corner.position);
        let edges = [b - a, c - a].map(Vec3::normalize_or_zero);
        let normal = edges[0].cross(edges[1]).normalize_or(Vec3::Z);
        let tangent = normal.any_orthonormal_vector().extend(1.0);
        corners.map(|corner| Vertex { normal, tangent, ..corner })
    };
    mesh.vertices = mesh.indices.as_chunks().0.iter().flat_map(flat).collect();
    mesh.indices = (0..mesh.vertices.len() as u32).collect();
}
