//! The descriptor sets behind the bindless tables, and what their slots hold.

use std::sync::Arc;

use ash::vk;

use super::sets::OwnedSet;
use super::table_slots::{Table, TableKey};
use crate::cache::epoch::Epoch;
use crate::device::Device;
use crate::error::Result;
use crate::image::View;
use crate::layout::{GroupKind, GroupLayout, SetLayout};
use crate::memory::{BufferKind, Identity};
use crate::resource::{BufferState, KeepAlive, Named};
use crate::shader::lock::{Mutex, Rank};
use crate::track::{TableActivity, TableKind, TableUse};

/// One of the three arrays.
#[derive(Clone, Copy)]
pub(super) enum TableArray {
    Textures,
    Samplers,
    Buffers,
}

/// What a slot holds.
pub(super) enum Member {
    Texture(Arc<View>),
    Sampler(vk::Sampler),
    Buffer(Arc<BufferState>),
}

/// A member that knows that it is in a table, and is kept alive.
struct Entered {
    member: Member,
    _alive: Option<KeepAlive>,
}

pub(crate) struct Tables {
    /// Only slots that no list can be reading are ever written, so one set lasts.
    texture_set: OwnedSet,
    buffer_layout: Arc<SetLayout>,
    contents: Mutex<Contents>,
    activity: Arc<TableActivity>,
    device: Device,
}

struct Contents {
    /// By [`TableArray`].
    arrays: [Table<Entered>; 3],
    /// Replaced whole when a member swaps its storage, since a list may be reading that slot.
    buffer_set: Option<OwnedSet>,
}

impl Member {
    fn array(&self) -> TableArray {
        match self {
            Self::Texture(_) => TableArray::Textures,
            Self::Sampler(_) => TableArray::Samplers,
            Self::Buffer(_) => TableArray::Buffers,
        }
    }

    fn identity(&self) -> Option<&Identity> {
        match self {
            Self::Texture(view) => Some(&view.image.identity),
            Self::Sampler(_) => None,
            Self::Buffer(buffer) => Some(&buffer.identity),
        }
    }

    pub(super) fn is_tracked(&self) -> bool {
        match self {
            Self::Texture(view) => view.is_tracked,
            Self::Sampler(_) => false,
            Self::Buffer(buffer) => buffer.with_current(|it| it.kind == BufferKind::Storage),
        }
    }
}

impl Drop for Entered {
    fn drop(&mut self) {
        self.member.identity().into_iter().for_each(Identity::leave_table);
    }
}

impl Tables {
    pub(super) fn new(device: &Device, activity: &Arc<TableActivity>) -> Result<Self> {
        let textures = device.layouts().table_layout(GroupKind::TextureTable)?;
        let buffer_layout = device.layouts().table_layout(GroupKind::BufferTable)?;
        let arrays = [
            Table::new("textures", textures.shape.entries[0].count),
            Table::new("samplers", textures.shape.entries[1].count),
            Table::new("buffers", buffer_layout.shape.entries[0].count),
        ];
        Ok(Self {
            texture_set: OwnedSet::new(&textures)?,
            buffer_layout,
            contents: Mutex::new(Rank::BindlessTables, Contents { arrays, buffer_set: None }),
            activity: Arc::clone(activity),
            device: device.clone(),
        })
    }

    /// `member` is of this device, and lives as long as `alive`.
    pub(super) fn insert(&self, member: Member, alive: Option<KeepAlive>) -> Result<TableKey> {
        member.identity().into_iter().for_each(Identity::enter_table);
        let Contents { arrays, buffer_set } = &mut *self.contents.lock();
        let (array, epochs) = (&mut arrays[member.array() as usize], self.device.epochs());
        let (key, entered) =
            array.insert(Entered { member, _alive: alive }, |it| epochs.has_reached(it))?;
        let set = match entered.member {
            Member::Buffer(_) => buffer_set.as_ref(),
            Member::Texture(_) | Member::Sampler(_) => Some(&self.texture_set),
        };
        if let Some(set) = set {
            // SAFETY: the tables are locked, and no list reads a slot that was free.
            unsafe { self.write(set, key.index, &entered.member) };
        }
        Ok(key)
    }

