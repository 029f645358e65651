//! A recorder's bindings: what is wanted in each group, and what the command buffer holds.

use std::ptr;
use std::sync::Arc;

use ash::vk;

use super::bind_set::SetState;
use super::bindless::Tables;
use super::bound::{Bound, Slots};
use super::pools::SetPools;
use super::resolve::{Dependencies, Resolver};
use crate::cache::epoch::{Epoch, Pinned};
use crate::context::Context;
use crate::desc::Slot;
use crate::error::{BindingError, Error, Result};
use crate::layout::{Descriptor, DynamicOffsets, GroupKind, PipelineLayout};
use crate::limits::MAX_GROUPS;
use crate::track::{ResourceUse, UseOrigin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BindPoint {
    Graphics,
    Compute,
}

/// The list being recorded, whose pin ends at `pin_end`.
pub(crate) struct OpenList<'a> {
    pub(crate) context: &'a Arc<Context>,
    pub(crate) raw: vk::CommandBuffer,
    pub(crate) pin_end: Epoch,
    /// Set when something that needs barriers is newly bound.
    pub(crate) must_track: &'a mut bool,
}

impl OpenList<'_> {
    #[inline]
    pub(crate) fn device(&self) -> &ash::Device {
        self.context.device.raw()
    }
}

/// What fills a group.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Source {
    #[default]
    Slots,
    Set(Pinned<SetState>),
    Tables(Pinned<Tables>),
}

#[derive(Default)]
pub(crate) struct Bindings {
    sources: [Source; MAX_GROUPS],
    slots: [Slots; MAX_GROUPS],
    points: [Point; 2],
    descriptors: Vec<Descriptor>,
    pools: SetPools,
    /// How many groups have been bound that had no set ready.
    pub(crate) resolved: u64,
}

/// What the command buffer holds at one bind point.
#[derive(Default)]
struct Point {
    /// A bit for each group that may be out of date.
    stale: u8,
    /// The address of the last [`PipelineLayout`], and how many groups it has.
    layout: usize,
    group_count: usize,
    seen_changes: u64,
    groups: [Emitted; MAX_GROUPS],
}

#[derive(Default)]
struct Emitted {
    /// The addresses of the [`GroupLayout`](super::layout::GroupLayout) and of its set layout.
    demands: usize,
    set_layout: usize,
    set: vk::DescriptorSet,
    dependencies: Dependencies,
}

impl Bindings {
    /// Returns whether `edit` changed anything.
    #[inline]
    pub(crate) fn edit(&mut self, slot: Slot, edit: impl FnOnce(&mut Bound)) -> Result<bool> {
        let group = slot.group() as usize;
        let slots = self.slots.get_mut(group).ok_or_else(|| no_such_slot(slot))?;
        let is_new = slots.edit(slot, edit)? || !matches!(self.sources[group], Source::Slots);
        self.sources[group] = Source::Slots;
        Ok(self.note_change(group, is_new))
    }

    /// Returns whether that changed anything.
    #[inline]
    pub(crate) fn set_source(&mut self, group: u32, source: Source) -> Result<bool> {
        let slot = Slot::new(group, 0);
        let old = self.sources.get_mut(group as usize).ok_or_else(|| no_such_slot(slot))?;
        let is_new = std::mem::replace(old, source) != source;
        Ok(self.note_change(group as usize, is_new))
    }

    #[inline]
    fn note_change(&mut self, group: usize, is_new: bool) -> bool {
        self.points.iter_mut().for_each(|point| point.stale |= u8::from(is_new) << group);
        is_new
    }

    /// Unbinds everything.
    pub(crate) fn reset(&mut self) {
        self.sources = Default::default();
        self.slots.iter_mut().for_each(Slots::clear);
        self.points.iter_mut().for_each(|point| point.stale = u8::MAX);
    }

    /// Forgets what the command buffer holds.
    pub(crate) fn invalidate(&mut self) {
        self.points = Default::default();
    }

    pub(crate) fn take_sets(&mut self) -> SetPools {
        std::mem::take(&mut self.pools)
    }

    /// What the last flush bound that needs barriers. Those that may yield come last.
    pub(crate) fn uses(&self, point: BindPoint) -> impl Iterator<Item = &ResourceUse> {
        let point = &self.points[point as usize];
        let all =
            point.groups[..point.group_count].iter().flat_map(|group| &group.dependencies.uses);
        let is_tabled = |used: &&ResourceUse| used.origin == UseOrigin::Tabled;
        all.clone().filter(move |used| !is_tabled(used)).chain(all.filter(is_tabled))
    }

    /// Binds every group of `layout` that is out of date.
    #[inline(always)]
    pub(crate) fn flush(
        &mut self,
        sink: &mut OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
        changes: u64,
    ) -> Result<()> {
        let point = &mut self.points[at as usize];
        if point.layout != ptr::from_ref(layout).addr() {
            point.change_layout(layout, sink.must_track);
        }
        if point.seen_changes != changes {
            point.follow_changes(&self.sources, sink.pin_end, changes);
        }
        let mut stale = point.stale & ((1 << point.group_count) - 1);
        while stale != 0 {
            let index = stale.trailing_zeros() as usize;
            let emitted = &mut self.points[at as usize].groups[index];
            emitted.dependencies.clear();
            let uses = &mut emitted.dependencies.uses;
            if let Source::Set(set) = &self.sources[index]
                && let Some(set) = set.find(emitted.demands, sink.pin_end, uses)
            {
                *sink.must_track |= !uses.is_empty();
                emitted.bind(sink, at, layout, index, set, &[]);
            } else {
                self.resolve_group(sink, at, layout, index)?;
            }
            self.points[at as usize].stale &= !(1 << index);
            stale &= stale - 1;
        }
        Ok(())
    }

