//! Vertex and index buffers.

use std::ops::Range;

use ash::vk;

use crate::access::Access;
use crate::bind::{BoundSlice, OpenList};
use crate::cache::epoch::{Epoch, Pinned};
use crate::desc::{IndexFormat, StepRate};
use crate::error::{CommandError, Error, ResourceError, Result};
use crate::memory::{RawSpan, Storage};
use crate::pipeline::{DrawNeeds, VertexBufferNeed};
use crate::resource::Named;
use crate::track::ResourceUse;

/// Slots are bits of one word, and no device has more.
const SLOTS: usize = 32;

#[derive(Default)]
pub(super) struct Geometry {
    /// How many vertices, instances and indices the bound buffers hold.
    vertex_count: u32,
    instance_count: u32,
    index_count: u32,
    /// The address of the needs that the counts were worked out for.
    flushed_for: Option<usize>,
    /// The count of changes that each input's storage is current for.
    seen_changes: u64,
    indices: Option<(Input, IndexFormat)>,
    emitted_indices: Option<(vk::Buffer, u64, IndexFormat)>,
    uses: Vec<ResourceUse>,
    /// A bit for each entry of `vertices` that counts.
    bound: u32,
    vertices: [Option<Input>; SLOTS],
    /// What the command buffer holds, apart from the slots in `unsent`.
    buffers: [vk::Buffer; SLOTS],
    offsets: [u64; SLOTS],
    unsent: u32,
}

/// A slice with its buffer's storage. Finding that at once, and not at the draw, lets the cache
/// misses of a mesh's buffers overlap.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Input {
    slice: BoundSlice,
    storage: Pinned<Storage>,
}

impl Input {
    #[inline]
    pub(super) fn new(slice: BoundSlice, pin_end: Epoch) -> Self {
        Self { slice, storage: slice.storage(pin_end) }
    }

    #[inline]
    fn check_alignment(&self, what: &'static str, alignment: u32) -> Result<()> {
        let (name, start) = (self.slice.buffer.name(), self.slice.start);
        ResourceError::check_alignment(name, what, start, alignment.into())
    }

    /// Where its bytes are. If it needs barriers, it joins `uses`.
    #[inline(always)]
    fn span(
        &self,
        list: &mut OpenList<'_>,
        access: Access,
        uses: &mut Vec<ResourceUse>,
    ) -> Result<RawSpan> {
        let span = self.slice.span_in(&self.storage)?;
        if self.storage.is_tracked() {
            uses.push(ResourceUse::buffer(self.storage, access));
            list.note_uses(true);
        }
        // An empty slice may start at the very end, where Vulkan allows no binding.
        Ok(if span.size == 0 { self.storage.span().part(0, 0) } else { span })
    }
}

impl Geometry {
    pub(super) fn reset(&mut self) {
        (self.bound, self.indices, self.flushed_for) = (0, None, None);
    }

    pub(super) fn invalidate(&mut self) {
        (self.flushed_for, self.emitted_indices) = (None, None);
        (self.buffers, self.unsent) = Default::default();
    }

    /// Returns whether that changed anything.
    #[inline]
    pub(super) fn set_vertices(&mut self, slot: u32, vertices: Input) -> Result<bool> {
        CommandError::check_limit("the vertex buffer's slot", slot.into(), SLOTS as u32 - 1)?;
        let old = self.vertices[slot as usize].replace(vertices);
        let is_new = old != Some(vertices) || self.bound & 1 << slot == 0;
        self.bound |= 1 << slot;
        Ok(self.note_change(is_new))
    }

