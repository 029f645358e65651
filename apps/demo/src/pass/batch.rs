//! Groups a scene's instances into draws.

use std::ops::Range;

use bytemuck::Pod;
use glam::Vec3;
use kiln_graph::prelude::*;

use super::layout::VertexData;
use super::{Coverage, MaterialFlags};
use crate::scene::{Bounds, Instance, MaterialId, Mesh, MeshId, Primitive, Scene};

/// Instances that one draw covers.
pub struct Batch {
    /// What its shader must do.
    pub flags: MaterialFlags,
    /// What its pipeline must do.
    pub raster: Raster,
    /// Its surface.
    pub material: MaterialId,
    /// Its places in the shaders' `instances`.
    pub instances: Range<u32>,
    /// A box that it never leaves, in world space.
    pub bounds: Bounds,
    pub(crate) mesh_id: MeshId,
    pub(super) mesh: GpuMesh,
}

impl Batch {
    /// The length of the shaders' `vertices`.
    pub fn vertex_count(&self) -> u32 {
        self.mesh.vertex_count
    }

    /// Binds `vertices`, for a draw that does not follow the mesh's indices.
    pub fn bind_vertices(&self, pass: &mut Pass) -> PassResult {
        pass.buffer("vertices", &self.mesh.vertices)
    }

    /// Draws every instance with the pipeline that is bound.
    pub fn draw(&self, pass: &mut Pass) -> PassResult {
        self.bind_vertices(pass)?;
        pass.index_buffer(&self.mesh.indices, IndexFormat::U32)?;
        pass.draw_indexed(0..self.mesh.index_count, 0, self.instances.clone())
    }
}

/// How a batch's primitives become fragments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Raster {
    /// Points, lines or triangles.
    pub primitive: Primitive,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Whether front faces are clockwise.
    pub mirrored: bool,
}

impl Raster {
    /// A description with this topology, culling and winding.
    pub fn describe(self, program: &Program) -> GraphicsPipelineDesc<Program> {
        let topology = match self.primitive {
            Primitive::Points => Topology::Points,
            Primitive::Lines => Topology::Lines,
            Primitive::Triangles => Topology::Triangles,
        };
        GraphicsPipelineDesc::new(program)
            .topology(topology)
            .cull(if self.double_sided { Cull::None } else { Cull::Back })
            .front_face(if self.mirrored {
                FrontFace::Clockwise
            } else {
                FrontFace::CounterClockwise
            })
    }
}

#[derive(Clone)]
pub(super) struct GpuMesh {
    vertices: Buffer,
    indices: Buffer,
    vertex_count: u32,
    index_count: u32,
    pub bounds: Bounds,
}

impl GpuMesh {
    pub(super) fn upload(gpu: &Gpu, mesh: &Mesh) -> anyhow::Result<Self> {
        let vertices: Vec<_> = mesh.vertices.iter().map(VertexData::from).collect();
        Ok(Self {
            vertices: static_buffer(gpu, &format!("{} vertices", mesh.name), &vertices)?,
            indices: static_buffer(gpu, &format!("{} indices", mesh.name), &mesh.indices)?,
            vertex_count: vertices.len() as u32,
            index_count: mesh.indices.len() as u32,
            bounds: mesh.bounds(),
        })
    }
}

/// What instances must share to be drawn together. Sorting by it keeps changes of state few.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct BatchKey {
    pub flags: MaterialFlags,
    pub raster: Raster,
    pub material: MaterialId,
    pub mesh: MeshId,
}

/// The instances of each draw. See-through ones stay apart, to be sorted by distance.
pub(super) fn group(scene: &Scene, has_bindless: bool) -> Vec<(BatchKey, Vec<Instance>)> {
    let key = |instance: &Instance| {
        let Instance { mesh, material, .. } = *instance;
        let raster = Raster {
            primitive: scene.meshes[mesh.0].primitive,
            double_sided: scene.materials[material.0].double_sided,
            mirrored: instance.is_mirrored(),
        };
        BatchKey {
            flags: MaterialFlags::new(&scene.materials[material.0], has_bindless),
            raster,
            material,
            mesh,
        }
    };
    let mut keyed: Vec<_> =
        scene.instances.iter().map(|instance| (key(instance), *instance)).collect();
    keyed.sort_by_key(|(key, _)| *key);
    let groups = keyed.chunk_by(|(a, _), (b, _)| a == b && a.flags.coverage != Coverage::Blend);
    groups
        .map(|group| (group[0].0, group.iter().map(|(_, instance)| *instance).collect()))
        .collect()
}

/// A box round everywhere that `instances` of a mesh ever go.
pub(super) fn reach(mesh: Bounds, instances: &[Instance]) -> Bounds {
    Bounds::around(instances.iter().flat_map(|instance| {
        let corners = mesh.corners().map(|corner| instance.transform.transform_point3(corner));
        let Some(spin) = instance.spin else { return corners };
        let radius = corners.iter().map(|corner| corner.distance(spin.center)).fold(0.0, f32::max);
        Bounds { min: spin.center - Vec3::splat(radius), max: spin.center + Vec3::splat(radius) }
            .corners()
    }))
}

/// A named buffer that holds `items`, or one zeroed item: a shader's array cannot be empty.
pub(crate) fn static_buffer<T: Pod>(gpu: &Gpu, name: &str, items: &[T]) -> anyhow::Result<Buffer> {
    let one = [T::zeroed()];
    let items = if items.is_empty() { &one } else { items };
    Ok(gpu.buffer_from(name, BufferKind::Static, items)?)
}

#[cfg(test)]
mod tests {
    use glam::Mat4;

    use super::*;
    use crate::scene::{Alpha, Material};

    #[test]
    fn like_instances_share_a_draw_unless_mirrored_or_see_through() {
        let mut scene = Scene::default();
        let mesh = scene.add_mesh(Mesh::default());
        let glass = scene.add_material(Material { alpha: Alpha::Blend, ..Material::default() });
        let steel = scene.add_material(Material::default());
        let mirror = Mat4::from_scale(Vec3::new(-1.0, 1.0, 1.0));
        let placed = [(steel, Mat4::IDENTITY), (glass, Mat4::IDENTITY), (steel, mirror)];
        let instances =
            placed.map(|(material, transform)| Instance::new(mesh, material, transform));
        scene.instances = instances.repeat(2);

        let draws = group(&scene, true);
        let draws: Vec<_> =
            draws.iter().map(|(key, all)| (key.material, key.raster.mirrored, all.len())).collect();
        assert_eq!(
            draws,
            [(steel, false, 2), (steel, true, 2), (glass, false, 1), (glass, false, 1)]
        );
    }
}
