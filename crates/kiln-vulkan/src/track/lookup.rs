//! Finding a resource's entry, or making it, and giving it its memory.

use std::sync::Arc;

use super::entry::{Entry, Membership, evict};
use super::fork::check_queue;
use super::subresource_state::{SubresourceState, WantedUse};
use super::table_state::TableKind;
use super::tracker::Tracker;
use super::usage::{ResourceUse, TrackedResource, UseOrigin};
use crate::access::Access;
use crate::error::{CommandError, Result};
use crate::image::Backing;

impl Tracker {
    /// Finds the entry for a use, and gives it its memory.
    #[inline(always)]
    pub(super) fn begin_use(&mut self, used: &ResourceUse) -> Result<usize> {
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

    #[inline(always)]
    pub(super) fn entry(&mut self, used: &ResourceUse) -> Result<usize> {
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
}