    /// Binds a group for which no set is ready.
    #[inline(never)]
    fn resolve_group(
        &mut self,
        sink: &mut OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
        index: usize,
    ) -> Result<()> {
        let group = &*layout.groups[index];
        let found = &mut self.points[at as usize].groups[index].dependencies;
        let Some(first) = group.demands.first() else { return Ok(()) };
        let resolver = Resolver { context: sink.context, pin_end: sink.pin_end, layout };
        let kind = group.set.shape.kind;
        let long_lived = match (self.sources[index], kind) {
            (Source::Set(set), GroupKind::Set) => {
                Some(set.write(&resolver, group, &mut found.uses)?)
            }
            (Source::Tables(tables), _) if kind.is_table() => {
                Some(tables.descriptor_set(sink.context, sink.pin_end, group, &mut found.uses)?)
            }
            _ if kind.is_table() => {
                return Err(resolver.unbound(first, "the bindless tables; call `set`"));
            }
            (Source::Set(set), _) => {
                set.with_slots(|slots| resolver.group(group, slots, &mut self.descriptors, found))?;
                None
            }
            _ => resolver
                .group(group, &self.slots[index], &mut self.descriptors, found)
                .map(|()| None)?,
        };
        *sink.must_track |= !found.uses.is_empty();

        self.resolved += 1;
        let mut offsets = DynamicOffsets::new();
        let set = match (long_lived, kind) {
            (Some(set), _) => set,
            (None, GroupKind::Pushed) => {
                let push = &sink.context.device.extensions().push_descriptor;
                let (template, data) =
                    (layout.handles.push_templates[at as usize], self.descriptors.as_ptr());
                // SAFETY: the list is recording, and there is a checked descriptor for each demand.
                unsafe {
                    push.cmd_push_descriptor_set_with_template(
                        sink.raw,
                        template,
                        layout.raw(),
                        0,
                        data.cast(),
                    )
                };
                return Ok(());
            }
            (None, _) => {
                group.set.take_offsets(&mut self.descriptors, &mut offsets);
                // SAFETY: there is a checked descriptor for each demand, and the pin keeps them.
                unsafe { self.pools.set_of(&sink.context.device, &group.set, &self.descriptors) }?
            }
        };
        self.points[at as usize].groups[index].bind(sink, at, layout, index, set, &offsets);
        Ok(())
    }
}

impl Emitted {
    /// `set` was written for group `index` of `layout`.
    #[inline]
    fn bind(
        &mut self,
        sink: &OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
        index: usize,
        set: vk::DescriptorSet,
        offsets: &[u32],
    ) {
        if std::mem::replace(&mut self.set, set) == set && offsets.is_empty() {
            return;
        }
        let point = [vk::PipelineBindPoint::GRAPHICS, vk::PipelineBindPoint::COMPUTE][at as usize];
        let (device, list, layout) = (sink.device(), sink.raw, layout.raw());
        // SAFETY: the list is recording, and the set was written for this group's layout.
        unsafe {
            device.cmd_bind_descriptor_sets(list, point, layout, index as u32, &[set], offsets)
        };
    }
}

impl Point {
    /// Marks the groups whose buffers or sets may have changed since they were bound.
    #[inline(never)]
    fn follow_changes(&mut self, sources: &[Source], pin_end: Epoch, changes: u64) {
        self.seen_changes = changes;
        for (index, (group, source)) in self.groups.iter().zip(sources).enumerate() {
            let is_current = *source == Source::Slots && group.dependencies.are_current(pin_end);
            self.stale |= u8::from(!is_current) << index;
        }
    }

    /// Vulkan keeps a set bound only while its layout, and that of every lower group, is the same.
    fn change_layout(&mut self, layout: &PipelineLayout, must_track: &mut bool) {
        let mut is_disturbed = false;
        for (index, emitted) in self.groups.iter_mut().enumerate() {
            let (demands, set_layout) = match layout.groups.get(index) {
                Some(group) => (Arc::as_ptr(group).addr(), Arc::as_ptr(&group.set).addr()),
                None if is_disturbed => (0, 0),
                None => break,
            };
            is_disturbed |= emitted.set_layout != set_layout;
            if is_disturbed {
                emitted.set = Default::default();
            }
            self.stale |= u8::from(is_disturbed || emitted.demands != demands) << index;
            (emitted.demands, emitted.set_layout) = (demands, set_layout);
            // The last draw did not track a group that its layout lacked.
            *must_track |= index >= self.group_count && !emitted.dependencies.uses.is_empty();
        }
        (self.layout, self.group_count) = (ptr::from_ref(layout).addr(), layout.groups.len());
    }
}

#[cold]
fn no_such_slot(slot: Slot) -> Error {
    BindingError::NoSuchSlot { slot }.into()
}
