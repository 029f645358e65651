//! What is bound to a slot, before it is matched with any program.

use std::ops::Range;

use crate::cache::epoch::{Epoch, Pinned, Published};
use crate::context::GpuId;
use crate::desc::Slot;
use crate::error::{BindingError, Result};
use crate::image::{SamplerState, View};
use crate::limits::MAX_BINDINGS;
use crate::memory::{RawSpan, Storage};
use crate::resource::{BufferSlice, BufferState, Named, Texture, published_storage};

/// A range of a buffer, whichever storage it has at the time of a draw.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct BoundSlice {
    pub(crate) buffer: Pinned<BufferState>,
    current: Pinned<Published<Storage>>,
    pub(crate) start: u64,
    end: u64,
}

impl BoundSlice {
    /// # Safety
    /// The result is used only under a pin, and the buffer is alive now or when that pin is taken.
    #[inline]
    pub(crate) unsafe fn new(gpu: GpuId, slice: BufferSlice<'_>) -> Result<Self> {
        // SAFETY: by the caller's promise.
        let buffer = unsafe { slice.buffer.0.pinned(gpu)? };
        let Range { start, end } = slice.range();
        Ok(Self { buffer, current: slice.buffer.1, start, end })
    }

    /// The buffer's storage, in which these bytes then stay unchanged until `pin_end`.
    #[inline]
    pub(crate) fn storage(self, pin_end: Epoch) -> Pinned<Storage> {
        // SAFETY: by the promise made to `new`.
        let storage = unsafe { published_storage(&self.current) };
        storage.use_until(self.start..self.end, pin_end);
        storage
    }

    #[inline]
    pub(crate) fn span_in(self, storage: &Storage) -> Result<RawSpan> {
        storage.slice(self.start..self.end)
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Resource {
    #[default]
    None,
    Texture(Pinned<View>),
    Buffer(BoundSlice),
    /// Bytes in the recorder's uniform ring.
    Ring(RawSpan),
}

impl Resource {
    /// # Safety
    /// As for [`BoundSlice::new`].
    #[inline]
    pub(crate) unsafe fn texture(gpu: GpuId, texture: &Texture) -> Result<Self> {
        // SAFETY: by the caller's promise.
        Ok(Self::Texture(unsafe { texture.0.pinned(gpu)? }))
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Self::None => "the sampler",
            Self::Texture(view) => view.name(),
            Self::Buffer(slice) => slice.buffer.name(),
            Self::Ring(_) => "the uniform value",
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Bound {
    pub(crate) resource: Resource,
    pub(crate) sampler: Option<SamplerState>,
}

/// What is bound to each slot of one group.
#[derive(Default)]
pub(super) struct Slots {
    /// By binding number.
    bindings: Vec<Bound>,
    /// Array elements after the first, by binding number and element.
    elements: Vec<((u32, u32), Bound)>,
}

impl Slots {
    const NOTHING: Bound = Bound { resource: Resource::None, sampler: None };

    pub(super) fn clear(&mut self) {
        self.bindings.clear();
        self.elements.clear();
    }

    #[inline]
    pub(super) fn get(&self, slot: Slot) -> &Bound {
        let found = match slot.element_index() {
            0 => self.bindings.get(slot.binding() as usize),
            _ => self.element(slot).ok().map(|index| &self.elements[index].1),
        };
        found.unwrap_or(&Self::NOTHING)
    }

    /// Returns whether `edit` changed anything.
    #[inline]
    pub(super) fn edit(&mut self, slot: Slot, edit: impl FnOnce(&mut Bound)) -> Result<bool> {
        let bound = match self.bindings.get_mut(slot.binding() as usize) {
            Some(bound) if slot.element_index() == 0 => bound,
            _ => self.make_room(slot)?,
        };
        let old = *bound;
        edit(bound);
        Ok(old != *bound)
    }

    fn make_room(&mut self, slot: Slot) -> Result<&mut Bound> {
        let binding = slot.binding() as usize;
        if binding >= MAX_BINDINGS {
            return Err(BindingError::NoSuchSlot { slot }.into());
        }
        if slot.element_index() == 0 {
            self.bindings.resize(binding + 1, Self::NOTHING);
            return Ok(&mut self.bindings[binding]);
        }
        let index = self.element(slot).unwrap_or_else(|index| {
            self.elements.insert(index, ((slot.binding(), slot.element_index()), Self::NOTHING));
            index
        });
        Ok(&mut self.elements[index].1)
    }

    /// The last element that is bound of each array.
    #[inline]
    pub(super) fn last_elements(&self) -> impl Iterator<Item = (u32, u32)> {
        let arrays = self.elements.chunk_by(|((a, _), _), ((b, _), _)| a == b);
        arrays.filter_map(|array| Some(array.last()?.0))
    }

    fn element(&self, slot: Slot) -> Result<usize, usize> {
        self.elements.binary_search_by_key(&(slot.binding(), slot.element_index()), |(key, _)| *key)
    }
}
