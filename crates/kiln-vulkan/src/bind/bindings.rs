//! A recorder's bindings: what is wanted in each group, and what the command buffer holds.

use std::ptr;
use std::sync::Arc;

use ash::vk;

use super::bind_set::SetState;
use super::bound::{Rebind, Slots};
use super::open_list::OpenList;
use super::resolve::{Dependencies, Resolver};
use super::sets::RecorderSets;
use super::tables::Tables;
use crate::cache::epoch::Pinned;
use crate::desc::Slot;
use crate::error::{BindingError, Result};
use crate::layout::{Descriptor, DynamicOffsets, GroupKind, PipelineLayout};
use crate::limits::MAX_GROUPS;
use crate::track::{ResourceUse, TableUse, Tracker};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BindPoint {
    Graphics,
    Compute,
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
    pools: RecorderSets,
    /// How many groups have been bound that had no set ready.
    pub(crate) resolved: u64,
}

/// What the command buffer holds at one bind point.
#[derive(Default)]
struct Point {
    /// A bit for each group that may be out of date.
    stale: u8,
    /// The address of the last [`PipelineLayout`], how many groups it has, and a bit for each of
    /// them that holds anything.
    layout: usize,
    group_count: usize,
    needed: u8,
    groups: [Emitted; MAX_GROUPS],
}

#[derive(Default)]
struct Emitted {
    /// The addresses of the [`GroupLayout`](crate::layout::GroupLayout) and of its set layout.
    needs: usize,
    set_layout: usize,
    set: vk::DescriptorSet,
    /// The chunk of the uniform ring, if `set` holds nothing else.
    ring: Option<vk::Buffer>,
    dependencies: Dependencies,
    table: Option<TableUse>,
    /// The uses that the open rendering scope already has.
    tracked: Vec<ResourceUse>,
}

impl Bindings {
    /// Returns whether that changed anything.
    #[inline(always)]
    pub(crate) fn edit(&mut self, slot: Slot, change: Rebind) -> Result<bool> {
        let group = slot.group() as usize;
        let Some(slots) = self.slots.get_mut(group) else { return beyond_groups(slot) };
        let is_new = slots.edit(slot, change)? || !matches!(self.sources[group], Source::Slots);
        self.sources[group] = Source::Slots;
        Ok(self.note_change(group, is_new))
    }

    /// Returns whether that changed anything.
    #[inline]
    pub(crate) fn set_source(&mut self, group: u32, source: Source) -> Result<bool> {
        let slot = Slot::new(group, 0);
        let Some(old) = self.sources.get_mut(group as usize) else { return beyond_groups(slot) };
        let is_new = std::mem::replace(old, source) != source;
        Ok(self.note_change(group as usize, is_new))
    }

