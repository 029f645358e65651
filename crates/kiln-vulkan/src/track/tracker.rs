//! The state of everything that one command list has used, and the barriers before each command.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::address_map::AddressMap;
use super::aliasing::Occupancy;
use super::batch::Batch;
use super::entry::{Entry, Membership, evict, step};
use super::fork::{Fork, check_queue};
use super::subresource_state::{SubresourceState, Timing, WantedUse};
use super::table_state::{TableActivity, TableKind, TableState};
use super::touch::Touch;
use super::usage::{ResourceUse, TrackedResource, UseOrigin};
use crate::access::{Access, Barrier};
use crate::device::Device;
use crate::error::{CommandError, Error, Result};
use crate::image::Backing;

/// An entry's index, and some of its subresources.
type Interval = (usize, Range<u32>);

/// For each command: [`want`](Self::want) its uses, then [`commit`](Self::commit) them.
pub(crate) struct Tracker {
    by_address: AddressMap<usize>,
    pub(super) entries: Vec<Entry>,
    wanted: Vec<Interval>,
    touched: Vec<Interval>,
    /// Counts the calls of [`take_touches`](Self::take_touches), and is never 0.
    round: u32,
    pub(super) occupancy: Occupancy,
    pub(super) tables: TableState,
    pub(crate) batch: Batch,
    /// The swapchain images that this list may use.
    acquired: Vec<vk::Image>,
    /// `Some` in a [part](super::part).
    pub(super) first_uses: Option<Vec<ResourceUse>>,
    /// `Some` while the list is [on two queues](super::fork).
    pub(super) fork: Option<Box<Fork>>,
    pub(super) is_on_compute_queue: bool,
}

impl Tracker {
    pub(crate) fn new(device: &Device, tables: Arc<TableActivity>) -> Self {
        Self {
            by_address: AddressMap::default(),
            entries: Vec::new(),
            wanted: Vec::new(),
            touched: Vec::new(),
            round: 1,
            occupancy: Occupancy::default(),
            tables: TableState::new(tables),
            batch: Batch::new(device),
            acquired: Vec::new(),
            first_uses: None,
            fork: None,
            is_on_compute_queue: false,
        }
    }

    /// Makes room for this many resources in all.
    pub(crate) fn reserve(&mut self, resources: usize) {
        let more = resources.saturating_sub(self.entries.len());
        self.entries.reserve(more);
        self.by_address.reserve(more);
    }

    /// Lets this list use a swapchain's image, and leaves it ready to present.
    pub(crate) fn acquire(&mut self, image: &ResourceUse) -> Result<()> {
        if let TrackedResource::Image(image) = image.resource {
            self.acquired.push(image.raw);
        }
        self.find_or_add(image.resource).map(drop)
    }

    /// Adds a use to the next command. An error forgets all of that command's uses.
    pub(crate) fn want(&mut self, used: &ResourceUse) -> Result<()> {
        let index = self.begin_use(used).inspect_err(|_| self.cancel())?;
        let entry = &mut self.entries[index];
        entry.is_wanted = true;
        match entry.uniform(used.range) {
            Some(SubresourceState { wanted: none @ None, .. }) => {
                *none = Some(WantedUse::new(used));
                self.wanted.push((index, entry.shape.all()));
                Ok(())
            }
            Some(_) | None => self.want_runs(index, used).inspect_err(|_| self.cancel()),
        }
    }

    #[inline(never)]
    fn want_runs(&mut self, index: usize, used: &ResourceUse) -> Result<()> {
        let (new, mut conflict) = (WantedUse::new(used), None);
        self.entries[index].edit(used.range, |run, state| match &mut state.wanted {
            Some(old) => match old.merge(new) {
                Some(both) => *old = both,
                None => conflict = Some(old.is_attached || new.is_attached),
            },
            none => {
                *none = Some(new);
                self.wanted.push((index, run));
            }
        });
        match conflict.filter(|_| used.origin != UseOrigin::Table) {
            Some(is_attached) => Err(conflict_in(used.resource, is_attached)),
            None => Ok(()),
        }
    }

