//! Turning the wanted uses into barriers and touches.

use std::ops::Range;

use ash::vk;

use super::entry::{Entry, step};
use super::subresource_state::{SubresourceState, Timing};
use super::touch::Touch;
use super::tracker::Tracker;
use super::usage::TrackedResource;
use crate::access::Access;
use crate::device::Device;

impl Tracker {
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
        if timing != Timing::Later {
            self.announced.drain(&mut self.entries, |_, entry, _| {
                entry.is_wanted = false;
                entry.states.only_mut().into_iter().for_each(SubresourceState::note_announced_use);
            });
        } else if self.announced.has_wanted() {
            self.forget_announced();
        }
        if !self.wanted.is_empty() {
            self.commit_wanted(timing);
        }
        // SAFETY: by the caller's promise.
        unsafe { self.batch.emit(device, commands) };
        if let Some(writes) = self.tables.wanted_writes.take() {
            self.order(writes, Access::ANY_BUFFER_USE);
        }
    }

    #[inline(never)]
    fn commit_wanted(&mut self, timing: Timing) {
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
        self.forget_announced();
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
}
