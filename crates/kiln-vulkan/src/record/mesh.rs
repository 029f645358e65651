//! Draws whose primitives come from mesh shaders.

use super::indirect::Records;
use super::pass::Pass;
use crate::error::{CommandError, Result};
use crate::resource::BufferSlice;

impl Pass<'_> {
    /// Runs this many workgroups of the pipeline's task shader, or with none of its mesh shader.
    ///
    /// It needs [`Capability::MeshShaders`](crate::Capability::MeshShaders).
    pub fn draw_mesh_tasks(&mut self, groups @ [x, y, z]: [u32; 3]) -> Result<()> {
        if !self.prepare_for(Records::Meshes, &[])? {
            return Ok(());
        }
        let has_task = self.scope.extras().mesh == Some(true);
        let limits = &self.defaults.device.capabilities().properties().mesh_shader;
        let (each, all) = match has_task {
            true => (limits.max_task_work_group_count, limits.max_task_work_group_total_count),
            false => (limits.max_mesh_work_group_count, limits.max_mesh_work_group_total_count),
        };
        for (count, limit) in groups.into_iter().zip(each) {
            CommandError::check_limit("the number of workgroups", count.into(), limit)?;
        }
        let total = groups.into_iter().map(u64::from).fold(1, u64::saturating_mul);
        CommandError::check_limit("the total number of workgroups", total, all)?;
        self.stats.draws += 1;
        let calls = &self.encoder.device.extensions().mesh_shader;
        // SAFETY: a mesh pipeline and all that it needs is bound, and the counts are in its limits.
        unsafe { calls.cmd_draw_mesh_tasks(self.encoder.list.raw, x, y, z) };
        Ok(())
    }

    /// Makes a mesh draw for each three `u32`s in `arguments`: its workgroups along x, y and z.
    pub fn draw_mesh_tasks_indirect<'b>(
        &mut self,
        arguments: impl Into<BufferSlice<'b>>,
    ) -> Result<()> {
        self.draw_each(Records::Meshes, arguments.into())
    }

    /// As [`draw_mesh_tasks_indirect`](Self::draw_mesh_tasks_indirect), but makes no more draws
    /// than the first `u32` of `count` says. It needs
    /// [`Capability::IndirectCount`](crate::Capability::IndirectCount).
    pub fn draw_mesh_tasks_indirect_count<'b>(
        &mut self,
        arguments: impl Into<BufferSlice<'b>>,
        count: impl Into<BufferSlice<'b>>,
    ) -> Result<()> {
        self.draw_counted(Records::Meshes, arguments.into(), count.into())
    }
}
