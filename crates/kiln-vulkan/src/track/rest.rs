//! Returning resources to the state that they have between lists.

use std::ops::Range;

use ash::vk;

use super::entry::{Entry, resting_layouts};
use super::subresource_state::SubresourceState;
use super::tracker::Tracker;
use super::usage::{ResourceUse, TrackedResource};
use crate::access::{Access, AccessState, Barrier};
use crate::device::Device;

impl Tracker {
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
        let entries = match only.map(|only| self.find(only.resource)) {
            Some(found) => found.map_or(0..0, |index| index..index + 1),
            None => 0..self.entries.len(),
        };
        self.add_rest(entries, |_| true);
        // SAFETY: by the caller's promise.
        unsafe { self.batch.emit(device, commands) };
    }

    /// Adds the barriers that return some of `entries` to rest.
    pub(super) fn add_rest(
        &mut self,
        entries: Range<usize>,
        is_meant: fn(TrackedResource) -> bool,
    ) {
        let mut others = AccessState::UNUSED;
        // What has lost its memory was waited for by its heir.
        let is_due = |entry: &&mut Entry| entry.owns_memory && is_meant(entry.resource);
        for Entry { resource, shape, states, .. } in self.entries[entries].iter_mut().filter(is_due)
        {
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
    }
}
