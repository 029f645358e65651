//! The state of everything that one command list has used, and the barriers before each command.

use std::ops::Range;
use std::sync::Arc;

use ahash::AHashMap;
use ash::vk;

use super::aliasing::Occupancy;
use super::batch::Batch;
use super::entry::{Entry, Membership, first_wait, resting_layouts};
use super::subresource_state::{SubresourceState, Timing, WantedUse};
use super::table_state::{TableActivity, TableKind, TableState};
use super::touch::Touch;
use super::usage::{ResourceUse, TrackedResource, UseOrigin};
use crate::access::{Access, AccessState, Barrier};
use crate::device::Device;
use crate::error::{CommandError, Error, Result};
use crate::image::Backing;

/// An entry's index, and some of its subresources.
type Interval = (usize, Range<u32>);

/// For each command: [`want`](Self::want) its uses, then [`commit`](Self::commit) them.
pub(crate) struct Tracker {
    by_address: AHashMap<usize, usize>,
    pub(super) entries: Vec<Entry>,
    wanted: Vec<Interval>,
    touched: Vec<Interval>,
    occupancy: Occupancy,
    pub(super) tables: TableState,
    pub(crate) batch: Batch,
    /// The swapchain images that this list may use.
    acquired: Vec<vk::Image>,
}

impl Tracker {
    pub(crate) fn new(device: &Device, tables: Arc<TableActivity>) -> Self {
        Self {
            by_address: AHashMap::new(),
            entries: Vec::new(),
            wanted: Vec::new(),
            touched: Vec::new(),
            occupancy: Occupancy::default(),
            tables: TableState::new(tables),
            batch: Batch::new(device),
            acquired: Vec::new(),
        }
    }

    /// Lets this list use a swapchain's image, and leaves it ready to present.
    pub(crate) fn acquire(&mut self, image: &ResourceUse) -> Result<()> {
        if let TrackedResource::Image(image) = image.resource {
            self.acquired.push(image.raw);
        }
        self.entry(image).map(drop)
    }

    /// Adds a use to the next command. An error forgets all of that command's uses.
    pub(crate) fn want(&mut self, used: &ResourceUse) -> Result<()> {
        self.try_want(used).inspect_err(|_| self.cancel())
    }

    /// Forgets the next command's uses.
    #[cold]
    pub(crate) fn cancel(&mut self) {
        for (index, interval) in self.wanted.drain(..) {
            self.entries[index].is_wanted = false;
            self.entries[index].states.edit(interval, |_, state| state.wanted = None);
        }
        (self.tables.version, self.tables.wanted_writes) = (None, None);
    }

    fn try_want(&mut self, used: &ResourceUse) -> Result<()> {
        let index = self.entry(used)?;
        if !self.entries[index].owns_memory {
            self.take_over_memory(index, used.access)?;
        }
        let (entry, new) = (&mut self.entries[index], WantedUse::new(used));
        entry.is_wanted = true;
        if entry.membership == Membership::Ready {
            entry.membership = Membership::Unready;
            self.tables.unready.push(index);
        }
        let mut conflict = None;
        for interval in entry.shape.intervals(used.range) {
            entry.states.edit(interval, |run, state| match &mut state.wanted {
                Some(old) => match old.merge(new) {
                    Some(both) => *old = both,
                    None => conflict = Some(old.is_attached || new.is_attached),
                },
                none => {
                    *none = Some(new);
                    self.wanted.push((index, run));
                }
            });
        }
        match conflict.filter(|_| used.origin != UseOrigin::Table) {
            Some(is_attached) => Err(conflict_in(used.resource, is_attached)),
            None => Ok(()),
        }
    }

    /// Adds a read to the open rendering scope at once, if it needs no barrier.
    pub(crate) fn try_join_scope(&mut self, used: &ResourceUse) -> bool {
        let Ok(index) = self.entry(used) else { return false };
        let (entry, new) = (&mut self.entries[index], WantedUse::new(used));
        let mut has_joined = entry.owns_memory && !used.writes();
        for interval in entry.shape.intervals(used.range) {
            entry.states.edit(interval, |run, state| {
                let mut next = *state;
                has_joined &= next.step(new, Timing::InScope).is_none();
                if has_joined {
                    self.touched.extend(next.note_touch(new.touch).then_some((index, run)));
                    *state = next;
                }
            });
        }
        has_joined
    }

