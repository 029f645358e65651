//! Bringing the command buffer up to date with a recorder's bindings.
//!
//! A group is looked at only while its bit is stale. The two common cases, a long-lived set that
//! is written already and a lone uniform value, are inline. All else resolves the group afresh.

use std::ptr;
use std::sync::Arc;

use ash::vk;

use super::bindings::{Bindings, Group, applies_at};
use super::emitted::{BindPoint, Emitted, LoneUniform};
use super::open_list::OpenList;
use super::resolver::Resolver;
use crate::error::{BindingError, Result};
use crate::layout::{ADDRESSES, GroupKind, GroupLayout, PipelineLayout, TableArray};
use crate::track::TableKind;

impl Bindings {
    /// Says what the following draws or dispatches bind with.
    #[inline(always)]
    pub(crate) fn follow_layout(
        &mut self,
        list: &mut OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
    ) {
        if self.points[at as usize].layout != ptr::from_ref(layout).addr() {
            self.change_layout(list, at, layout);
        }
    }

    /// Vulkan keeps a set bound only while its layout, and that of every lower group, is the same.
    fn change_layout(&mut self, list: &mut OpenList<'_>, at: BindPoint, layout: &PipelineLayout) {
        if self.groups.len() < layout.groups.len() {
            self.groups.resize_with(layout.groups.len(), Group::default);
        }
        let (point, mut is_disturbed) = (&mut self.points[at as usize], false);
        for (index, (group, set)) in self.groups.iter_mut().zip(&mut point.sets).enumerate() {
            let emitted = &mut group.emitted[at as usize];
            let (needs, set_layout) = match layout.groups.get(index) {
                Some(group) => (Arc::as_ptr(group).addr(), Arc::as_ptr(&group.set).addr()),
                None if is_disturbed => (0, 0),
                None => break,
            };
            is_disturbed |= emitted.set_layout != set_layout;
            if is_disturbed {
                *set = vk::DescriptorSet::null();
            }
            if is_disturbed || emitted.needs != needs {
                point.stale |= 1 << index;
                (emitted.needs, emitted.set_layout) = (needs, set_layout);
                (emitted.lone_uniform, emitted.is_table, emitted.table) = (None, false, None);
                emitted.dependencies.clear();
            } else if index >= point.group_count {
                // The last draw did not track a group that its layout lacked.
                list.note_uses(!emitted.dependencies.uses.is_empty() || emitted.table.is_some());
            }
        }
        (point.layout, point.group_count) = (ptr::from_ref(layout).addr(), layout.groups.len());
        (point.needed, point.addresses) = (layout.needed, None);
        point.stale |= ADDRESSES;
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
        let point = &mut self.points[at as usize];
        let (mut stale, mut unsent) = (point.stale & point.needed, 0);
        if stale == 0 {
            return Ok(());
        }
        point.stale &= !stale;
        while stale != 0 {
            let index = stale.trailing_zeros() as usize;
            unsent |= match self.refresh(list, at, index) {
                Some(unsent) => unsent,
                None => (self.resolve(list, at, layout, index))
                    .inspect_err(|_| self.give_up(list, at, layout, stale, unsent))?,
            };
            stale &= stale - 1;
        }
        self.points[at as usize].send(list, at, layout, unsent);
        Ok(())
    }

    /// Leaves the groups that were not reached `stale`, and binds those that were.
    #[cold]
    fn give_up(
        &mut self,
        list: &OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
        stale: u64,
        unsent: u64,
    ) {
        self.points[at as usize].stale |= stale;
        self.points[at as usize].send(list, at, layout, unsent);
    }

    /// Updates a group if that needs no descriptor written. Returns its bit if it must be sent.
    #[inline(always)]
    fn refresh(&mut self, list: &mut OpenList<'_>, at: BindPoint, index: usize) -> Option<u64> {
        let (point, group) = (&mut self.points[at as usize], self.groups.get_mut(index)?);
        let emitted = &mut group.emitted[at as usize];
        let Some(set) = &group.set else {
            let LoneUniform { chunk, binding, min_size } = emitted.lone_uniform?;
            let span = group.slots.uniform_value(binding)?;
            (span.buffer == chunk && span.size >= min_size).then_some(())?;
            *point.offsets.first_mut()? = span.offset as u32;
            self.resolved += 1;
            return Some(1);
        };
        let written = set.find(emitted.needs, list.pin_end)?;
        emitted.dependencies.clear();
        if !written.uses().is_empty() {
            emitted.dependencies.uses.extend_from_slice(written.uses());
            list.note_uses(true);
        }
        Some(point.put(index, written.raw))
    }

