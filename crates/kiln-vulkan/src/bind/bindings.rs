//! A recorder's bindings: what is wanted in each group, and what that needs of the tracker.

use std::sync::atomic::{Ordering, fence};

use ash::vk::PipelineStageFlags2 as Stages;

use super::bound::{Rebind, Resource, Slots};
use super::emitted::{BindPoint, Emitted, Point};
use super::open_list::BindDefaults;
use super::set_state::SetState;
use super::sets::RecorderSets;
use super::tables::Tables;
use crate::cache::epoch::Pinned;
use crate::desc::Slot;
use crate::error::{BindingError, Result};
use crate::image::View;
use crate::layout::{ADDRESSES, Descriptor};
use crate::limits::MAX_GROUPS;
use crate::track::{ResourceUse, Tracker};

pub(crate) struct Bindings {
    /// As many as have been bound, or as a layout has had.
    pub(super) groups: Vec<Group>,
    max_groups: usize,
    pub(super) points: [Point; 2],
    pub(super) tables: Option<Pinned<Tables>>,
    /// What the user says that commands reach through tables and addresses.
    pub(super) declared: Vec<ResourceUse>,
    pub(super) descriptors: Vec<Descriptor>,
    pub(super) pools: RecorderSets,
    /// How many groups have been bound that had no set ready.
    pub(crate) resolved: u64,
}

#[derive(Default)]
pub(super) struct Group {
    /// Fills the group in place of the slots.
    pub(super) set: Option<Pinned<SetState>>,
    pub(super) slots: Slots,
    /// By [`BindPoint`].
    pub(super) emitted: [Emitted; 2],
}

impl Bindings {
    /// For a list that has taken its pin.
    pub(crate) fn new(defaults: &BindDefaults) -> Self {
        // Pairs with the fence after a long-lived set has replaced a version.
        fence(Ordering::SeqCst);
        let limit = defaults.device.capabilities().limits().max_bound_descriptor_sets;
        let max_groups = MAX_GROUPS.min(limit as usize);
        let (groups, points, declared, descriptors, pools) = Default::default();
        Self { groups, max_groups, points, tables: None, declared, descriptors, pools, resolved: 0 }
    }

    /// Returns whether that changed anything.
    #[inline(always)]
    pub(crate) fn edit(&mut self, slot: Slot, change: Rebind) -> Result<bool> {
        let Some(group) = self.group(slot)? else { return Ok(false) };
        let is_new = group.slots.edit(slot, change) || group.set.is_some();
        group.set = None;
        Ok(self.note_change(slot.group(), is_new))
    }

    /// Binds an attachment of the current target, for a fragment shader to read.
    pub(crate) fn attach_input(&mut self, slot: Slot, view: Pinned<View>) -> Result<()> {
        if self.group(slot)?.is_some_and(|group| group.set.is_some()) {
            return Err(BindingError::InputInSet { slot }.into());
        }
        self.edit(slot, Rebind::resource(Resource::Input(view))).map(drop)
    }

    /// Returns whether that changed anything.
    #[inline(always)]
    pub(crate) fn use_set(&mut self, index: u32, set: Pinned<SetState>) -> Result<bool> {
        let Some(group) = self.group(Slot::new(index, 0))? else { return Ok(false) };
        let is_new = group.set.replace(set) != Some(set);
        Ok(self.note_change(index, is_new))
    }

    /// The tables then serve every unsized array. Returns whether that changed anything.
    pub(crate) fn use_tables(&mut self, index: u32, tables: Pinned<Tables>) -> Result<bool> {
        self.group(Slot::new(index, 0))?;
        Ok(self.tables.replace(tables).is_none())
    }

    /// What commands are said to reach through tables and addresses, for the caller to change.
    pub(crate) fn declared(&mut self) -> &mut Vec<ResourceUse> {
        self.mark_stale(|_, emitted| emitted.is_table);
        &mut self.declared
    }

    /// `None` for the slot that stands for an unused binding.
    #[inline(always)]
    fn group(&mut self, slot: Slot) -> Result<Option<&mut Group>> {
        let index = slot.group() as usize;
        if index < self.groups.len() {
            Ok(self.groups.get_mut(index))
        } else {
            self.add_group(slot)
        }
    }

