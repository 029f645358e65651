//! Whether a device can run the workgroups of compute, task and mesh shaders.
//!
//! Constants can size a workgroup and its memory, so each program here is at a pipeline's own.

use super::subject::Subject;
use crate::desc::ShaderStage;
use crate::device::Device;
use crate::error::Result;
use crate::shader::{Module, Reflection, ShaderProgram};

struct WorkgroupLimits {
    size: [u32; 3],
    invocations: u32,
    memory: u32,
}

pub(in crate::pipeline) fn compute(
    device: &Device,
    name: &str,
    shader: &ShaderProgram,
) -> Result<()> {
    let Some(module) = shader.module(ShaderStage::Compute) else { return Ok(()) };
    let limits = device.capabilities().limits();
    let limits = WorkgroupLimits {
        size: limits.max_compute_work_group_size,
        invocations: limits.max_compute_work_group_invocations,
        memory: limits.max_compute_shared_memory_size,
    };
    limits.check(Subject(&name), module.reflection())
}

pub(super) fn mesh_stages(
    device: &Device,
    subject: Subject<'_>,
    shader: &ShaderProgram,
) -> Result<()> {
    let has = &device.capabilities().properties().mesh_shader;
    if let Some(task) = shader.module(ShaderStage::Task).map(Module::reflection) {
        let subject = Subject(&format_args!("{} (task stage)", subject.0));
        let limits = WorkgroupLimits {
            size: has.max_task_work_group_size,
            invocations: has.max_task_work_group_invocations,
            memory: has.max_task_shared_memory_size,
        };
        limits.check(subject, task)?;
        subject.limit("the size of its payload", task.task_payload, has.max_task_payload_size)?;
        payload_and_memory(subject, task, has.max_task_payload_and_shared_memory_size)?;
    }
    if let Some(mesh) = shader.module(ShaderStage::Mesh).map(Module::reflection) {
        let subject = Subject(&format_args!("{} (mesh stage)", subject.0));
        let limits = WorkgroupLimits {
            size: has.max_mesh_work_group_size,
            invocations: has.max_mesh_work_group_invocations,
            memory: has.max_mesh_shared_memory_size,
        };
        limits.check(subject, mesh)?;
        payload_and_memory(subject, mesh, has.max_mesh_payload_and_shared_memory_size)?;
        let [vertices, primitives] =
            [mesh.output_vertices, mesh.output_primitives].map(Option::unwrap_or_default);
        subject.limit("max_vertices", vertices, has.max_mesh_output_vertices)?;
        subject.limit("max_primitives", primitives, has.max_mesh_output_primitives)?;

        // Each location takes 16 bytes, and so does the position.
        let bytes = |per_primitive, built_in: usize, count: u32, granularity: u32| {
            let mut locations =
                Vec::from_iter(mesh.outputs.iter().filter(|it| it.per_primitive == per_primitive));
            locations.dedup_by_key(|it| it.location);
            16 * (locations.len() + built_in) as u64
                * u64::from(count.next_multiple_of(granularity.max(1)))
        };
        let outputs = bytes(false, 1, vertices, has.mesh_output_per_vertex_granularity)
            + bytes(true, 0, primitives, has.mesh_output_per_primitive_granularity);
        subject.limit("the size of its outputs", outputs, has.max_mesh_output_memory_size)?;
        subject.limit(
            "the size of its payload and outputs",
            outputs + mesh.task_payload,
            has.max_mesh_payload_and_output_memory_size,
        )?;
    }
    Ok(())
}

fn payload_and_memory(subject: Subject<'_>, stage: &Reflection, limit: u32) -> Result<()> {
    let bytes = stage.task_payload.saturating_add(stage.workgroup_memory);
    subject.limit("the size of its payload and workgroup memory", bytes, limit)
}

impl WorkgroupLimits {
    fn check(&self, subject: Subject<'_>, stage: &Reflection) -> Result<()> {
        subject.limit("the size of its workgroup memory", stage.workgroup_memory, self.memory)?;
        let mut invocations = 1_u64;
        for (axis, size) in stage.workgroup_size.into_iter().flatten().enumerate() {
            let field = format_args!("workgroup_size[{axis}]");
            subject.supports(field, "an empty workgroup", size > 0)?;
            subject.limit(field, size, self.size[axis])?;
            invocations = invocations.saturating_mul(size.into());
        }
        subject.limit("the number of invocations in a workgroup", invocations, self.invocations)
    }
}