    /// Updates any group, or the use of addresses. Returns its bit if it must be sent.
    #[inline(never)]
    fn resolve(
        &mut self,
        list: &mut OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
        index: usize,
    ) -> Result<u64> {
        let point = &mut self.points[at as usize];
        let Some(needs) = layout.groups.get(index) else {
            let tables = &list.defaults.tables;
            let used =
                layout.addresses.and_then(|access| tables.use_of(TableKind::Buffers, access));
            list.note_uses(std::mem::replace(&mut point.addresses, used) != used);
            return Ok(0);
        };
        let resolver = Resolver { defaults: list.defaults, pin_end: list.pin_end, layout };
        let kind = needs.set.shape.kind;
        if kind.is_table() {
            return self.resolve_table(list, at, &resolver, needs, index);
        }
        let (group, descriptors) = (&mut self.groups[index], &mut self.descriptors);
        let Emitted { dependencies: found, lone_uniform, .. } = &mut group.emitted[at as usize];
        *lone_uniform = None;
        self.resolved += 1;
        match group.set {
            None => {
                resolver.group(needs, &group.slots, descriptors, found, &mut self.pools.views)?
            }
            Some(set) if kind == GroupKind::Set => {
                found.clear();
                let set = set.write(&resolver, needs, descriptors, &mut found.uses)?;
                list.note_uses(!found.uses.is_empty());
                return Ok(point.put(index, set));
            }
            Some(set) => {
                set.resolve(&resolver, needs, descriptors, found, &mut self.pools.views)?
            }
        }
        list.note_uses(!found.uses.is_empty());

        if kind == GroupKind::Pushed {
            let push = &list.defaults.device.extensions().push_descriptor;
            let (template, data) =
                (layout.handles.push_templates[at as usize], descriptors.as_ptr());
            let (raw, layout) = (list.raw, layout.raw());
            // SAFETY: the list is recording, and there is a checked descriptor for each need.
            unsafe {
                push.cmd_push_descriptor_set_with_template(raw, template, layout, 0, data.cast())
            };
            return Ok(0);
        }
        let mut has_offsets = false;
        if index == 0 {
            point.offsets.clear();
            needs.set.take_offsets(descriptors, &mut point.offsets);
            has_offsets = !point.offsets.is_empty();
        }
        // SAFETY: there is a checked descriptor for each need, and the pin keeps them.
        let set = unsafe { self.pools.set_of(list.device(), &needs.set, descriptors) }?;
        if let ([need], None, true) = (&needs.needs[..], group.set, has_offsets) {
            let (binding, min_size) = (need.slot.binding(), need.min_size.max(1));
            let value = group.slots.uniform_value(binding);
            *lone_uniform = value.map(|span| LoneUniform { chunk: span.buffer, binding, min_size });
        }
        Ok(point.put(index, set) | u64::from(has_offsets))
    }

    #[inline(never)]
    fn resolve_table(
        &mut self,
        list: &mut OpenList<'_>,
        at: BindPoint,
        resolver: &Resolver<'_>,
        group: &GroupLayout,
        index: usize,
    ) -> Result<u64> {
        let Some(tables) = self.tables else {
            return Err(resolver.unbound(&group.needs[0], "the bindless tables; call `set`"));
        };
        // They rest in another layout, and Kiln cannot know which of them a shader will reach.
        if let Some(need) =
            group.needs.iter().find(|it| it.table == Some(TableArray::StorageImages))
            && !(self.declared.iter())
                .any(|used| used.access.layout == need.access.layout && applies_at(used, at))
        {
            let name = resolver.layout.name_of(need.slot).into();
            return Err(BindingError::UndeclaredImages { name, slot: need.slot }.into());
        }
        let (set, used) = tables.descriptor_set(group, list.pin_end)?;
        let (point, emitted) =
            (&mut self.points[at as usize], &mut self.groups[index].emitted[at as usize]);
        emitted.is_table = true;
        list.note_uses(std::mem::replace(&mut emitted.table, used) != used);
        if index == 0 {
            point.offsets.clear();
        }
        self.resolved += 1;
        Ok(point.put(index, set))
    }
}