    /// Returns whether that changed anything.
    #[inline]
    pub(super) fn set_indices(&mut self, indices: Input, format: IndexFormat) -> Result<bool> {
        indices.check_alignment("the indices' offset", format.size())?;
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

    #[inline]
    pub(super) fn has_indices(&self) -> bool {
        self.indices.is_some()
    }

    pub(super) fn uses(&self) -> impl Iterator<Item = &ResourceUse> {
        self.uses.iter()
    }

    #[inline]
    pub(super) fn flush(
        &mut self,
        list: &mut OpenList<'_>,
        needs: &DrawNeeds,
        changes: u64,
    ) -> Result<()> {
        // All pipelines that read no vertex buffer have the same needs.
        let address =
            if needs.vertex_buffers.is_empty() { 0 } else { std::ptr::from_ref(needs).addr() };
        if self.seen_changes != changes {
            self.follow_changes(list.pin_end, changes);
        }
        if self.flushed_for != Some(address) {
            self.flushed_for = None;
            self.uses.clear();
            self.flush_vertices(list, needs)?;
            self.flush_indices(list)?;
            self.flushed_for = Some(address);
        }
        Ok(())
    }

    /// Any buffer may have swapped its storage.
    #[inline(never)]
    fn follow_changes(&mut self, pin_end: Epoch, changes: u64) {
        (self.seen_changes, self.flushed_for) = (changes, None);
        let slots =
            self.vertices.iter_mut().take((u32::BITS - self.bound.leading_zeros()) as usize);
        let vertices = slots.enumerate().filter(|(slot, _)| self.bound & 1 << slot != 0);
        let vertices = vertices.filter_map(|(_, input)| input.as_mut());
        for input in vertices.chain(self.indices.as_mut().map(|(input, _)| input)) {
            *input = Input::new(input.slice, pin_end);
        }
    }

    #[inline]
    fn flush_vertices(&mut self, list: &mut OpenList<'_>, needs: &DrawNeeds) -> Result<()> {
        (self.vertex_count, self.instance_count) = (u32::MAX, u32::MAX);
        for need in &needs.vertex_buffers {
            let slot = need.slot as usize;
            let input = match self.vertices.get(slot) {
                Some(Some(input)) if self.bound & 1 << slot != 0 => input,
                _ => return Err(no_vertex_buffer(needs, need.slot)),
            };
            input.check_alignment("the vertices' offset", need.alignment)?;
            let span = input.span(list, Access::VERTEX, &mut self.uses)?;
            let count = match need.step {
                StepRate::Vertex => &mut self.vertex_count,
                StepRate::Instance => &mut self.instance_count,
            };
            *count = elements(span.size, need).min(*count);
            let is_new = (self.buffers[slot], self.offsets[slot]) != (span.buffer, span.offset);
            (self.buffers[slot], self.offsets[slot]) = (span.buffer, span.offset);
            self.unsent |= u32::from(is_new) << slot;
        }
        // One call for each run of neighbouring slots.
        let mut unsent = u64::from(std::mem::take(&mut self.unsent));
        while unsent != 0 {
            let first = unsent.trailing_zeros();
            let run = first as usize..(first + (unsent >> first).trailing_ones()) as usize;
            unsent &= u64::MAX << run.end;
            let (buffers, offsets) = (&self.buffers[run.clone()], &self.offsets[run]);
            // SAFETY: the list is recording, the pipeline has these slots, and the pin keeps the buffers.
            unsafe { list.device().cmd_bind_vertex_buffers(list.raw, first, buffers, offsets) };
        }
        Ok(())
    }

    #[inline]
    fn flush_indices(&mut self, list: &mut OpenList<'_>) -> Result<()> {
        self.index_count = 0;
        let Some((ref input, format)) = self.indices else { return Ok(()) };
        let RawSpan { buffer, offset, size } = input.span(list, Access::INDEX, &mut self.uses)?;
        let (index_type, count) = match format {
            IndexFormat::U16 => (vk::IndexType::UINT16, size / 2),
            IndexFormat::U32 => (vk::IndexType::UINT32, size / 4),
            _ => return Err(ResourceError::unknown("index buffer", "format")),
        };
        self.index_count = count.try_into().unwrap_or(u32::MAX);
        if self.emitted_indices.replace((buffer, offset, format)) != Some((buffer, offset, format))
        {
            // SAFETY: the list is recording, the offset is aligned, and the pin keeps the buffer.
            unsafe { list.device().cmd_bind_index_buffer(list.raw, buffer, offset, index_type) };
        }
        Ok(())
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