    #[inline]
    fn note_change(&mut self, group: usize, is_new: bool) -> bool {
        if is_new {
            self.points.iter_mut().for_each(|point| point.stale |= 1 << group);
        }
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

    pub(crate) fn take_sets(&mut self) -> RecorderSets {
        std::mem::take(&mut self.pools)
    }

    /// Adds all that the last flush bound to the next command, after its other uses.
    ///
    /// Returns whether the command after that must be tracked in full too.
    pub(crate) fn want_all(&mut self, at: BindPoint, tracker: &mut Tracker) -> Result<bool> {
        let point = &mut self.points[at as usize];
        let (groups, unused) = point.groups.split_at_mut(point.group_count);
        unused.iter_mut().for_each(|group| group.tracked.clear());
        let mut must_repeat = false;
        for group in &mut *groups {
            for used in &group.dependencies.uses {
                tracker.want(used)?;
                must_repeat |= used.writes();
            }
            group.tracked.clone_from(&group.dependencies.uses);
        }
        for table in groups.iter().filter_map(|group| group.table) {
            must_repeat |= tracker.want_table(table)? || table.access.writes();
        }
        Ok(must_repeat)
    }

    /// Adds what has changed since the last draw to its scope, if none of that needs a barrier.
    pub(crate) fn try_join_scope(&mut self, tracker: &mut Tracker) -> bool {
        let point = &mut self.points[BindPoint::Graphics as usize];
        point.groups[..point.group_count].iter_mut().all(|group| {
            let (uses, tracked) = (&group.dependencies.uses, &mut group.tracked);
            let mut new = uses.iter().enumerate().filter(|&(at, it)| tracked.get(at) != Some(it));
            let has_joined = new.all(|(_, used)| tracker.try_join_scope(used));
            tracked.clone_from(uses);
            has_joined && group.table.is_none_or(|table| tracker.is_table_ready(table))
        })
    }

    /// Says what the following draws or dispatches bind with.
    #[inline(always)]
    pub(crate) fn follow_layout(
        &mut self,
        list: &mut OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
    ) {
        let point = &mut self.points[at as usize];
        if point.layout != ptr::from_ref(layout).addr() {
            point.change_layout(layout, list);
        }
    }

    /// Marks the groups whose buffers or sets may have changed since they were bound.
    pub(crate) fn follow_changes(&mut self) {
        for point in &mut self.points {
            for (index, (group, source)) in point.groups.iter().zip(&self.sources).enumerate() {
                let is_stale = !matches!(source, Source::Slots) || group.dependencies.have_moved();
                point.stale |= u8::from(is_stale) << index;
            }
        }
    }

    /// Binds every group that is out of date. `layout` is the one last
    /// [followed](Self::follow_layout).
    #[inline(always)]
    pub(crate) fn flush(
        &mut self,
        list: &mut OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
    ) -> Result<()> {
        let mut stale = self.points[at as usize].stale & self.points[at as usize].needed;
        while stale != 0 {
            let index = stale.trailing_zeros() as usize % MAX_GROUPS;
            let emitted = &mut self.points[at as usize].groups[index];
            emitted.dependencies.clear();
            let uses = &mut emitted.dependencies.uses;
            if let Source::Set(set) = &self.sources[index]
                && let Some(set) = set.find(emitted.needs, list.pin_end, uses)
            {
                list.note_uses(!uses.is_empty());
                emitted.ring = None;
                emitted.bind(list, at, layout, index, set, &[]);
            } else if !self.move_uniform(list, at, layout, index) {
                self.resolve_group(list, at, layout, index)?;
            }
            self.points[at as usize].stale &= !(1 << index);
            stale &= stale - 1;
        }
        Ok(())
    }

    /// Binds a lone uniform value by changing an offset, if the last one was in the same chunk.
    #[inline(always)]
    fn move_uniform(
        &mut self,
        list: &OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
        index: usize,
    ) -> bool {
        let emitted = &mut self.points[at as usize].groups[index];
        if let (Some(chunk), Source::Slots) = (emitted.ring, self.sources[index])
            && let Some(span) = self.slots[index].lone_uniform(&layout.groups[index])
            && span.buffer == chunk
        {
            self.resolved += 1;
            emitted.bind(list, at, layout, index, emitted.set, &[span.offset as u32]);
            return true;
        }
        false
    }

    /// Binds a group for which no set is ready.
    #[inline(never)]
    fn resolve_group(
        &mut self,
        list: &mut OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
        index: usize,
    ) -> Result<()> {
        let group = &*layout.groups[index];
        let Emitted { dependencies: found, table, ring, .. } =
            &mut self.points[at as usize].groups[index];
        *ring = None;
        let Some(first) = group.needs.first() else { return Ok(()) };
        let resolver = Resolver { defaults: list.defaults, pin_end: list.pin_end, layout };
        let kind = group.set.shape.kind;
        let long_lived = match (self.sources[index], kind) {
            (Source::Set(set), GroupKind::Set) => {
                Some(set.write(&resolver, group, &mut self.descriptors, &mut found.uses)?)
            }
            (Source::Tables(tables), _) if kind.is_table() => {
                let (set, used) = tables.descriptor_set(group, list.pin_end)?;
                list.note_uses(std::mem::replace(table, used) != used);
                Some(set)
            }
            _ if kind.is_table() => {
                return Err(resolver.unbound(first, "the bindless tables; call `set`"));
            }
            (Source::Set(set), _) => {
                set.resolve(&resolver, group, &mut self.descriptors, found).map(|()| None)?
            }
            _ => resolver
                .group(group, &self.slots[index], &mut self.descriptors, found)
                .map(|()| None)?,
        };
        list.note_uses(!found.uses.is_empty());

        self.resolved += 1;
        let mut offsets = DynamicOffsets::new();
        let set = match (long_lived, kind) {
            (Some(set), _) => set,
            (None, GroupKind::Pushed) => {
                let push = &list.defaults.device.extensions().push_descriptor;
                let (template, data) =
                    (layout.handles.push_templates[at as usize], self.descriptors.as_ptr());
                // SAFETY: the list is recording, and there is a checked descriptor for each need.
                unsafe {
                    push.cmd_push_descriptor_set_with_template(
                        list.raw,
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
                // SAFETY: there is a checked descriptor for each need, and the pin keeps them.
                let set =
                    unsafe { self.pools.set_of(list.device(), &group.set, &self.descriptors) }?;
                if offsets.len() == 1 && self.sources[index] == Source::Slots {
                    *ring = self.slots[index].lone_uniform(group).map(|span| span.buffer);
                }
                set
            }
        };
        self.points[at as usize].groups[index].bind(list, at, layout, index, set, &offsets);
        Ok(())
    }
}

impl Emitted {
    /// `set` was written for group `index` of `layout`.
    #[inline]
    fn bind(
        &mut self,
        list: &OpenList<'_>,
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
        let (device, raw, layout) = (list.device(), list.raw, layout.raw());
        // SAFETY: the list is recording, and the set was written for this group's layout.
        unsafe {
            device.cmd_bind_descriptor_sets(raw, point, layout, index as u32, &[set], offsets)
        };
    }
}

impl Point {
    /// Vulkan keeps a set bound only while its layout, and that of every lower group, is the same.
    fn change_layout(&mut self, layout: &PipelineLayout, list: &mut OpenList<'_>) {
        let mut is_disturbed = false;
        self.needed = layout.needed;
        for (index, emitted) in self.groups.iter_mut().enumerate() {
            let (needs, set_layout) = match layout.groups.get(index) {
                Some(group) => (Arc::as_ptr(group).addr(), Arc::as_ptr(&group.set).addr()),
                None if is_disturbed => (0, 0),
                None => break,
            };
            is_disturbed |= emitted.set_layout != set_layout;
            if is_disturbed {
                (self.stale, emitted.set) = (self.stale | 1 << index, Default::default());
                emitted.ring = None;
            }
            if emitted.needs != needs {
                (self.stale, emitted.table, emitted.ring) = (self.stale | 1 << index, None, None);
                emitted.dependencies.clear();
            }
            (emitted.needs, emitted.set_layout) = (needs, set_layout);
            // The last draw did not track a group that its layout lacked.
            let has_uses = !emitted.dependencies.uses.is_empty() || emitted.table.is_some();
            list.note_uses(index >= self.group_count && has_uses);
        }
        (self.layout, self.group_count) = (ptr::from_ref(layout).addr(), layout.groups.len());
    }
}

#[cold]
fn beyond_groups(slot: Slot) -> Result<bool> {
    if slot.is_unused() { Ok(false) } else { Err(BindingError::NoSuchSlot { slot }.into()) }
}