    /// Returns whether the member was tracked.
    pub(super) fn remove(&self, array: TableArray, key: TableKey) -> Result<bool> {
        let now = self.device.epochs().now();
        let old = self.contents.lock().arrays[array as usize].remove(key, now)?;
        Ok(old.is_some_and(|old| old.member.is_tracked()))
    }

    pub(super) fn index(&self, array: TableArray, key: TableKey) -> Result<u32> {
        Ok(self.contents.lock().arrays[array as usize].check(key)?)
    }

    pub(super) fn capacity(&self, array: TableArray) -> u32 {
        self.contents.lock().arrays[array as usize].capacity
    }

    /// The set for a table `group`, for a list whose pin ends at `pin_end`, and the use to track.
    pub(super) fn descriptor_set(
        &self,
        group: &GroupLayout,
        pin_end: Epoch,
    ) -> Result<(vk::DescriptorSet, Option<TableUse>)> {
        let (first, version) = (&group.needs[0], self.activity.version());
        // Until a tracked resource enters a table, reading one needs no barrier.
        let is_tracked = first.access.writes() || version > 0 && first.slot.binding() == 0;
        let used = |kind, access| is_tracked.then_some(TableUse { kind, access, version });
        if group.set.shape.kind == GroupKind::TextureTable {
            return Ok((self.texture_set.raw(), used(TableKind::Textures, first.access)));
        }
        self.activity.use_buffers_until(pin_end);
        Ok((self.buffer_set()?, used(TableKind::Buffers, first.access.of_buffer())))
    }

    fn buffer_set(&self) -> Result<vk::DescriptorSet> {
        let Contents { arrays, buffer_set } = &mut *self.contents.lock();
        if self.activity.take_moved_buffers() {
            self.device.epochs().retire(buffer_set.take());
        }
        if let Some(set) = buffer_set {
            return Ok(set.raw());
        }
        let set = OwnedSet::new(&self.buffer_layout)?;
        for (index, entered) in arrays[TableArray::Buffers as usize].iter() {
            // SAFETY: nothing has bound the set.
            unsafe { self.write(&set, index, &entered.member) };
        }
        Ok(buffer_set.insert(set).raw())
    }

    /// # Safety
    /// `set` has the member's array, no other thread is writing it, and no list reads this slot.
    unsafe fn write(&self, set: &OwnedSet, index: u32, member: &Member) {
        use vk::DescriptorType as Type;
        let write = vk::WriteDescriptorSet::default().dst_set(set.raw()).dst_array_element(index);
        let send = |write: vk::WriteDescriptorSet<'_>| {
            // SAFETY: by the caller's promise, and the binding is update-after-bind.
            unsafe { self.device.raw().update_descriptor_sets(&[write], &[]) }
        };
        let info = vk::DescriptorImageInfo::default();
        match member {
            Member::Texture(view) => {
                let image = [info.image_view(view.raw).image_layout(view.sampled_layout)];
                send(write.descriptor_type(Type::SAMPLED_IMAGE).image_info(&image));
            }
            Member::Sampler(sampler) => {
                let image = [info.sampler(*sampler)];
                send(write.dst_binding(1).descriptor_type(Type::SAMPLER).image_info(&image));
            }
            Member::Buffer(state) => state.with_current(|storage| {
                let span = storage.span();
                let largest = self.device.capabilities().limits().max_storage_buffer_range;
                // Even an empty buffer has a block behind it, and a descriptor cannot be empty.
                let range = span.size.clamp(1, largest.into());
                let buffer =
                    [vk::DescriptorBufferInfo { buffer: span.buffer, offset: span.offset, range }];
                send(write.descriptor_type(Type::STORAGE_BUFFER).buffer_info(&buffer));
            }),
        }
    }
}

impl Named for Tables {
    fn name(&self) -> &str {
        "bindless tables"
    }
}
