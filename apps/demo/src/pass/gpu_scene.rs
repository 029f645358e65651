//! A scene's buffers and textures, and the set of bindings that every pass shares.

use anyhow::Result;
use glam::Vec3;
use kiln_graph::prelude::*;

use super::batch::{self, Batch, BatchKey, GpuMesh, static_buffer};
use super::layout::{FrameData, InstanceData, LightData};
use super::materials::Materials;
use crate::scene::{Camera, Environment, Instance, Scene};

/// A [`Scene`] on a device.
pub struct GpuScene {
    batches: Vec<Batch>,
    /// In the order of the shaders' `instances`.
    instances: Vec<Instance>,
    /// Those that spin, in the order of the shaders' `movers`.
    movers: Vec<Instance>,
    materials: Materials,
    environment: Environment,
    light_count: u32,
    frame_buffer: Buffer,
    mover_buffer: Buffer,
    globals: BindSet,
}

impl GpuScene {
    /// Starts the uploads. Draws that follow wait for them by themselves.
    pub fn upload(gpu: &Gpu, scene: &Scene) -> Result<Self> {
        let materials = Materials::upload(gpu, scene)?;
        let meshes = scene.meshes.iter().map(|mesh| GpuMesh::upload(gpu, mesh));
        let meshes = meshes.collect::<Result<Vec<_>>>()?;

        let (mut batches, mut instances) = (Vec::new(), Vec::new());
        for (BatchKey { flags, raster, material, mesh }, group) in
            batch::group(scene, materials.is_bindless())
        {
            let first = instances.len() as u32;
            batches.push(Batch {
                flags,
                raster,
                material,
                instances: first..first + group.len() as u32,
                bounds: batch::reach(meshes[mesh.0].bounds, &group),
                mesh_id: mesh,
                mesh: meshes[mesh.0].clone(),
            });
            instances.extend(group);
        }

        let frame_buffer = gpu.buffer(
            BufferDesc::new(BufferKind::Stream, size_of::<FrameData>() as u64).name("frame"),
        )?;
        let (mut poses, mut movers) = (pose(&instances, 0.0), Vec::new());
        for (pose, instance) in poses.iter_mut().zip(&instances) {
            if instance.spin.is_some() {
                movers.push(*instance);
                pose.mover = movers.len() as u32;
            }
        }
        let mover_buffer = static_buffer(gpu, "movers", &pose(&movers, 0.0))?;
        let globals = gpu.bind_set("globals");
        globals.buffer(0, &frame_buffer)?;
        globals.buffer(1, &static_buffer(gpu, "instances", &poses)?)?;
        globals.buffer(2, &static_buffer(gpu, "lights", &LightData::all(&scene.lights))?)?;
        globals.buffer(3, &mover_buffer)?;

        let (environment, light_count) = (scene.environment, scene.lights.len() as u32);
        Ok(Self {
            batches,
            instances,
            movers,
            materials,
            environment,
            light_count,
            frame_buffer,
            mover_buffer,
            globals,
        })
    }

    /// Moves the camera and the instances. Frames in flight keep what they were drawn with.
    pub fn update(&self, camera: &Camera, size: [u32; 2], time: f32) -> Result<()> {
        self.frame_buffer.write(&[FrameData::new(
            camera,
            size,
            time,
            self.environment,
            self.light_count,
        )])?;
        if !self.movers.is_empty() {
            self.mover_buffer.write(&pose(&self.movers, time))?;
        }
        Ok(())
    }

    /// Every draw, with those that share a pipeline side by side.
    pub fn batches(&self) -> &[Batch] {
        &self.batches
    }

    /// How many objects there are.
    pub fn object_count(&self) -> usize {
        self.instances.len()
    }

    /// A buffer of every material, for shaders that choose their own.
    pub(crate) fn upload_materials(&self, gpu: &Gpu) -> Result<Buffer> {
        static_buffer(gpu, "materials", &self.materials.data)
    }

    /// Binds the frame's globals as group 1.
    pub(crate) fn bind_globals(&self, commands: &mut Commands) -> PassResult {
        commands.set(1, &self.globals)
    }

    /// Binds the frame's globals as group 1 and the bindless table as group 2.
    pub fn bind(&self, pass: &mut Pass) -> PassResult {
        self.bind_globals(pass)?;
        self.materials.bind_table(pass)
    }

    /// Binds a batch's material for `material.wgsl`, with its maps unless they are in the table.
    pub fn bind_material(&self, pass: &mut Pass, batch: &Batch) -> PassResult {
        self.materials.bind(pass, batch.material, batch.flags)
    }

    /// Draws a batch with one of `mesh.wgsl`'s pipelines.
    pub(crate) fn draw(
        &self,
        pass: &mut Pass,
        batch: &Batch,
        pipeline: &GraphicsPipeline,
    ) -> PassResult {
        pass.bind(pipeline)?;
        self.bind_material(pass, batch)?;
        batch.draw(pass)
    }

    /// The middle of a batch's first instance at `time`.
    pub(crate) fn center(&self, batch: &Batch, time: f32) -> Vec3 {
        let instance = &self.instances[batch.instances.start as usize];
        instance.transform_at(time).transform_point3(batch.mesh.bounds.center())
    }
}

fn pose(instances: &[Instance], time: f32) -> Vec<InstanceData> {
    instances.iter().map(|instance| InstanceData::new(instance, time)).collect()
}