    #[cold]
    fn add_group(&mut self, slot: Slot) -> Result<Option<&mut Group>> {
        if slot.is_unused() {
            return Ok(None);
        } else if slot.group() as usize >= self.max_groups {
            return Err(BindingError::NoSuchSlot { slot }.into());
        }
        self.groups.resize_with(slot.group() as usize + 1, Group::default);
        Ok(self.groups.last_mut())
    }

    #[inline(always)]
    fn note_change(&mut self, group: u32, is_new: bool) -> bool {
        if is_new {
            self.points.iter_mut().for_each(|point| point.stale |= 1 << group);
        }
        is_new
    }

    /// Unbinds everything.
    pub(crate) fn reset(&mut self) {
        for group in &mut self.groups {
            group.set = None;
            group.slots.clear();
        }
        self.tables = None;
        self.declared.clear();
        self.points.iter_mut().for_each(|point| point.stale = u64::MAX);
    }

    /// Forgets what the command buffer holds.
    pub(crate) fn invalidate(&mut self) {
        self.points = Default::default();
        self.groups.iter_mut().for_each(|group| group.emitted = Default::default());
    }

    pub(crate) fn take_sets(&mut self) -> RecorderSets {
        std::mem::take(&mut self.pools)
    }

    /// Marks the groups whose buffers, sets or tables may have changed since they were bound.
    pub(crate) fn follow_changes(&mut self) {
        self.mark_stale(|group, emitted| {
            group.set.is_some() || emitted.is_table || emitted.dependencies.have_moved()
        });
    }

    #[inline]
    fn mark_stale(&mut self, is_stale: impl Fn(&Group, &Emitted) -> bool) {
        for (at, point) in self.points.iter_mut().enumerate() {
            point.stale |= ADDRESSES;
            for (index, group) in self.groups.iter().enumerate() {
                point.stale |= u64::from(is_stale(group, &group.emitted[at])) << index;
            }
        }
    }

    /// Adds all that the last flush bound to the next command, after its other uses.
    ///
    /// Returns whether the command after that must be tracked in full too.
    pub(crate) fn want_all(&mut self, at: BindPoint, tracker: &mut Tracker) -> Result<bool> {
        let point = &self.points[at as usize];
        let (groups, unused) = self.groups.split_at_mut(point.group_count);
        unused.iter_mut().for_each(|group| group.emitted[at as usize].tracked.clear());
        let mut must_repeat = false;
        for Emitted { dependencies, tracked, .. } in
            groups.iter_mut().map(|group| &mut group.emitted[at as usize])
        {
            for used in &dependencies.uses {
                tracker.want(used)?;
                must_repeat |= used.writes();
            }
            // Only a draw that follows in the same scope looks at them.
            if at == BindPoint::Graphics {
                tracked.clone_from(&dependencies.uses);
            }
        }
        for used in self.declared.iter().filter(|used| applies_at(used, at)) {
            tracker.want(used)?;
            must_repeat |= used.writes();
        }
        let tables = groups.iter().filter_map(|group| group.emitted[at as usize].table);
        for table in tables.chain(point.addresses) {
            must_repeat |= tracker.want_table(table)? || table.access.writes();
        }
        Ok(must_repeat)
    }

    /// Adds what has changed since the last draw to its scope, if none of that needs a barrier.
    pub(crate) fn try_join_scope(&mut self, tracker: &mut Tracker) -> bool {
        let point = &self.points[BindPoint::Graphics as usize];
        let has_joined = self.groups[..point.group_count].iter_mut().all(|group| {
            let Emitted { dependencies, tracked, table, .. } =
                &mut group.emitted[BindPoint::Graphics as usize];
            let uses = dependencies.uses.iter().enumerate();
            let mut new = uses.filter(|&(at, used)| tracked.get(at) != Some(used));
            let has_joined = new.all(|(_, used)| tracker.try_join_scope(used));
            tracked.clone_from(&dependencies.uses);
            has_joined && table.is_none_or(|table| tracker.is_table_ready(table))
        });
        has_joined && point.addresses.is_none_or(|table| tracker.is_table_ready(table))
    }
}

/// Whether a declared use names a stage that commands at this bind point can run.
pub(super) fn applies_at(used: &ResourceUse, at: BindPoint) -> bool {
    match at {
        BindPoint::Graphics => used.access.stages != Stages::COMPUTE_SHADER,
        BindPoint::Compute => used.access.stages.contains(Stages::COMPUTE_SHADER),
    }
}
