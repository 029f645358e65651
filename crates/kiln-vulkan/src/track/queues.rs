//! One list on two queues.
//!
//! Between a *fork* and a *join*, commands may go to either queue, and one tracker follows them all
//! in the order that they are recorded. The caller orders what conflicts, with waits between the
//! queues. A barrier only serves its own queue, so what both will read is first *published*: brought
//! to rest in its layout by the queue that wrote it.
//!
//! An exclusive image belongs to one queue at a time. That queue *releases* it, and the
//! other acquires it as soon as it has waited for that release.

use std::ops::Range;

use ash::vk::{self, ImageLayout as Layout};

use super::entry::resting_layouts;
use super::fork::{Fork, Release, has_one_owner};
use super::subresource_state::SubresourceState;
use super::tracker::Tracker;
use super::usage::ResourceUse;
use crate::access::{Access, AccessState, Barrier};
use crate::capability::QueueKind;
use crate::collections::Runs;
use crate::device::Device;
use crate::error::Result;

fn other(queue: QueueKind) -> QueueKind {
    if queue == QueueKind::Main { QueueKind::Compute } else { QueueKind::Main }
}

impl Tracker {
    fn queue(&self) -> QueueKind {
        if self.is_on_compute_queue { QueueKind::Compute } else { QueueKind::Main }
    }

    /// Says which queue the following barriers are for.
    pub(crate) fn set_queue(&mut self, queue: QueueKind) {
        self.is_on_compute_queue = queue == QueueKind::Compute;
        self.batch.set_queue(queue);
    }

    /// Returns to rest all that outlives the list, so that either queue can read it. Reading a
    /// table no longer prepares any of `shared`, since the other queue may be using it.
    pub(crate) fn fork(&mut self, shared: &[ResourceUse]) -> Result<()> {
        self.add_rest(0..self.entries.len(), |resource| {
            let (start, end) = resting_layouts(resource);
            resource.heap_slice().is_none() && end.is_none_or(|end| end == start)
        });
        for used in shared.iter().filter(|used| used.is_tracked()) {
            let index = self.find_or_add(used.resource)?;
            self.entries[index].is_shared = true;
        }
        self.fork = Some(Box::default());
        self.tables.version = None;
        Ok(())
    }

