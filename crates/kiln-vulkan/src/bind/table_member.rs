//! What a slot of a bindless table holds, and its descriptor.

use std::sync::Arc;

use ash::vk;

use crate::device::Device;
use crate::image::View;
use crate::layout::TableArray;
use crate::memory::{Identity, ResourceId};
use crate::resource::{BufferState, KeepAlive};

pub(super) enum Member {
    Texture(Arc<View>),
    Sampler(vk::Sampler),
    Combined(Arc<View>, vk::Sampler),
    StorageImage(Arc<View>),
    Buffer(Arc<BufferState>),
}

/// Who finds the barriers that a member needs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tracking {
    /// The tracker, which takes any use of the table to be a use of the member.
    Automatic,
    /// The user, who declares each use.
    Declared,
}

/// A member that knows that it is in a table, and is kept alive.
pub(super) struct Entered {
    pub(super) member: Member,
    tracking: Tracking,
    _alive: Option<KeepAlive>,
}

impl Entered {
    /// `member` lives as long as `alive`.
    pub(super) fn new(member: Member, tracking: Tracking, alive: Option<KeepAlive>) -> Self {
        let entered = Self { member, tracking, _alive: alive };
        entered.watched().into_iter().for_each(Identity::enter_table);
        if let Member::Buffer(buffer) = &entered.member {
            buffer.count_table_slot(1);
            if buffer.with_current(|storage| storage.heap_slice.is_none()) {
                buffer.identity.note_reachable();
            }
        }
        entered
    }

    /// What trackers must look for, since a use of the table may reach it.
    fn watched(&self) -> Option<&Identity> {
        match &self.member {
            _ if self.tracking == Tracking::Declared => None,
            Member::Texture(view) | Member::Combined(view, _) => Some(&view.image.identity),
            Member::Buffer(buffer) => Some(&buffer.identity),
            Member::Sampler(_) | Member::StorageImage(_) => None,
        }
    }

    /// Whether a use of the table may need a barrier for it.
    pub(super) fn is_tracked(&self) -> bool {
        self.watched().is_some()
            && match &self.member {
                Member::Texture(view) | Member::Combined(view, _) => view.is_tracked,
                Member::Buffer(buffer) => buffer.with_current(|storage| storage.is_tracked()),
                Member::Sampler(_) | Member::StorageImage(_) => false,
            }
    }
}

impl Drop for Entered {
    fn drop(&mut self) {
        self.watched().into_iter().for_each(Identity::leave_table);
        if let Member::Buffer(buffer) = &self.member {
            buffer.count_table_slot(-1);
        }
    }
}

impl Member {
    pub(super) fn array(&self) -> TableArray {
        match self {
            Self::Texture(_) => TableArray::Textures,
            Self::Sampler(_) => TableArray::Samplers,
            Self::Combined(..) => TableArray::Combined,
            Self::StorageImage(_) => TableArray::StorageImages,
            Self::Buffer(_) => TableArray::Buffers,
        }
    }

    pub(super) fn buffer(&self) -> Option<ResourceId> {
        match self {
            Self::Buffer(buffer) => Some(buffer.identity.id),
            _ => None,
        }
    }

    /// # Safety
    /// `set` has this member's array, no other thread is writing it, and no list reads the slot.
    pub(super) unsafe fn write(&self, device: &Device, set: vk::DescriptorSet, index: u32) {
        let write = vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(self.array().binding())
            .dst_array_element(index)
            .descriptor_type(self.array().descriptor_type());
        let send = |write: vk::WriteDescriptorSet<'_>| {
            // SAFETY: by the caller's promise, and the binding is update-after-bind.
            unsafe { device.raw().update_descriptor_sets(&[write], &[]) }
        };
        let info = vk::DescriptorImageInfo::default();
        let sampled = |view: &View| info.image_view(view.raw).image_layout(view.sampled_layout);
        let image = match self {
            Self::Texture(view) => sampled(view),
            Self::Sampler(sampler) => info.sampler(*sampler),
            Self::Combined(view, sampler) => sampled(view).sampler(*sampler),
            Self::StorageImage(view) => sampled(view).image_layout(vk::ImageLayout::GENERAL),
            Self::Buffer(state) => {
                return state.with_current(|storage| {
                    let span = storage.span();
                    let largest = device.capabilities().limits().max_storage_buffer_range;
                    // Even an empty buffer has a block behind it, and a descriptor cannot be empty.
                    let (buffer, range) = (span.buffer, span.size.clamp(1, largest.into()));
                    let info = vk::DescriptorBufferInfo { buffer, offset: span.offset, range };
                    send(write.buffer_info(&[info]));
                });
            }
        };
        send(write.image_info(&[image]));
    }
}
