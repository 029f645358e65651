//! Draws, and the state that only draws have.

use std::ops::{Deref, DerefMut, Range};

use ash::vk;

use super::commands::Commands;
use super::condition::Condition;
use super::draw::DrawKind;
use super::viewport::{Viewport, YAxis};
use crate::bind::{BindPoint, BoundSlice};
use crate::capability::Capability;
use crate::desc::{DepthBounds, IndexFormat, TargetDesc};
use crate::error::Result;
use crate::pipeline::GraphicsPipeline;
use crate::resource::BufferSlice;

/// Draws to one target, from [`Recorder::render`](super::Recorder::render).
///
/// It dereferences to [`Commands`], for bindings, dispatches and copies.
#[derive(Debug)]
pub struct Pass<'a> {
    commands: &'a mut Commands,
}

impl<'a> Pass<'a> {
    pub(super) fn new(commands: &'a mut Commands) -> Self {
        Self { commands }
    }

    /// The same pass for a shorter time, to hand to code that takes one by value.
    pub fn reborrow(&mut self) -> Pass<'_> {
        Pass::new(self.commands)
    }

    /// The target's width and height.
    pub fn size(&self) -> [u32; 2] {
        self.scope.attachments.size
    }

    /// The target's formats.
    pub fn target(&self) -> TargetDesc {
        self.target.as_ref().map(|target| target.desc().clone()).unwrap_or_default()
    }

    /// Chooses the pipeline of the following draws. The pass supplies the target half of its key.
    #[inline]
    pub fn bind(&mut self, pipeline: &GraphicsPipeline) -> Result<()> {
        // SAFETY: the list's pin is held, and the binder is reset when the list ends.
        unsafe { self.binder.select(pipeline) }?;
        self.last_bound = BindPoint::Graphics;
        self.follow_binder();
        Ok(())
    }

    /// Draws polygons as lines, whatever their pipelines say.
    #[inline]
    pub fn set_wireframe(&mut self, wireframe: bool) {
        self.binder.set_wireframe(wireframe);
        self.follow_binder();
    }

    /// Overrides the pipelines' stencil reference.
    #[inline]
    pub fn set_stencil_reference(&mut self, reference: u8) {
        self.binder.set_stencil_reference(Some(reference));
        self.follow_binder();
    }

    /// Overrides the depth bounds of those pipelines that test them.
    pub fn set_depth_bounds(&mut self, min: f32, max: f32) -> Result<()> {
        self.binder.set_depth_bounds(Some(DepthBounds::new(min, max)))?;
        self.follow_binder();
        Ok(())
    }

    /// Says whether the following draws may overlap, although they write the same storage.
    ///
    /// Otherwise each such draw ends rendering and waits for the one before. Allow it where they
    /// use atomics, or write different places. A resource that is newly bound still waits.
    pub fn set_overlapping_writes(&mut self, may_overlap: bool) {
        if std::mem::replace(&mut self.writes_may_overlap, may_overlap) && !may_overlap {
            self.must_track_again();
        }
    }

    #[inline]
    fn follow_binder(&mut self) {
        self.commands.is_ready &= !self.commands.binder.is_dirty();
    }

    /// Maps clip space to part of the target.
    pub fn set_viewport(&mut self, viewport: Viewport) -> Result<()> {
        self.set_viewports(&[viewport])
    }

    /// Sets the viewports that shaders choose among with `gl_ViewportIndex`.
    ///
    /// More than one need [`Capability::ViewportArrays`].
    pub fn set_viewports(&mut self, viewports: &[Viewport]) -> Result<()> {
        let Commands { is_ready, viewport, defaults, .. } = self.commands;
        *is_ready = false;
        viewport.set_viewports(viewports, defaults.device.capabilities())
    }

    /// Keeps draws inside a rectangle, measured from the top left and cut to the target.
    pub fn set_scissor(&mut self, origin: [u32; 2], size: [u32; 2]) {
        let whole = self.size();
        self.is_ready = false;
        self.viewport.set_scissor(origin, size, whole);
    }

    /// Gives each viewport a scissor of its own, as origin and size. The rest get the whole target.
    pub fn set_scissors(&mut self, scissors: &[([u32; 2], [u32; 2])]) -> Result<()> {
        let Commands { is_ready, viewport, defaults, scope, .. } = self.commands;
        *is_ready = false;
        viewport.set_scissors(scissors, scope.attachments.size, defaults.device.capabilities())
    }

    /// Sets which way clip space's Y axis points, for the rest of this pass.
    pub fn set_y_axis(&mut self, axis: YAxis) {
        self.is_ready = false;
        self.viewport.set_y_axis(axis);
    }

    /// Has the GPU skip the following draws while the first `u32` of `condition` is zero.
    ///
    /// Dispatches, copies and clears still happen. It needs
    /// [`Capability::ConditionalRendering`].
    pub fn set_condition<'b>(&mut self, condition: impl Into<BufferSlice<'b>>) -> Result<()> {
        self.draw_only_if(condition.into(), vk::ConditionalRenderingFlagsEXT::empty())
    }

    /// As [`set_condition`](Self::set_condition), but skips them unless it is zero.
    pub fn set_inverted_condition<'b>(
        &mut self,
        condition: impl Into<BufferSlice<'b>>,
    ) -> Result<()> {
        self.draw_only_if(condition.into(), vk::ConditionalRenderingFlagsEXT::INVERTED)
    }

    /// Lets the following draws happen regardless, as at the start of a pass.
    pub fn clear_condition(&mut self) {
        self.commands.scope.replace_condition(&self.commands.encoder, None);
    }

    fn draw_only_if(
        &mut self,
        slice: BufferSlice<'_>,
        flags: vk::ConditionalRenderingFlagsEXT,
    ) -> Result<()> {
        self.defaults.device.capabilities().require(&[Capability::ConditionalRendering])?;
        // SAFETY: the list's pin is held, and outlives the scope.
        let slice = unsafe { BoundSlice::new(self.gpu, slice) }?;
        let condition = Condition::new(slice, flags, self.pin_end)?;
        self.commands.scope.replace_condition(&self.commands.encoder, Some(condition));
        self.must_track_again();
        Ok(())
    }

    /// Binds the buffer that the pipeline's vertex layout number `slot` describes.
    #[inline(always)]
    pub fn vertex_buffer<'b>(
        &mut self,
        slot: u32,
        vertices: impl Into<BufferSlice<'b>>,
    ) -> Result<()> {
        // SAFETY: the list's pin is held, and outlives the bindings.
        let slice = unsafe { BoundSlice::new(self.gpu, vertices.into()) }?;
        let Commands { is_ready, geometry, pin_end, .. } = self.commands;
        *is_ready &= !geometry.set_vertices(slot, slice, *pin_end)?;
        Ok(())
    }

    /// Binds the indices of indexed draws.
    #[inline(always)]
    pub fn index_buffer<'b>(
        &mut self,
        indices: impl Into<BufferSlice<'b>>,
        format: IndexFormat,
    ) -> Result<()> {
        // SAFETY: the list's pin is held, and outlives the bindings.
        let slice = unsafe { BoundSlice::new(self.gpu, indices.into()) }?;
        let Commands { is_ready, geometry, pin_end, .. } = self.commands;
        *is_ready &= !geometry.set_indices(slice, format, *pin_end)?;
        Ok(())
    }

    /// Draws `vertices`, once for each of `instances`.
    #[inline]
    pub fn draw(&mut self, vertices: Range<u32>, instances: Range<u32>) -> Result<()> {
        if self.before_draw()? {
            self.geometry.check_draw(&vertices, &instances)?;
            let (device, list) = self.count_draws(1);
            let counts = (vertices.len() as u32, instances.len() as u32);
            // SAFETY: all that the pipeline needs is bound, and the buffers hold both ranges.
            unsafe { device.cmd_draw(list, counts.0, counts.1, vertices.start, instances.start) };
        }
        Ok(())
    }

    /// Draws the vertices at `indices`, each plus `base_vertex`, once for each of `instances`.
    #[inline]
    pub fn draw_indexed(
        &mut self,
        indices: Range<u32>,
        base_vertex: i32,
        instances: Range<u32>,
    ) -> Result<()> {
        if self.before_draw()? {
            self.geometry.check_indexed_draw(&indices, &instances)?;
            let (device, list) = self.count_draws(1);
            let (count, first) = (indices.len() as u32, indices.start);
            // SAFETY: all that the pipeline needs is bound, and the buffers hold both ranges.
            unsafe {
                let instance_count = instances.len() as u32;
                device.cmd_draw_indexed(
                    list,
                    count,
                    instance_count,
                    first,
                    base_vertex,
                    instances.start,
                );
            }
        }
        Ok(())
    }

    /// Binds everything as for a draw, and lends the command buffer for one that Kiln does not
    /// wrap. It must not end rendering, and may change any bound state.
    pub fn draw_raw(&mut self, record: impl FnOnce(&ash::Device, vk::CommandBuffer)) -> Result<()> {
        if self.prepare_draw(DrawKind::Raw, &[])? {
            self.forget_emitted();
            let (device, list) = self.count_draws(1);
            record(device, list);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn count_draws(&mut self, count: u64) -> (&ash::Device, vk::CommandBuffer) {
        self.stats.draws += count;
        (self.encoder.device.raw(), self.encoder.list.raw)
    }
}

impl Deref for Pass<'_> {
    type Target = Commands;

    #[inline]
    fn deref(&self) -> &Commands {
        self.commands
    }
}

impl DerefMut for Pass<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Commands {
        self.commands
    }
}