    /// Ends a fork, after the main queue has waited for the other and acquired everything.
    pub(crate) fn join(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.is_shared = false);
        self.fork = None;
        self.tables.version = None;
    }

    /// Adds the barriers that leave part of a resource at rest, in the layout of `used`.
    pub(crate) fn publish(&mut self, used: &ResourceUse) -> Result<()> {
        let index = self.find_or_add(used.resource)?;
        let (entry, after) = (&mut self.entries[index], Access::anything(used.access.layout));
        let shape = entry.shape;
        for interval in shape.intervals(used.range) {
            entry.states.edit(interval, |run, state| {
                let rested = SubresourceState::new(AccessState::resting(after.layout));
                let mut before = std::mem::replace(state, rested).access.pending();
                if before.stages.is_empty() && before.layout == after.layout {
                    return;
                } else if before.stages.is_empty() {
                    before.stages = after.stages;
                }
                let barrier = Barrier { before, after };
                shape.rectangles(run).for_each(|it| self.batch.add(used.resource, it, barrier));
            });
        }
        Ok(())
    }

    /// Adds the barriers that give part of an image to the other queue, in command buffer `part`.
    pub(crate) fn release(&mut self, used: &ResourceUse, part: usize) -> Result<()> {
        let index = self.find_or_add(used.resource)?;
        if has_one_owner(used.resource) {
            for interval in self.entries[index].shape.intervals(used.range) {
                self.release_interval(index, interval, part);
            }
        }
        Ok(())
    }

    /// Adds the barriers that give back all that the compute queue has.
    pub(crate) fn release_all(&mut self, part: usize) {
        let fork = self.fork.iter();
        let mut entries: Vec<usize> = fork.flat_map(|it| it.owners.keys().copied()).collect();
        entries.sort_unstable();
        for index in entries {
            self.release_interval(index, self.entries[index].shape.all(), part);
        }
    }

    /// Releases as much of `interval` as the current queue has.
    fn release_interval(&mut self, index: usize, interval: Range<u32>, part: usize) {
        let (queue, entry) = (self.queue(), &mut self.entries[index]);
        let Some(Fork { owners, releases, .. }) = self.fork.as_deref_mut() else { return };
        let (resource, shape) = (entry.resource, entry.shape);
        let on_main = || Runs::new(shape.all().end, Some(QueueKind::Main));
        owners.entry(index).or_insert_with(on_main).edit(interval, |run, owner| {
            if owner.take_if(|owner| *owner == queue).is_none() {
                return;
            }
            entry.states.edit(run, |run, state| {
                let last = state.access.pending();
                let layout = last.layout;
                *state = SubresourceState::new(AccessState::resting(layout));
                releases.push(Release {
                    entry: index,
                    run: run.clone(),
                    layout,
                    to: other(queue),
                    part,
                });
                let all = Access { layout, ..Access::ALL_EXECUTION };
                let barrier = Barrier { before: all.union(last), after: all };
                // An image with no contents needs no transfer.
                let ranges = shape.rectangles(run).filter(|_| layout != Layout::UNDEFINED);
                ranges.for_each(|range| self.batch.add_apart(resource, range, barrier));
            });
        });
    }

    /// Notes that `part` begins on `queue`, and adds the acquires that its wait allows.
    pub(crate) fn enter(&mut self, queue: QueueKind, part: usize, awaited: Option<usize>) {
        if let Some(fork) = &mut self.fork {
            if self.is_on_compute_queue {
                fork.unawaited = Some(part - 1);
            }
            if queue == QueueKind::Main && awaited >= fork.unawaited {
                fork.unawaited = None;
            }
            // The queue's earlier work is over by now, so this costs nothing. But validation forgets
            // that once the host has waited for the main queue alone, and would report hazards.
            if queue == QueueKind::Compute && !std::mem::replace(&mut fork.has_computed, true) {
                let anything = Access::ANY_BUFFER_USE;
                self.batch.add_global(Barrier { before: anything, after: anything });
            }
        }
        self.set_queue(queue);
        awaited.into_iter().for_each(|awaited| self.acquire_released(awaited));
    }

    pub(crate) fn is_forked(&self) -> bool {
        self.fork.is_some()
    }

    /// The compute queue's last part, unless the main queue has waited for it.
    pub(crate) fn unawaited_compute_part(&self, current: usize) -> Option<usize> {
        if self.is_on_compute_queue { Some(current) } else { self.fork.as_ref()?.unawaited }
    }

    fn acquire_released(&mut self, awaited: usize) {
        let queue = self.queue();
        let Some(Fork { owners, releases, .. }) = self.fork.as_deref_mut() else { return };
        for release in releases.extract_if(.., |it| it.to == queue && it.part <= awaited) {
            let Release { entry: index, run, layout, .. } = release;
            if let Some(owners) = owners.get_mut(&index) {
                owners.edit(run.clone(), |_, owner| *owner = Some(queue));
            }
            let (entry, before) =
                (&self.entries[index], Access { layout, ..Access::ALL_EXECUTION });
            let barrier = Barrier { before, after: Access::anything(layout) };
            let ranges = entry.shape.rectangles(run).filter(|_| layout != Layout::UNDEFINED);
            ranges.for_each(|range| self.batch.add_apart(entry.resource, range, barrier));
        }
    }

    /// Emits the releases or acquires that were added, which are all that the batch holds.
    ///
    /// # Safety
    /// `commands` is this tracker's list, and is outside any rendering scope.
    pub(crate) unsafe fn emit_transfers(
        &mut self,
        device: &Device,
        commands: vk::CommandBuffer,
        to: QueueKind,
    ) {
        let families = [other(to), to].map(|queue| device.queue_family(queue));
        // SAFETY: by the caller's promise.
        unsafe { self.batch.emit_between(device, commands, families) };
    }

    /// The last command buffer with a release that the compute queue has yet to acquire.
    pub(crate) fn last_release_to_compute(&self) -> Option<usize> {
        let releases = self.fork.iter().flat_map(|it| &it.releases);
        releases.filter(|it| it.to == QueueKind::Compute).map(|it| it.part).max()
    }

    pub(crate) fn compute_queue_owns_any(&self) -> bool {
        let owners = self.fork.iter().flat_map(|it| it.owners.values());
        owners.flat_map(Runs::values).any(|&owner| owner == Some(QueueKind::Compute))
    }
}
