//! The descriptor sets behind the bindless tables, and which slots are taken.

use std::sync::{Arc, OnceLock};

use ash::vk;

use super::buffer_sets::BufferSets;
use super::sets::OwnedSet;
use super::table_member::Entered;
use super::table_slots::{Table, TableKey};
use crate::access::Access;
use crate::cache::epoch::Epoch;
use crate::collections::get_or_make;
use crate::device::Device;
use crate::error::Result;
use crate::layout::{GroupLayout, SetLayout, TableArray, TableSet};
use crate::resource::Named;
use crate::shader::lock::{Mutex, Rank};
use crate::track::{TableActivity, TableKind, TableUse};

pub(crate) struct Tables {
    /// By [`TableSet`]. Each is made when it is first needed.
    layouts: [OnceLock<Arc<SetLayout>>; 3],
    /// Only slots that no list can be reading are ever written, so one set of images lasts.
    image_sets: [OnceLock<OwnedSet>; 2],
    contents: Mutex<Contents>,
    activity: Arc<TableActivity>,
    device: Device,
}

struct Contents {
    /// By [`TableArray`].
    arrays: [Table<Entered>; 5],
    buffer_sets: BufferSets,
}

impl Tables {
    pub(super) fn new(device: &Device, activity: &Arc<TableActivity>) -> Result<Self> {
        let arrays = TableArray::ALL.map(|array| Table::new(array.name()));
        let contents = Contents { arrays, buffer_sets: BufferSets::default() };
        let tables = Self {
            layouts: Default::default(),
            image_sets: Default::default(),
            contents: Mutex::new(Rank::BindlessTables, contents),
            activity: Arc::clone(activity),
            device: device.clone(),
        };
        tables.image_set(TableSet::Textures)?;
        Ok(tables)
    }

    fn layout(&self, set: TableSet) -> Result<&Arc<SetLayout>> {
        get_or_make(&self.layouts[set as usize], || self.device.layouts().table_layout(set))
    }

    /// `None` for the buffers, which have several.
    fn image_set(&self, set: TableSet) -> Result<Option<vk::DescriptorSet>> {
        let Some(cell) = self.image_sets.get(set as usize) else { return Ok(None) };
        Ok(Some(get_or_make(cell, || OwnedSet::new(self.layout(set)?))?.raw()))
    }

    pub(super) fn capacity(&self, array: TableArray) -> Result<u32> {
        self.device.capabilities().require(&[array.capability()])?;
        Ok(self.layout(array.set())?.shape.entries[array.binding() as usize].count)
    }

    /// `entered` is of this device.
    pub(super) fn insert(&self, entered: Entered) -> Result<TableKey> {
        let (array, epochs) = (entered.member.array(), self.device.epochs());
        let (capacity, image_set) = (self.capacity(array)?, self.image_set(array.set())?);
        let Contents { arrays, buffer_sets } = &mut *self.contents.lock();
        let (key, Entered { member, .. }) =
            arrays[array as usize].insert(entered, capacity, |it| epochs.has_reached(it))?;
        // SAFETY: the tables are locked, and no list reads a slot that was free.
        unsafe {
            match image_set {
                Some(set) => member.write(&self.device, set, key.index),
                None => buffer_sets.insert(&self.device, key.index, member),
            }
        }
        Ok(key)
    }

    pub(super) fn remove(&self, array: TableArray, key: TableKey) -> Result<Option<Entered>> {
        let now = self.device.epochs().now();
        let Contents { arrays, buffer_sets } = &mut *self.contents.lock();
        let old = arrays[array as usize].remove(key, now)?;
        if let Some(buffer) = old.as_ref().and_then(|old| old.member.buffer()) {
            buffer_sets.remove(buffer, key.index);
            // The list must not grow for a table that is never bound.
            self.activity.take_moved_buffers(|buffer| buffer_sets.note_moved(buffer));
        }
        Ok(old)
    }

    pub(super) fn index(&self, array: TableArray, key: TableKey) -> Result<u32> {
        Ok(self.contents.lock().arrays[array as usize].check(key)?)
    }

    /// The set for a table `group`, for a list whose pin ends at `pin_end`, and the use to track.
    pub(super) fn descriptor_set(
        &self,
        group: &GroupLayout,
        pin_end: Epoch,
    ) -> Result<(vk::DescriptorSet, Option<TableUse>)> {
        let is_tracked = |array| !matches!(array, TableArray::Samplers | TableArray::StorageImages);
        let needs = group.needs.iter().filter(|need| need.table.is_some_and(is_tracked));
        let access = needs.map(|need| need.access).reduce(Access::union);
        if let Some(set) = group.set.shape.kind.table()
            && let Some(set) = self.image_set(set)?
        {
            return Ok((set, access.and_then(|it| self.activity.use_of(TableKind::Textures, it))));
        }
        let used = access.and_then(|it| self.activity.use_of(TableKind::Buffers, it.of_buffer()));
        self.activity.use_buffers_until(pin_end);
        let Contents { arrays, buffer_sets } = &mut *self.contents.lock();
        self.activity.take_moved_buffers(|buffer| buffer_sets.note_moved(buffer));
        let members = &arrays[TableArray::Buffers as usize];
        Ok((buffer_sets.current(&self.device, &group.set, members, pin_end)?, used))
    }
}

impl Named for Tables {
    fn name(&self) -> &str {
        "bindless tables"
    }
}
