//! What is bound to a slot, before it is matched with any program.

use std::ops::Range;

use crate::acceleration::StructureState;
use crate::cache::epoch::{Epoch, Pinned, Published};
use crate::context::GpuId;
use crate::desc::{Format, Slot};
use crate::error::{ResourceError, Result};
use crate::image::{SamplerState, View};
use crate::layout::ViewSummary;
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

    /// The buffer's storage, which may be overwritten at any time.
    #[inline]
    pub(super) fn peek(self) -> Pinned<Storage> {
        // SAFETY: by the promise made to `new`.
        unsafe { published_storage(&self.current) }
    }

    /// The buffer's storage, in which these bytes then stay unchanged until `pin_end`.
    #[inline]
    pub(crate) fn storage(self, pin_end: Epoch) -> Pinned<Storage> {
        let storage = self.peek();
        storage.use_until(self.start..self.end, pin_end);
        storage
    }

    #[inline]
    pub(crate) fn span_in(self, storage: &Storage) -> Result<RawSpan> {
        storage.slice(self.start..self.end)
    }

    /// As [`span_in`](Self::span_in), without the reason for a failure.
    #[inline]
    pub(crate) fn try_span_in(self, storage: &Storage) -> Option<RawSpan> {
        storage.try_slice(self.start..self.end)
    }

    /// `alignment` is a power of two.
    #[inline]
    pub(crate) fn check_alignment(&self, what: &'static str, alignment: u32) -> Result<()> {
        if self.start as u32 & alignment.wrapping_sub(1) == 0 {
            return Ok(());
        }
        ResourceError::check_alignment(self.buffer.name(), what, self.start, alignment.into())
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Resource {
    #[default]
    None,
    Texture(Pinned<View>, ViewSummary),
    /// An attachment of the current target.
    Input(Pinned<View>),
    Buffer(BoundSlice),
    Texels(BoundSlice, Format),
    Structure(Pinned<StructureState>),
    /// Bytes in the recorder's uniform ring.
    Ring(RawSpan),
}

impl Resource {
    /// # Safety
    /// As for [`BoundSlice::new`].
    #[inline]
    pub(crate) unsafe fn texture(gpu: GpuId, texture: &Texture) -> Result<Self> {
        // SAFETY: by the caller's promise.
        Ok(Self::Texture(unsafe { texture.0.pinned(gpu)? }, texture.1))
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Self::None => "the sampler",
            Self::Texture(view, _) | Self::Input(view) => view.name(),
            Self::Buffer(slice) | Self::Texels(slice, _) => slice.buffer.name(),
            Self::Structure(structure) => structure.name(),
            Self::Ring(_) => "the uniform value",
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Bound {
    pub(crate) resource: Resource,
    pub(crate) sampler: Option<SamplerState>,
}

/// A change to what is bound to a slot. It leaves alone what it has no value for.
#[derive(Clone, Copy)]
pub(crate) struct Rebind {
    resource: Option<Resource>,
    sampler: Option<SamplerState>,
}

impl Rebind {
    #[inline(always)]
    pub(crate) fn resource(resource: Resource) -> Self {
        Self { resource: Some(resource), sampler: None }
    }

    #[inline(always)]
    pub(crate) fn sampler(sampler: SamplerState) -> Self {
        Self { resource: None, sampler: Some(sampler) }
    }

    #[inline(always)]
    pub(crate) fn both(resource: Resource, sampler: SamplerState) -> Self {
        Self { resource: Some(resource), sampler: Some(sampler) }
    }

    /// Returns whether it changed anything.
    #[inline(always)]
    fn apply(self, bound: &mut Bound) -> bool {
        let mut is_new = false;
        if let Some(resource) = self.resource
            && resource != bound.resource
        {
            (bound.resource, is_new) = (resource, true);
        }
        if self.sampler.is_some() && self.sampler != bound.sampler {
            (bound.sampler, is_new) = (self.sampler, true);
        }
        is_new
    }
}

/// Binding numbers below this are found in an array, and the rest by a search.
const DENSE_BINDINGS: usize = 64;

/// What is bound to each slot of one group.
#[derive(Default)]
pub(super) struct Slots {
    /// By binding number.
    bindings: Vec<Bound>,
    /// High numbers, and array elements after the first, by binding number and element.
    elements: Vec<((u32, u32), Bound)>,
}

impl Slots {
    const NOTHING: Bound = Bound { resource: Resource::None, sampler: None };

    pub(super) fn clear(&mut self) {
        self.bindings.fill(Self::NOTHING);
        self.elements.clear();
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: Slot) -> &Bound {
        match self.bindings.get(slot.binding() as usize) {
            Some(bound) if slot.element_index() == 0 => bound,
            _ => self.element(slot).map_or(&Self::NOTHING, |index| &self.elements[index].1),
        }
    }

    /// Returns whether that changed anything.
    #[inline(always)]
    pub(super) fn edit(&mut self, slot: Slot, change: Rebind) -> bool {
        let bound = match self.bindings.get_mut(slot.binding() as usize) {
            Some(bound) if slot.element_index() == 0 => bound,
            _ => self.make_room(slot),
        };
        change.apply(bound)
    }

    #[cold]
    fn make_room(&mut self, slot: Slot) -> &mut Bound {
        let binding = slot.binding() as usize;
        if slot.element_index() == 0 && binding < DENSE_BINDINGS {
            self.bindings.resize(binding + 1, Self::NOTHING);
            return &mut self.bindings[binding];
        }
        let index = self.element(slot).unwrap_or_else(|index| {
            self.elements.insert(index, ((slot.binding(), slot.element_index()), Self::NOTHING));
            index
        });
        &mut self.elements[index].1
    }

    /// The value in the uniform ring at `binding`, unless there are elements to check too.
    #[inline(always)]
    pub(super) fn uniform_value(&self, binding: u32) -> Option<RawSpan> {
        match self.bindings.get(binding as usize)?.resource {
            Resource::Ring(span) if !self.has_elements() => Some(span),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn has_elements(&self) -> bool {
        !self.elements.is_empty()
    }

    /// The last element that is bound of each array.
    #[inline]
    pub(super) fn last_elements(&self) -> impl Iterator<Item = (u32, u32)> {
        let arrays = self.elements.chunk_by(|((a, _), _), ((b, _), _)| a == b);
        arrays.filter_map(|array| Some(array.last()?.0))
    }

    #[inline(never)]
    fn element(&self, slot: Slot) -> Result<usize, usize> {
        self.elements.binary_search_by_key(&(slot.binding(), slot.element_index()), |(key, _)| *key)
    }
}