    #[inline(always)]
    fn entry(&mut self, used: &ResourceUse) -> Result<usize> {
        if let TrackedResource::Image(image) = &used.resource {
            image.check_access(used.access)?;
        }
        match self.by_address.get(&used.resource.address()) {
            Some(&index) => Ok(index),
            None => self.add_entry(used.resource),
        }
    }

    #[inline(never)]
    fn add_entry(&mut self, resource: TrackedResource) -> Result<usize> {
        if let TrackedResource::Image(image) = resource
            && matches!(image.backing, Backing::Swapchain { .. })
            && !self.acquired.contains(&image.raw)
        {
            return Err(CommandError::NotAcquired { texture: image.name().into() }.into());
        }
        let (index, was_in_table) = (self.entries.len(), resource.identity().was_in_table());
        let table_reads = self.tables.reads[TableKind::of(resource) as usize];
        self.entries.push(Entry::new(resource, table_reads.filter(|_| was_in_table)));
        self.by_address.insert(resource.address(), index);
        if was_in_table {
            self.classify(index);
        }
        Ok(index)
    }

    /// Finds out whether an entry that is not among the tables' members belongs there.
    pub(super) fn classify(&mut self, index: usize) {
        let entry = &mut self.entries[index];
        entry.membership = Membership::Outside;
        if entry.resource.identity().is_in_table() && entry.resource.is_tracked() {
            entry.membership = Membership::Unready;
            self.tables.members.push(index);
            self.tables.unready.push(index);
        }
    }

    /// Makes a heap resource wait for all that had its memory before, and evicts them.
    #[inline(never)]
    fn take_over_memory(&mut self, index: usize, access: Access) -> Result<()> {
        let resource = self.entries[index].resource;
        let Some(slice) = resource.heap_slice() else { return Ok(()) };
        let heap = Arc::as_ptr(&slice.heap).addr();
        let owners = self.occupancy.owners(heap, &slice.range);
        if let Some(&other) = owners.iter().find(|&&owner| self.entries[owner].is_wanted) {
            let [first, second] = [self.entries[other].resource, resource].map(|s| s.name().into());
            return Err(CommandError::SharedMemory { first, second }.into());
        }

        let mut inherited = AccessState::UNUSED;
        for owner in owners {
            let owner = &mut self.entries[owner];
            owner.owns_memory = false;
            owner.states.values().for_each(|state| inherited.inherit(state.access));
        }
        // A barrier on the new resource would not flush writes made through the old ones.
        if inherited.pending().writes() {
            self.order(inherited.pending(), access);
        }
        self.occupancy.claim(heap, slice.range.clone(), index);
        let entry = &mut self.entries[index];
        entry.owns_memory = true;
        entry.states.edit(entry.shape.all(), |_, state| *state = SubresourceState::new(inherited));
        Ok(())
    }

    /// Whether the wanted uses need a barrier, and so cannot join the open rendering scope.
    pub(crate) fn needs_barrier(&mut self) -> bool {
        !self.batch.is_empty() || self.first_in_need().is_some()
    }

    /// The name of what [needs a barrier](Self::needs_barrier).
    #[cold]
    pub(crate) fn cause_of_barrier(&mut self) -> String {
        self.first_in_need()
            .as_ref()
            .map_or("the bindless buffer table", TrackedResource::name)
            .into()
    }

    fn first_in_need(&mut self) -> Option<TrackedResource> {
        self.wanted.iter().find_map(|(index, interval)| {
            let (entry, mut needs) = (&mut self.entries[*index], false);
            entry.states.edit(interval.clone(), |_, state| {
                needs |= state.wanted.is_some_and(|wanted| state.needs_barrier(wanted));
            });
            needs.then_some(entry.resource)
        })
    }

