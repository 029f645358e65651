//! The descriptor sets of the buffer table.
//!
//! When a member swaps its storage, lists in flight may still read its slot, so the slot cannot be
//! written. The table therefore takes turns among a few copies. Each knows which of its slots are
//! out of date, and is brought up to date with a write for each when its turn comes.

use std::collections::BTreeSet;
use std::sync::Arc;

use ahash::AHashMap;
use ash::vk;
use smallvec::SmallVec;

use super::sets::OwnedSet;
use super::table_member::{Entered, Member};
use super::table_slots::Table;
use crate::cache::epoch::Epoch;
use crate::device::Device;
use crate::error::Result;
use crate::layout::SetLayout;
use crate::memory::ResourceId;

/// Enough for members that swap once a frame.
const MAX_COPIES: usize = 4;

#[derive(Default)]
pub(super) struct BufferSets {
    /// The one that was bound last is last.
    copies: Vec<TableCopy>,
    slots: AHashMap<ResourceId, SmallVec<[u32; 2]>>,
}

struct TableCopy {
    set: OwnedSet,
    /// The end of the latest pin that bound it.
    last_use: Epoch,
    outdated: BTreeSet<u32>,
}

impl BufferSets {
    /// # Safety
    /// `member` is of `device`, and no list reads slot `index`.
    pub(super) unsafe fn insert(&mut self, device: &Device, index: u32, member: &Member) {
        let Some(buffer) = member.buffer() else { return };
        self.slots.entry(buffer).or_default().push(index);
        for copy in &mut self.copies {
            copy.outdated.remove(&index);
            // SAFETY: by the caller's promise, and the copies are borrowed exclusively.
            unsafe { member.write(device, copy.set.raw(), index) };
        }
    }

    pub(super) fn remove(&mut self, buffer: ResourceId, index: u32) {
        let slots = self.slots.entry(buffer).or_default();
        slots.retain(|slot| *slot != index);
        if slots.is_empty() {
            self.slots.remove(&buffer);
        }
    }

    pub(super) fn note_moved(&mut self, buffer: ResourceId) {
        let slots = self.slots.get(&buffer).map_or(&[][..], |slots| slots);
        self.copies.iter_mut().for_each(|copy| copy.outdated.extend(slots));
    }

    /// A set that holds `members` as they are now, for a list whose pin ends at `pin_end`.
    pub(super) fn current(
        &mut self,
        device: &Device,
        layout: &Arc<SetLayout>,
        members: &Table<Entered>,
        pin_end: Epoch,
    ) -> Result<vk::DescriptorSet> {
        let is_usable = |copy: &TableCopy| {
            copy.outdated.is_empty() || device.epochs().has_reached(copy.last_use)
        };
        let mut copy = match self.copies.iter().rposition(is_usable) {
            Some(index) => self.copies.remove(index),
            None => self.new_copy(device, layout, members)?,
        };
        for index in std::mem::take(&mut copy.outdated) {
            if let Some(entered) = members.get(index) {
                // SAFETY: no list uses a copy that was taken with slots out of date.
                unsafe { entered.member.write(device, copy.set.raw(), index) };
            }
        }
        copy.last_use = copy.last_use.max(pin_end);
        if self.copies.len() == MAX_COPIES {
            device.epochs().retire(self.copies.remove(0));
        }
        Ok(self.copies.push_mut(copy).set.raw())
    }

    fn new_copy(
        &self,
        device: &Device,
        layout: &Arc<SetLayout>,
        members: &Table<Entered>,
    ) -> Result<TableCopy> {
        let (set, last_use) = (OwnedSet::new(layout)?, Epoch(0));
        let Some(latest) = self.copies.last() else {
            let outdated = members.iter().map(|(index, _)| index).collect();
            return Ok(TableCopy { set, last_use, outdated });
        };
        let copy = vk::CopyDescriptorSet::default()
            .src_set(latest.set.raw())
            .dst_set(set.raw())
            .descriptor_count(members.extent());
        // SAFETY: both sets have one layout, and no list uses the new one. Vulkan allows copying
        // descriptors whose buffers are gone.
        unsafe { device.raw().update_descriptor_sets(&[], &[copy]) };
        Ok(TableCopy { set, last_use, outdated: latest.outdated.clone() })
    }
}
