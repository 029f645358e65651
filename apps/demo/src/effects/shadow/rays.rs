//! Shadows from ray queries: a structure for each mesh, and one that places them all.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use kiln_graph::prelude::*;
use kiln_graph::vulkan::{
    AccelerationStructure, StructureBuild, StructureDesc, StructureGeometry, StructureInstance,
};

use super::lamp::Lamp;
use crate::pass::Setup;
use crate::scene::{Alpha, Instance, Mesh, Primitive};

pub(super) struct Rays {
    /// Those that cast, each with its mesh's structure.
    objects: Vec<(Instance, AccelerationStructure)>,
    pub scene: AccelerationStructure,
    lookup: Lookup,
}

/// `Shadows` in `shadow_trace.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Lookup {
    lamp: Vec3,
    lamp_near: f32,
    to_sun: Vec3,
    mask: u32,
}

impl Rays {
    pub(super) fn new(
        &Setup { gpu, scene, .. }: &Setup,
        to_sun: Vec3,
        lamp: Option<&Lamp>,
    ) -> Result<Self> {
        let mut recorder = gpu.recorder()?;
        let meshes = scene.meshes.iter().map(|mesh| build_mesh(gpu, &mut recorder, mesh));
        let meshes = meshes.collect::<Result<Vec<_>>>()?;
        let casts = |object: &&Instance| scene.materials[object.material.0].alpha != Alpha::Blend;
        let with_mesh = |object: &Instance| Some((*object, meshes[object.mesh.0].clone()?));
        let objects: Vec<_> = scene.instances.iter().filter(casts).filter_map(with_mesh).collect();

        let desc = StructureDesc::top_level(objects.len().max(1) as u32).refittable();
        let (lamp, lamp_near) = lamp.map_or((Vec3::ZERO, 0.0), |lamp| (lamp.position, lamp.near));
        let rays = Self {
            scene: gpu.acceleration_structure(desc.name("shadow casters"))?,
            objects,
            lookup: Lookup { lamp, lamp_near, to_sun, mask: 0 },
        };
        recorder.build_structures(&[StructureBuild::new(&rays.scene, &rays.placed(0.0))])?;
        recorder.submit()?;
        Ok(rays)
    }

    /// Moves the objects that spin.
    pub(super) fn add_refit<'a>(&'a self, graph: &mut FrameGraph<'a>, time: f32) {
        if self.objects.iter().any(|(object, _)| object.spin.is_some()) {
            graph.pass("refit casters").build(&self.scene).dispatch(move |pass| {
                pass.build_structures(&[
                    StructureBuild::new(&self.scene, &self.placed(time)).refit()
                ])
            });
        }
    }

    pub(super) fn bind(&self, pass: &mut DrawPass, is_on: bool) -> PassResult {
        pass.uniform(8, &Lookup { mask: if is_on { 0xFF } else { 0 }, ..self.lookup })?;
        pass.structure(9, &self.scene)
    }

    fn placed(&self, time: f32) -> Vec<StructureInstance<'_>> {
        let rows =
            |object: &Instance| [0, 1, 2].map(|row| object.transform_at(time).row(row).into());
        let objects = self.objects.iter();
        objects.map(|(object, mesh)| StructureInstance::new(mesh).transform(rows(object))).collect()
    }
}

/// `None` if it has no triangle.
fn build_mesh(
    gpu: &Gpu,
    recorder: &mut Recorder,
    mesh: &Mesh,
) -> Result<Option<AccelerationStructure>> {
    let indices = &mesh.indices[..mesh.indices.len() / 3 * 3];
    if mesh.primitive != Primitive::Triangles || indices.is_empty() {
        return Ok(None);
    }
    let positions: Vec<_> = mesh.vertices.iter().map(|vertex| vertex.position).collect();
    let positions = gpu.buffer_from("positions", BufferKind::Static, &positions)?;
    let indices = gpu.buffer_from("indices", BufferKind::Static, indices)?;
    let triangles =
        StructureGeometry::triangles(&positions, VertexFormat::Float32x3, size_of::<Vec3>() as u32);
    let geometry = [triangles.indices(&indices, IndexFormat::U32)];
    let structure =
        gpu.acceleration_structure(StructureDesc::bottom_level(&geometry).name(&mesh.name))?;
    recorder.build_structures(&[StructureBuild::new(&structure, &geometry)])?;
    Ok(Some(structure))
}
