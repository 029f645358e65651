//! Vertex and index buffers.

use std::ops::Range;

use ash::vk;

use super::CommandError;
use crate::desc::{IndexFormat, StepRate};
use crate::descriptor::{BoundSlice, Sink};
use crate::resource::{Named, ResourceError};
use crate::sync::Use;
use crate::{Access, DrawNeeds, Error, RawSpan, Result, VertexBufferNeed};

/// Slots are bits of one word, and no device has more.
const SLOTS: usize = 32;

#[derive(Default)]
pub(super) struct Geometry {
    /// How many vertices, instances and indices the bound buffers hold.
    vertex_count: u32,
    instance_count: u32,
    index_count: u32,
    /// The address of the needs and the count of changes that the counts were worked out for.
    flushed_for: Option<(usize, u64)>,
    indices: Option<(BoundSlice, IndexFormat)>,
    emitted_indices: Option<(vk::Buffer, u64, IndexFormat)>,
    uses: Vec<Use>,
    /// A bit for each entry of `vertices` that counts.
    bound: u32,
    vertices: [Option<BoundSlice>; SLOTS],
    emitted_buffers: [vk::Buffer; SLOTS],
    emitted_offsets: [u64; SLOTS],
}

impl Geometry {
    pub(super) fn reset(&mut self) {
        (self.bound, self.indices, self.flushed_for) = (0, None, None);
    }

    pub(super) fn invalidate(&mut self) {
        (self.flushed_for, self.emitted_indices) = (None, None);
        self.emitted_buffers = Default::default();
    }

    /// Returns whether that changed anything.
    #[inline]
    pub(super) fn set_vertices(&mut self, slot: u32, vertices: BoundSlice) -> Result<bool> {
        CommandError::check_limit("the vertex buffer's slot", slot.into(), SLOTS as u32 - 1)?;
        let old = self.vertices[slot as usize].replace(vertices);
        let is_new = old != Some(vertices) || self.bound & 1 << slot == 0;
        self.bound |= 1 << slot;
        Ok(self.note_change(is_new))
    }

    /// Returns whether that changed anything.
    #[inline]
    pub(super) fn set_indices(&mut self, indices: BoundSlice, format: IndexFormat) -> Result<bool> {
        let (name, size) = (indices.buffer.name(), format.size().into());
        ResourceError::check_alignment(name, "the indices' offset", indices.start, size)?;
        let is_new = self.indices.replace((indices, format)) != Some((indices, format));
        Ok(self.note_change(is_new))
    }

    #[inline]
    fn note_change(&mut self, is_new: bool) -> bool {
        if is_new {
            self.flushed_for = None;
        }
        is_new
    }

    pub(super) fn has_indices(&self) -> bool {
        self.indices.is_some()
    }

    pub(super) fn uses(&self) -> impl Iterator<Item = &Use> {
        self.uses.iter()
    }

    #[inline]
    pub(super) fn flush(
        &mut self,
        sink: &mut Sink<'_>,
        needs: &DrawNeeds,
        changes: u64,
    ) -> Result<()> {
        // All pipelines that read no vertex buffer have the same needs.
        let address =
            if needs.vertex_buffers.is_empty() { 0 } else { std::ptr::from_ref(needs).addr() };
        if self.flushed_for != Some((address, changes)) {
            self.flushed_for = None;
            self.uses.clear();
            self.flush_vertices(sink, needs)?;
            self.flush_indices(sink)?;
            self.flushed_for = Some((address, changes));
        }
        Ok(())
    }

