//! Draws whose arguments are in buffers.

use ash::vk;
use smallvec::SmallVec;

use super::draw::DrawKind;
use super::pass::Pass;
use crate::access::Access;
use crate::capability::Capability;
use crate::error::{CommandError, ResourceError, Result};
use crate::memory::RawSpan;
use crate::resource::BufferSlice;
use crate::track::ResourceUse;

/// What each record of arguments is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Records {
    Vertices,
    Indices,
    Meshes,
}

impl Records {
    fn stride(self) -> u32 {
        (match self {
            Self::Vertices => size_of::<vk::DrawIndirectCommand>(),
            Self::Indices => size_of::<vk::DrawIndexedIndirectCommand>(),
            Self::Meshes => size_of::<vk::DrawMeshTasksIndirectCommandEXT>(),
        }) as u32
    }
}

/// Those of a draw's buffers of arguments that need barriers.
type Uses = SmallVec<[ResourceUse; 2]>;

impl Pass<'_> {
    /// Makes a draw for each four `u32`s in `arguments`: the vertex count, instance count, first
    /// vertex and first instance.
    pub fn draw_indirect<'b>(&mut self, arguments: impl Into<BufferSlice<'b>>) -> Result<()> {
        self.draw_each(Records::Vertices, arguments.into())
    }

    /// Makes an indexed draw for each five words in `arguments`: the index count, instance count,
    /// first index, base vertex and first instance.
    pub fn draw_indexed_indirect<'b>(
        &mut self,
        arguments: impl Into<BufferSlice<'b>>,
    ) -> Result<()> {
        self.draw_each(Records::Indices, arguments.into())
    }

    /// As [`draw_indirect`](Self::draw_indirect), but makes no more draws than the first `u32` of
    /// `count` says. It needs [`Capability::IndirectCount`].
    pub fn draw_indirect_count<'b>(
        &mut self,
        arguments: impl Into<BufferSlice<'b>>,
        count: impl Into<BufferSlice<'b>>,
    ) -> Result<()> {
        self.draw_counted(Records::Vertices, arguments.into(), count.into())
    }

    /// As [`draw_indexed_indirect`](Self::draw_indexed_indirect), but makes no more draws than the
    /// first `u32` of `count` says. It needs [`Capability::IndirectCount`].
    pub fn draw_indexed_indirect_count<'b>(
        &mut self,
        arguments: impl Into<BufferSlice<'b>>,
        count: impl Into<BufferSlice<'b>>,
    ) -> Result<()> {
        self.draw_counted(Records::Indices, arguments.into(), count.into())
    }

    pub(super) fn draw_each(&mut self, records: Records, arguments: BufferSlice<'_>) -> Result<()> {
        let (mut uses, stride) = (Uses::new(), records.stride());
        let (span, count) = self.locate_records(arguments, stride, &mut uses)?;
        if !self.prepare_for(records, &uses)? {
            return Ok(());
        }
        let capabilities = self.defaults.device.capabilities();
        let at_once = match capabilities.has(Capability::MultiDrawIndirect) {
            true => capabilities.limits().max_draw_indirect_count.into(),
            false => 1,
        };
        for first in (0..count).step_by(at_once as usize) {
            // What one command's shaders write, the next must wait for.
            if first > 0 && !self.is_ready && !self.prepare_for(records, &uses)? {
                break;
            }
            let (offset, count) =
                (span.offset + first * u64::from(stride), at_once.min(count - first));
            self.stats.draws += count;
            let device = &self.encoder.device;
            let draw = match records {
                Records::Vertices => device.raw().fp_v1_0().cmd_draw_indirect,
                Records::Indices => device.raw().fp_v1_0().cmd_draw_indexed_indirect,
                Records::Meshes => {
                    device.extensions().mesh_shader.fp().cmd_draw_mesh_tasks_indirect_ext
                }
            };
            // SAFETY: all that the pipeline needs is bound, and the span holds these arguments.
            unsafe { draw(self.encoder.list.raw, span.buffer, offset, count as u32, stride) };
        }
        Ok(())
    }

    pub(super) fn draw_counted(
        &mut self,
        records: Records,
        arguments: BufferSlice<'_>,
        count: BufferSlice<'_>,
    ) -> Result<()> {
        let capabilities = self.defaults.device.capabilities();
        capabilities.require(&[Capability::IndirectCount])?;
        let (mut uses, stride) = (Uses::new(), records.stride());
        let (span, most) = self.locate_records(arguments, stride, &mut uses)?;
        let limit = capabilities.limits().max_draw_indirect_count;
        CommandError::check_limit("the number of records to draw from", most, limit)?;
        let counter = self.locate(count, "the count's offset", &mut uses)?;
        ResourceError::check_range(count.buffer.name(), "bytes of count", 0..4, counter.size)?;
        if self.prepare_for(records, &uses)? && most > 0 {
            self.stats.draws += 1;
            let device = &self.encoder.device;
            let draw = match records {
                Records::Vertices => device.raw().fp_v1_2().cmd_draw_indirect_count,
                Records::Indices => device.raw().fp_v1_2().cmd_draw_indexed_indirect_count,
                Records::Meshes => {
                    device.extensions().mesh_shader.fp().cmd_draw_mesh_tasks_indirect_count_ext
                }
            };
            let (list, RawSpan { buffer, offset, .. }) = (self.encoder.list.raw, span);
            // SAFETY: all that the pipeline needs is bound, and the spans hold the count and the
            // most records that it can choose.
            unsafe {
                draw(list, buffer, offset, counter.buffer, counter.offset, most as u32, stride)
            };
        }
        Ok(())
    }

    /// Returns whether to draw.
    pub(super) fn prepare_for(&mut self, records: Records, uses: &[ResourceUse]) -> Result<bool> {
        let mut kind = DrawKind::Vertices;
        if records == Records::Meshes {
            self.defaults.device.capabilities().require(&[Capability::MeshShaders])?;
            self.scope.extras();
            kind = DrawKind::Meshes;
        }
        let is_drawn = self.prepare_draw(kind, uses)?;
        if is_drawn && records == Records::Indices && !self.geometry.has_indices() {
            return Err(CommandError::NoIndexBuffer.into());
        }
        Ok(is_drawn)
    }

    /// Also returns how many records there are.
    fn locate_records(
        &self,
        arguments: BufferSlice<'_>,
        stride: u32,
        uses: &mut Uses,
    ) -> Result<(RawSpan, u64)> {
        let (span, stride) =
            (self.locate(arguments, "the arguments' offset", uses)?, stride.into());
        let name = arguments.buffer.name();
        ResourceError::check_alignment(name, "the arguments' size", span.size, stride)?;
        Ok((span, span.size / stride))
    }

    fn locate(
        &self,
        slice: BufferSlice<'_>,
        what: &'static str,
        uses: &mut Uses,
    ) -> Result<RawSpan> {
        // SAFETY: only this list is given the storage.
        let (storage, span) = unsafe { self.resolve(slice) }?;
        ResourceError::check_alignment(&storage.name, what, span.offset, 4)?;
        uses.extend(storage.is_tracked().then(|| ResourceUse::buffer(storage, Access::INDIRECT)));
        Ok(span)
    }
}
