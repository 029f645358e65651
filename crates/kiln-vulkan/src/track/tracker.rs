//! The state of everything that one command list has used, and the barriers before each command.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::address_map::AddressMap;
use super::aliasing::Occupancy;
use super::announced::AnnouncedUses;
use super::batch::Batch;
use super::entry::{Entry, Membership, step};
use super::fork::Fork;
use super::subresource_state::{SubresourceState, Timing, WantedUse};
use super::table_state::{TableActivity, TableState};
use super::usage::{ResourceUse, TrackedResource, UseOrigin};
use crate::access::{Access, Barrier};
use crate::device::Device;
use crate::error::{CommandError, Error, Result};

/// An entry's index, and some of its subresources.
type Interval = (usize, Range<u32>);

/// For each command: [`want`](Self::want) its uses, then [`commit`](Self::commit) them.
pub(crate) struct Tracker {
    pub(super) by_address: AddressMap<usize>,
    pub(super) entries: Vec<Entry>,
    pub(super) wanted: Vec<Interval>,
    pub(super) announced: AnnouncedUses,
    pub(super) touched: Vec<Interval>,
    /// Counts the calls of [`take_touches`](Self::take_touches), and is never 0.
    pub(super) round: u32,
    pub(super) occupancy: Occupancy,
    pub(super) tables: TableState,
    pub(crate) batch: Batch,
    /// The swapchain images that this list may use.
    pub(super) acquired: Vec<vk::Image>,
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
            announced: AnnouncedUses::default(),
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
    #[inline]
    pub(crate) fn want(&mut self, used: &ResourceUse) -> Result<()> {
        if self.try_want_announced(used) { Ok(()) } else { self.want_any(used) }
    }

    fn try_want_announced(&mut self, used: &ResourceUse) -> bool {
        // It may have entered a table since.
        if !self.announced.is_empty()
            && self.tables.version == Some(self.tables.activity.version())
            && let Some(index) = self.announced.want(used)
        {
            self.entries[index].is_wanted = true;
            return true;
        }
        false
    }

    /// Leaves the [short cut](super::announced).
    #[inline]
    pub(crate) fn forget_announced(&mut self) {
        self.announced.drain(&mut self.entries, |index, entry, &wanted| {
            entry.states.edit(entry.shape.all(), |_, state| state.wanted = Some(wanted));
            self.wanted.push((index, entry.shape.all()));
        });
    }

    #[inline(never)]
    fn want_any(&mut self, used: &ResourceUse) -> Result<()> {
        self.forget_announced();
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
            if is_excused && entry.membership == Membership::Outside {
                self.announced.add(index, used);
            }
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
        self.forget_announced();
        for (index, interval) in self.wanted.drain(..) {
            self.entries[index].is_wanted = false;
            self.entries[index].states.edit(interval, |_, state| state.wanted = None);
        }
        (self.tables.version, self.tables.wanted_writes) = (None, None);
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
