//! Vertex and index buffers.

use std::ops::Range;

use ash::vk;

use crate::access::Access;
use crate::bind::{BoundSlice, OpenList};
use crate::cache::epoch::{Epoch, Pinned};
use crate::desc::{IndexFormat, StepRate};
use crate::device::Device;
use crate::error::{CommandError, Error, ResourceError, Result};
use crate::memory::{RawSpan, Storage};
use crate::pipeline::{DrawNeeds, VertexBufferNeed};
use crate::track::ResourceUse;

/// Slots are bits of one word, and no device has more.
const SLOTS: usize = 32;

/// Buffers are located as they are bound, and not at the draw, so that the cache misses of a mesh's
/// buffers overlap. Whatever is unusual about one is left for the draw to look into.
#[derive(Default)]
pub(super) struct Geometry {
    /// Whether the counts and the command buffer agree with what is bound.
    is_flushed: bool,
    /// Robust access must stop at the end of a slice, since slices share Vulkan buffers.
    binds_sizes: bool,
    /// How many vertices, instances and indices the bound buffers hold.
    vertex_count: u32,
    instance_count: u32,
    index_count: u32,
    /// The address of the pipeline's [`VertexBufferNeed`]s.
    needs: usize,
    /// A bit for each slot: that has a buffer; whose input is also plain; and that the command
    /// buffer lacks.
    bound: u32,
    plain: u32,
    unsent: u32,
    indices: Option<(Input, IndexFormat)>,
    emitted_indices: Option<(vk::Buffer, u64, IndexFormat)>,
    uses: Vec<ResourceUse>,
    vertices: [Option<Input>; SLOTS],
    /// Side by side, as Vulkan takes them.
    buffers: [vk::Buffer; SLOTS],
    offsets: [u64; SLOTS],
}

/// A slice, and where it is.
#[derive(Clone, Copy)]
struct Input {
    slice: BoundSlice,
    storage: Pinned<Storage>,
    span: RawSpan,
}

impl Input {
    /// Also returns whether it is *plain*: within its buffer, not empty, and in need of no barrier.
    #[inline(always)]
    fn locate(slice: BoundSlice, pin_end: Epoch) -> (Self, bool) {
        let storage = slice.storage(pin_end);
        let (span, is_plain) = match slice.try_span_in(&storage) {
            Some(span) if span.size > 0 => (span, !storage.is_tracked()),
            // An empty slice may start at the very end, where Vulkan allows no binding.
            _ => (storage.span().part(0, 0), false),
        };
        (Self { slice, storage, span }, is_plain)
    }

    /// Checks one that may not be plain. If it needs barriers, it joins `uses`.
    #[inline(never)]
    fn look_closely(&self, access: Access, uses: &mut Vec<ResourceUse>) -> Result<()> {
        self.slice.span_in(&self.storage)?;
        uses.extend(self.storage.is_tracked().then(|| ResourceUse::buffer(self.storage, access)));
        Ok(())
    }
}

impl Geometry {
    pub(super) fn new(device: &Device) -> Self {
        let binds_sizes = device.capabilities().features.core.robust_buffer_access == vk::TRUE;
        Self { binds_sizes, ..Self::default() }
    }

    pub(super) fn reset(&mut self) {
        (self.bound, self.plain, self.indices, self.is_flushed) = (0, 0, None, false);
    }

    pub(super) fn invalidate(&mut self) {
        (self.is_flushed, self.unsent, self.emitted_indices) = (false, u32::MAX, None);
    }

    /// Returns whether that changed anything.
    #[inline(always)]
    pub(super) fn set_vertices(
        &mut self,
        slot: u32,
        slice: BoundSlice,
        pin_end: Epoch,
    ) -> Result<bool> {
        CommandError::check_limit("the vertex buffer's slot", slot.into(), SLOTS as u32 - 1)?;
        let is_new = self.vertices[slot as usize].as_ref().is_none_or(|old| old.slice != slice)
            || self.bound & 1 << slot == 0;
        if is_new {
            self.locate_vertices(slot as usize, slice, pin_end);
        }
        Ok(is_new)
    }

    #[inline(always)]
    fn locate_vertices(&mut self, slot: usize, slice: BoundSlice, pin_end: Epoch) {
        let ((input, is_plain), bit) = (Input::locate(slice, pin_end), 1 << slot);
        if self.buffers[slot] != input.span.buffer || self.offsets[slot] != input.span.offset {
            (self.buffers[slot], self.offsets[slot]) = (input.span.buffer, input.span.offset);
            self.unsent |= bit;
        }
        self.vertices[slot] = Some(input);
        self.plain = if is_plain { self.plain | bit } else { self.plain & !bit };
        (self.bound, self.is_flushed) = (self.bound | bit, false);
    }

