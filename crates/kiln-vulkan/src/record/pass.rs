//! Draws, and the state that only draws have.

use std::ops::{Deref, DerefMut, Range};

use ash::vk;

use super::commands::Commands;
use super::viewport::Viewport;
use crate::access::Access;
use crate::bind::{BindPoint, BoundSlice};
use crate::capability::Capability;
use crate::desc::{IndexFormat, TargetDesc};
use crate::error::{CommandError, ResourceError, Result};
use crate::pipeline::GraphicsPipeline;
use crate::resource::BufferSlice;
use crate::track::ResourceUse;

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

    /// Maps clip space, where Y points up, to part of the target.
    pub fn set_viewport(&mut self, viewport: Viewport) -> Result<()> {
        let commands = &mut *self.commands;
        commands.is_ready = false;
        commands.viewport.set_viewport(viewport, commands.defaults.device.capabilities().limits())
    }

    /// Keeps draws inside a rectangle, measured from the top left and cut to the target.
    pub fn set_scissor(&mut self, origin: [u32; 2], size: [u32; 2]) {
        let whole = self.size();
        self.is_ready = false;
        self.viewport.set_scissor(origin, size, whole);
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

    /// Makes a draw for each four `u32`s in `arguments`: the vertex count, instance count, first
    /// vertex and first instance.
    pub fn draw_indirect<'b>(&mut self, arguments: impl Into<BufferSlice<'b>>) -> Result<()> {
        self.draw_from(arguments.into(), false)
    }

    /// Makes an indexed draw for each five words in `arguments`: the index count, instance count,
    /// first index, base vertex and first instance.
    pub fn draw_indexed_indirect<'b>(
        &mut self,
        arguments: impl Into<BufferSlice<'b>>,
    ) -> Result<()> {
        self.draw_from(arguments.into(), true)
    }

    fn draw_from(&mut self, arguments: BufferSlice<'_>, is_indexed: bool) -> Result<()> {
        let (stride, draw): (_, unsafe fn(&ash::Device, _, _, _, _, _)) = match is_indexed {
            true => (
                size_of::<vk::DrawIndexedIndirectCommand>(),
                ash::Device::cmd_draw_indexed_indirect,
            ),
            false => (size_of::<vk::DrawIndirectCommand>(), ash::Device::cmd_draw_indirect),
        };
        // SAFETY: only this list is given the storage.
        let (stride, (storage, span)) = (stride as u64, unsafe { self.resolve(arguments) }?);
        ResourceError::check_alignment(&storage.name, "the arguments' offset", span.offset, 4)?;
        ResourceError::check_alignment(&storage.name, "the arguments' size", span.size, stride)?;
        let tracked = storage.is_tracked().then(|| ResourceUse::buffer(storage, Access::INDIRECT));
        if !self.prepare_draw(tracked.as_ref())? {
            return Ok(());
        }
        if is_indexed && !self.geometry.has_indices() {
            return Err(CommandError::NoIndexBuffer.into());
        }
        let capabilities = self.defaults.device.capabilities();
        let at_once = match capabilities.has(Capability::MultiDrawIndirect) {
            true => capabilities.limits().max_draw_indirect_count.into(),
            false => 1,
        };
        let count = span.size / stride;
        for first in (0..count).step_by(at_once as usize) {
            let (offset, count) = (span.offset + first * stride, (count - first).min(at_once));
            // What one command's shaders write, the next must wait for.
            if first > 0 && !self.untracked.is_empty() && !self.prepare_draw(tracked.as_ref())? {
                break;
            }
            let (device, list) = self.count_draws(count);
            // SAFETY: all that the pipeline needs is bound, and the span holds these arguments.
            unsafe { draw(device, list, span.buffer, offset, count as u32, stride as u32) };
        }
        Ok(())
    }

    /// Binds everything as for a draw, and lends the command buffer for one that Kiln does not
    /// wrap. It must not end rendering, and may change any bound state.
    pub fn draw_raw(&mut self, record: impl FnOnce(&ash::Device, vk::CommandBuffer)) -> Result<()> {
        if self.before_draw()? {
            self.forget_emitted();
            let (device, list) = self.count_draws(1);
            record(device, list);
        }
        Ok(())
    }

    #[inline]
    fn count_draws(&mut self, count: u64) -> (&ash::Device, vk::CommandBuffer) {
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