    /// Adds the barrier for a use by some later command, as wanting and committing it would, and
    /// emits nothing. No other use in the batch overlaps it, and none is wanted.
    ///
    /// If it `is_excused`, the command that makes this use is no [touch](Self::take_touches).
    #[inline]
    pub(crate) fn announce(&mut self, used: &ResourceUse, is_excused: bool) -> Result<()> {
        let index = self.begin_use(used)?;
        let excused_in = if is_excused { self.round } else { 0 };
        let (entry, wanted) = (&mut self.entries[index], (WantedUse::new(used), Timing::Later));
        let (resource, shape) = (entry.resource, entry.shape);
        if let Some(state) = entry.uniform(used.range) {
            step((resource, shape, shape.all()), state, wanted, &mut self.batch);
            state.excused_in = excused_in;
        } else {
            std::hint::cold_path();
            entry.edit(used.range, |run, state| {
                step((resource, shape, run), state, wanted, &mut self.batch);
                state.excused_in = excused_in;
            });
        }
        entry.note_use(used.access);
        Ok(())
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

    /// Finds the entry for a use, and gives it its memory.
    #[inline(always)]
    fn begin_use(&mut self, used: &ResourceUse) -> Result<usize> {
        let index = self.entry(used)?;
        let entry = &mut self.entries[index];
        if entry.membership == Membership::Ready {
            entry.membership = Membership::Unready;
            self.tables.unready.push(index);
        }
        if !entry.owns_memory {
            self.take_over_memory(index, used.access)?;
        }
        Ok(index)
    }

    /// Adds a read to the open rendering scope at once, if it needs no barrier.
    pub(crate) fn try_join_scope(&mut self, used: &ResourceUse) -> bool {
        let Ok(index) = self.entry(used) else { return false };
        let (entry, new) = (&mut self.entries[index], WantedUse::new(used));
        let mut has_joined = entry.owns_memory && !used.writes();
        entry.edit(used.range, |run, state| {
            let mut next = *state;
            has_joined &= next.step(new, Timing::InScope).is_none();
            if has_joined {
                self.touched.extend(next.note_touch(new.touch).then_some((index, run)));
                *state = next;
            }
        });
        has_joined
    }

    #[inline(always)]
    fn entry(&mut self, used: &ResourceUse) -> Result<usize> {
        if let TrackedResource::Image(image) = &used.resource {
            image.check_access(used.access)?;
        }
        let index = self.find_or_add(used.resource)?;
        if self.first_uses.is_some() || self.fork.is_some() {
            std::hint::cold_path();
            check_queue(
                self.fork.as_deref_mut(),
                self.is_on_compute_queue,
                (index, &self.entries[index]),
                used,
            )?;
            self.note_first_use(index, used);
        }
        Ok(index)
    }

    #[inline(always)]
    pub(super) fn find(&self, resource: TrackedResource) -> Option<usize> {
        self.by_address.get(&resource.address()).copied()
    }

    #[inline(always)]
    pub(super) fn find_or_add(&mut self, resource: TrackedResource) -> Result<usize> {
        self.find(resource).map_or_else(|| self.add_entry(resource), Ok)
    }

    #[inline(never)]
    fn add_entry(&mut self, resource: TrackedResource) -> Result<usize> {
        // The list that a part is appended to answers for windows and heaps.
        let is_part = self.first_uses.is_some();
        if let TrackedResource::Image(image) = resource
            && matches!(image.backing, Backing::Swapchain { .. })
            && !(is_part || self.acquired.contains(&image.raw))
        {
            return Err(CommandError::NotAcquired { texture: image.name().into() }.into());
        }
        let index = self.entries.len();
        self.entries.push_mut(Entry::new(resource)).owns_memory |= is_part;
        self.by_address.insert(resource.address(), index);
        if resource.identity().was_in_table() {
            self.note_table_reads(index);
            self.classify(index);
        }
        Ok(index)
    }

    /// Gives a new entry the reads that may have reached it through a table.
    fn note_table_reads(&mut self, index: usize) {
        let Entry { resource, shape, .. } = self.entries[index];
        let Some(access) = self.tables.reads[TableKind::of(resource) as usize] else { return };
        let (range, origin) = (shape.whole(), UseOrigin::Table);
        self.note_first_use(
            index,
            &ResourceUse { resource, range, access, discards: false, origin },
        );
        self.entries[index].edit(range, |_, state| _ = state.access.step(access));
    }

    /// If this is a part's, notes as much of `used` as the list before it must prepare.
    fn note_first_use(&mut self, index: usize, used: &ResourceUse) {
        let Some(first_uses) = self.first_uses.as_mut().filter(|_| used.is_tracked()) else {
            return;
        };
        let (entry, new) = (&mut self.entries[index], WantedUse::new(used));
        let shape = entry.shape;
        entry.edit(used.range, |run, state| {
            if state.defer(new) {
                first_uses
                    .extend(shape.rectangles(run).map(|range| ResourceUse { range, ..*used }));
            }
        });
    }

    /// Finds out whether an entry that is not among the tables' members belongs there.
    pub(super) fn classify(&mut self, index: usize) {
        let entry = &mut self.entries[index];
        entry.membership = Membership::Outside;
        if entry.resource.identity().is_in_table()
            && entry.resource.is_tracked()
            && !entry.is_shared
        {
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
        let inherited = match self.occupancy.sole_owner(heap, &slice.range) {
            Some(owner) => {
                let inherited = evict(&mut self.entries, &[*owner], index)?;
                *owner = index;
                inherited
            }
            None => {
                let owners = self.occupancy.owners(heap, &slice.range);
                let inherited = evict(&mut self.entries, &owners, index)?;
                self.occupancy.claim(heap, slice.range.clone(), index);
                inherited
            }
        };
        // A barrier on the new resource would not flush writes made through the old ones.
        if inherited.pending().writes() {
            self.order(inherited.pending(), access);
        }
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
        let mut wanted = std::mem::take(&mut self.wanted);
        for (index, interval) in &wanted {
            let entry = &mut self.entries[*index];
            entry.is_wanted = false;
            // A use that was announced and excused changes nothing more.
            if let Some(state) = entry.states.only_mut()
                && let Some(wanted) = state.wanted
                && (state.excused_in == self.round || wanted.touch.is_none())
                && state.try_prepared(&wanted, timing)
            {
                state.wanted = None;
            } else {
                self.commit_runs(*index, interval.clone(), timing);
            }
        }
        wanted.clear();
        self.wanted = wanted;
        // SAFETY: by the caller's promise.
        unsafe { self.batch.emit(device, commands) };
        if let Some(writes) = self.tables.wanted_writes.take() {
            self.order(writes, Access::ANY_BUFFER_USE);
        }
    }

    fn commit_runs(&mut self, index: usize, interval: Range<u32>, timing: Timing) {
        let entry = &mut self.entries[index];
        let (resource, shape, mut used) = (entry.resource, entry.shape, None);
        entry.states.edit(interval, |run, state| {
            let Some(wanted) = state.wanted.take() else { return };
            if timing != Timing::Later && state.note_touch(wanted.touch) {
                self.touched.push((index, run.clone()));
            }
            step((resource, shape, run), state, (wanted, timing), &mut self.batch);
            used = Some(wanted.access);
        });
        used.into_iter().for_each(|access| entry.note_use(access));
    }

    /// Visits what has been used directly since the last call.
    #[inline]
    pub(crate) fn take_touches(&mut self, visit: impl FnMut(Touch)) {
        self.round = self.round.wrapping_add(1).max(1);
        if !self.touched.is_empty() {
            self.drain_touches(visit);
        }
    }

    fn drain_touches(&mut self, mut visit: impl FnMut(Touch)) {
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
        if let Some(index) = self.find(written.resource) {
            self.entries[index].writer = None;
        }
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