    fn flush_vertices(&mut self, sink: &mut Sink<'_>, needs: &DrawNeeds) -> Result<()> {
        (self.vertex_count, self.instance_count) = (u32::MAX, u32::MAX);
        let mut changed = 0_u64;
        let resolved = needs.vertex_buffers.iter().try_for_each(|need| {
            let slot = need.slot as usize;
            let bound =
                self.vertices.get(slot).copied().flatten().filter(|_| self.bound & 1 << slot != 0);
            let slice = bound.ok_or_else(|| no_vertex_buffer(needs, need.slot))?;
            let alignment = need.alignment.into();
            ResourceError::check_alignment(
                slice.buffer.name(),
                "the vertices' offset",
                slice.start,
                alignment,
            )?;
            let span = self.resolve(sink, slice, Access::VERTEX)?;
            let count = match need.step {
                StepRate::Vertex => &mut self.vertex_count,
                _ => &mut self.instance_count,
            };
            *count = elements(span.size, need).min(*count);
            if (self.emitted_buffers[slot], self.emitted_offsets[slot])
                != (span.buffer, span.offset)
            {
                (self.emitted_buffers[slot], self.emitted_offsets[slot]) =
                    (span.buffer, span.offset);
                changed |= 1 << slot;
            }
            Ok(())
        });
        // One call for each run of neighbouring slots.
        while changed != 0 {
            let first = changed.trailing_zeros();
            let run = first as usize..(first + (changed >> first).trailing_ones()) as usize;
            changed &= u64::MAX << run.end;
            let (buffers, offsets) =
                (&self.emitted_buffers[run.clone()], &self.emitted_offsets[run]);
            // SAFETY: the list is recording, the pipeline has these slots, and the pin keeps the buffers.
            unsafe { sink.device().cmd_bind_vertex_buffers(sink.list, first, buffers, offsets) };
        }
        resolved
    }

    fn flush_indices(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        self.index_count = 0;
        let Some((slice, format)) = self.indices else { return Ok(()) };
        let RawSpan { buffer, offset, size } = self.resolve(sink, slice, Access::INDEX)?;
        let (index_type, count) = match format {
            IndexFormat::U16 => (vk::IndexType::UINT16, size / 2),
            _ => (vk::IndexType::UINT32, size / 4),
        };
        self.index_count = count.try_into().unwrap_or(u32::MAX);
        if self.emitted_indices.replace((buffer, offset, format)) != Some((buffer, offset, format))
        {
            // SAFETY: the list is recording, the offset is aligned, and the pin keeps the buffer.
            unsafe { sink.device().cmd_bind_index_buffer(sink.list, buffer, offset, index_type) };
        }
        Ok(())
    }

    #[inline]
    fn resolve(
        &mut self,
        sink: &mut Sink<'_>,
        slice: BoundSlice,
        access: Access,
    ) -> Result<RawSpan> {
        let (storage, span) = slice.resolve(sink.pin_end)?;
        if storage.is_tracked() {
            self.uses.push(Use::buffer(storage, access));
            *sink.must_track = true;
        }
        // An empty slice may start at the very end, where Vulkan allows no binding.
        Ok(if span.size == 0 { storage.span().part(0, 0) } else { span })
    }

    #[inline]
    pub(super) fn check_draw(&self, vertices: &Range<u32>, instances: &Range<u32>) -> Result<()> {
        check("vertices", vertices, self.vertex_count)?;
        check("instances", instances, self.instance_count)
    }

    #[inline]
    pub(super) fn check_indexed_draw(
        &self,
        indices: &Range<u32>,
        instances: &Range<u32>,
    ) -> Result<()> {
        if !self.has_indices() {
            return Err(CommandError::NoIndexBuffer.into());
        }
        check("indices", indices, self.index_count)?;
        check("instances", instances, self.instance_count)
    }
}

/// How many whole elements `size` bytes hold.
#[inline]
fn elements(size: u64, need: &VertexBufferNeed) -> u32 {
    let Some(spare) = size.checked_sub(need.extent.into()) else { return 0 };
    let spare = u32::try_from(spare).unwrap_or(u32::MAX);
    spare.checked_div(need.stride).map_or(u32::MAX, |more| more.saturating_add(1))
}

#[inline]
fn check(unit: &'static str, range: &Range<u32>, available: u32) -> Result<()> {
    if range.start <= range.end && range.end <= available {
        return Ok(());
    }
    Err(out_of_range(unit, range.clone(), available))
}

#[cold]
fn out_of_range(unit: &'static str, range: Range<u32>, available: u32) -> Error {
    CommandError::DrawOutOfRange { unit, range, available }.into()
}

#[cold]
fn no_vertex_buffer(needs: &DrawNeeds, slot: u32) -> Error {
    CommandError::NoVertexBuffer { program: needs.program.name().into(), slot }.into()
}