    /// Returns whether that changed anything.
    #[inline(always)]
    pub(super) fn set_indices(
        &mut self,
        slice: BoundSlice,
        format: IndexFormat,
        pin_end: Epoch,
    ) -> Result<bool> {
        slice.check_alignment("the indices' offset", format.size())?;
        if self.indices.as_ref().is_some_and(|old| old.0.slice == slice && old.1 == format) {
            return Ok(false);
        }
        (self.indices, self.is_flushed) = (Some((Input::locate(slice, pin_end).0, format)), false);
        Ok(true)
    }

    #[inline]
    pub(super) fn has_indices(&self) -> bool {
        self.indices.is_some()
    }

    pub(super) fn uses(&self) -> impl Iterator<Item = &ResourceUse> {
        self.uses.iter()
    }

    /// Says what the following draws read.
    #[inline]
    pub(super) fn follow_pipeline(&mut self, needs: &DrawNeeds) {
        // All empty slices have the same address.
        let address = needs.vertex_buffers.as_ptr().addr();
        self.is_flushed &= std::mem::replace(&mut self.needs, address) == address;
    }

    /// Locates every buffer again, since any may have swapped its storage.
    pub(super) fn follow_changes(&mut self, pin_end: Epoch) {
        let mut left = self.bound;
        while left != 0 {
            let slot = left.trailing_zeros() as usize;
            if let Some(input) = self.vertices[slot] {
                self.locate_vertices(slot, input.slice, pin_end);
            }
            left &= left - 1;
        }
        if let Some((input, _)) = &mut self.indices {
            (*input, self.is_flushed) = (Input::locate(input.slice, pin_end).0, false);
        }
    }

    /// `needs` is what the geometry last [followed](Self::follow_pipeline).
    #[inline(always)]
    pub(super) fn flush(&mut self, list: &mut OpenList<'_>, needs: &DrawNeeds) -> Result<()> {
        if !self.is_flushed {
            self.uses.clear();
            self.flush_vertices(list, needs)?;
            self.flush_indices(list)?;
            list.note_uses(!self.uses.is_empty());
            self.is_flushed = true;
        }
        Ok(())
    }

    #[inline(always)]
    fn flush_vertices(&mut self, list: &OpenList<'_>, needs: &DrawNeeds) -> Result<()> {
        let (mut vertex_count, mut instance_count, mut needed) = (u32::MAX, u32::MAX, 0);
        for need in &needs.vertex_buffers {
            let bit = 1u32.checked_shl(need.slot).unwrap_or(0);
            let input = match &self.vertices[need.slot as usize % SLOTS] {
                Some(input) if self.plain & bit != 0 => input,
                Some(input) if self.bound & bit != 0 => {
                    input.look_closely(Access::VERTEX, &mut self.uses).map(|()| input)?
                }
                _ => return Err(no_vertex_buffer(needs, need.slot)),
            };
            input.slice.check_alignment("the vertices' offset", need.alignment)?;
            let count = elements(input.span.size, need);
            match need.step {
                StepRate::Vertex => vertex_count = vertex_count.min(count),
                StepRate::Instance => instance_count = instance_count.min(count),
            }
            needed |= bit;
        }
        (self.vertex_count, self.instance_count) = (vertex_count, instance_count);
        if self.binds_sizes {
            self.bind_with_sizes(list, needs);
            return Ok(());
        }

        // One call for each run of neighbouring slots.
        let mut unsent = u64::from(self.unsent & needed);
        self.unsent &= !needed;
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

    #[cold]
    fn bind_with_sizes(&self, list: &OpenList<'_>, needs: &DrawNeeds) {
        for &VertexBufferNeed { slot, .. } in &needs.vertex_buffers {
            let Some(Input { span, .. }) = self.vertices[slot as usize] else { continue };
            let (buffers, offsets, sizes) = ([span.buffer], [span.offset], [span.size]);
            // SAFETY: the list is recording, and the span lies in a buffer that the pin keeps.
            unsafe {
                list.device().cmd_bind_vertex_buffers2(
                    list.raw,
                    slot,
                    &buffers,
                    &offsets,
                    Some(&sizes),
                    None,
                );
            }
        }
    }

    #[inline(always)]
    fn flush_indices(&mut self, list: &OpenList<'_>) -> Result<()> {
        let Some((ref input, format)) = self.indices else { return Ok(()) };
        let RawSpan { buffer, offset, size } = input.span;
        if size == 0 || input.storage.is_tracked() {
            input.look_closely(Access::INDEX, &mut self.uses)?;
        }
        let (index_type, count) = match format {
            IndexFormat::U16 => (vk::IndexType::UINT16, size / 2),
            IndexFormat::U32 => (vk::IndexType::UINT32, size / 4),
            _ => return Err(ResourceError::unknown("index buffer", "format")),
        };
        self.index_count = count.try_into().unwrap_or(u32::MAX);
        if self.emitted_indices != Some((buffer, offset, format)) {
            self.emitted_indices = Some((buffer, offset, format));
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