    /// Emits the one barrier command that the wanted uses need, if they need any.
    ///
    /// # Safety
    /// `commands` is this tracker's list. It is outside any rendering scope, or no barrier is
    /// [needed](Self::needs_barrier) and `timing` is not [`Timing::Now`].
    pub(crate) unsafe fn commit(
        &mut self,
        device: &Device,
        commands: vk::CommandBuffer,
        timing: Timing,
    ) {
        for (index, interval) in self.wanted.drain(..) {
            let Entry { resource, shape, states, is_wanted, writer, .. } = &mut self.entries[index];
            *is_wanted = false;
            states.edit(interval, |run, state| {
                let Some(wanted) = state.wanted.take() else { return };
                if timing != Timing::Later && state.note_touch(wanted.touch) {
                    self.touched.push((index, run.clone()));
                }
                if let Some(mut barrier) = state.step(wanted, timing) {
                    if barrier.before.stages.is_empty() {
                        barrier.before.stages = first_wait(*resource, wanted.access);
                    }
                    shape
                        .rectangles(run)
                        .for_each(|range| self.batch.add(*resource, range, barrier));
                }
                if let (TrackedResource::Buffer(storage), true) =
                    (*resource, wanted.access.writes())
                {
                    writer.get_or_insert_with(|| Arc::clone(&storage.writers));
                }
            });
        }
        // SAFETY: by the caller's promise.
        unsafe { self.batch.emit(device, commands) };
        if let Some(writes) = self.tables.wanted_writes.take() {
            self.order(writes, Access::ANY_BUFFER_USE);
        }
    }

    /// Visits what has been used directly since the last call.
    pub(crate) fn take_touches(&mut self, mut visit: impl FnMut(Touch)) {
        for (index, interval) in self.touched.drain(..) {
            let Entry { resource, shape, states, .. } = &mut self.entries[index];
            let resource = resource.identity().id;
            states.edit(interval, |run, state| {
                // What has since lost its memory, or gone to rest, has forgotten.
                let writes = state.touch.take().unwrap_or(false);
                for (mip, layer) in run.map(|index| shape.position(index)) {
                    visit(Touch { resource, mip, layer, writes });
                }
            });
        }
    }

    /// Lets buffers be swapped although this list writes them, as nothing can overtake uploads.
    pub(crate) fn release_writer(&mut self, written: &ResourceUse) {
        if let Some(&index) = self.by_address.get(&written.resource.address()) {
            self.entries[index].writer = None;
        }
    }

    /// Returns one resource to rest, or with `None` all of them.
    ///
    /// # Safety
    /// `commands` is this tracker's list, and is outside any rendering scope.
    pub(crate) unsafe fn rest(
        &mut self,
        device: &Device,
        commands: vk::CommandBuffer,
        only: Option<&ResourceUse>,
    ) {
        let entries = match only.map(|only| self.by_address.get(&only.resource.address())) {
            Some(found) => found.map_or(0..0, |&index| index..index + 1),
            None => 0..self.entries.len(),
        };
        let mut others = AccessState::UNUSED;
        for Entry { resource, shape, states, .. } in &mut self.entries[entries] {
            let (start, end) = resting_layouts(*resource);
            states.edit(shape.all(), |run, state| {
                let resting = SubresourceState::new(AccessState::resting(start));
                let last = std::mem::replace(state, resting).access;
                let mut before = last.pending();
                let Some(after) = end.filter(|&end| end != before.layout).map(Access::anything)
                else {
                    return others.inherit(last);
                };
                if before.stages.is_empty() {
                    before.stages = after.stages;
                }
                let barrier = Barrier { before, after };
                shape.rectangles(run).for_each(|range| self.batch.add(*resource, range, barrier));
            });
        }
        if !others.pending().stages.is_empty() {
            // Writes that one stage has seen are flushed, but not yet visible to every stage.
            self.order(others.pending(), Access::ANY_BUFFER_USE);
        }
        // SAFETY: by the caller's promise.
        unsafe { self.batch.emit(device, commands) };
    }

    /// Adds a barrier over all memory to the next that is emitted.
    pub(crate) fn order(&mut self, before: Access, after: Access) {
        self.batch.add_global(Barrier { before, after });
    }
}

#[cold]
fn conflict_in(resource: TrackedResource, is_attached: bool) -> Error {
    let texture = resource.name().to_owned();
    match is_attached {
        true => CommandError::UsedWhileAttached { texture }.into(),
        false => CommandError::ConflictingUses { texture }.into(),
    }
}
