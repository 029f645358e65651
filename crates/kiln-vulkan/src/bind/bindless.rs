//! The tables of textures, samplers and buffers that shaders index.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fmt, hash};

use ash::vk;
use parking_lot::Mutex;

use super::pools::OwnedSet;
use super::table::{Key, Table};
use crate::cache::epoch::{Epoch, Pinned};
use crate::context::Context;
use crate::device::Device;
use crate::error::{ResourceError, Result};
use crate::image::View;
use crate::layout::{GroupKind, GroupLayout, SetLayout, ViewFeatures};
use crate::memory::BufferKind;
use crate::resource::{Buffer, BufferState, KeepAlive, Named, Owned, Sampler, Texture};
use crate::track::{ResourceUse, UseOrigin};

/// A GPU's bindless tables, from [`Gpu::bindless`](crate::Gpu::bindless). Clones share them.
///
/// A shader declares unsized arrays in a group above 0: textures at binding 0 and samplers at 1,
/// or, in another group, storage buffers at 0. Bind either with [`Commands::set`](crate::Commands::set).
#[derive(Clone)]
pub struct Bindless(pub(crate) Owned<Tables>);

/// A [`Texture`], [`Sampler`] or [`Buffer`] in its table, which keeps it alive until it is removed.
pub struct Handle<T>(Key, PhantomData<fn() -> T>);

/// What a table can hold: a [`Texture`], a [`Sampler`] or a [`Buffer`].
#[expect(private_bounds, reason = "it is sealed")]
pub trait TableEntry: Entry {}

trait Entry {
    const TABLE: Which;

    fn enter(&self, context: &Context, tables: &Tables, contents: &mut Contents) -> Result<Key>;
}

#[derive(Clone, Copy)]
enum Which {
    Textures,
    Samplers,
    Buffers,
}

pub(crate) struct Tables {
    /// Only slots that no list can be reading are ever written, so one set lasts.
    texture_set: OwnedSet,
    /// Spares draws the lock while no texture in the table has needed barriers.
    has_tracked_textures: AtomicBool,
    contents: Mutex<Contents>,
}

struct Contents {
    tables: [Table<Member>; 3],
    /// Replaced whole when a member swaps its storage, since a list may be reading that slot.
    buffer_set: Option<OwnedSet>,
    buffer_layout: Arc<SetLayout>,
    /// The members that need barriers, by slot.
    tracked_textures: BTreeMap<u32, Arc<View>>,
    tracked_buffers: BTreeMap<u32, Arc<BufferState>>,
}

#[derive(Default)]
struct Member {
    _alive: Option<KeepAlive>,
    buffer: Option<Arc<BufferState>>,
}

impl Bindless {
    pub(crate) fn new(context: &Arc<Context>) -> Result<Self> {
        let textures = context.device.table_layout(GroupKind::TextureTable)?;
        let buffer_layout = context.device.table_layout(GroupKind::BufferTable)?;
        let contents = Contents {
            tables: [
                Table::new("textures", textures.shape.entries[0].count),
                Table::new("samplers", textures.shape.entries[1].count),
                Table::new("buffers", buffer_layout.shape.entries[0].count),
            ],
            buffer_set: None,
            buffer_layout,
            tracked_textures: BTreeMap::new(),
            tracked_buffers: BTreeMap::new(),
        };
        let texture_set = OwnedSet::new(&context.device, &textures)?;
        let tables =
            Tables { texture_set, has_tracked_textures: false.into(), contents: contents.into() };
        Ok(Self(Owned::new(context, tables)))
    }

    /// Puts a texture, sampler or buffer in a free slot, with one descriptor write.
    pub fn add<T: TableEntry>(&self, entry: &T) -> Result<Handle<T>> {
        let (tables, context) = (&self.0.state, &self.0.context);
        context.queue.release_finished()?;
        Ok(Handle(entry.enter(context, tables, &mut tables.contents.lock())?, PhantomData))
    }

    /// The number that shaders index the table with. It never changes while the handle is valid.
    pub fn index<T: TableEntry>(&self, handle: Handle<T>) -> Result<u32> {
        Ok(self.0.state.contents.lock().tables[T::TABLE as usize].check(handle.0)?)
    }

    /// Frees a slot. It is reused only when every recorder begun so far has been run by the GPU.
    pub fn remove<T: TableEntry>(&self, handle: Handle<T>) -> Result<()> {
        let mut contents = self.0.state.contents.lock();
        contents.tables[T::TABLE as usize]
            .remove(handle.0, self.0.context.device.epochs().now())?;
        let (device, index) = (&self.0.context.device, handle.0.index);
        match T::TABLE {
            Which::Textures => device.retire(contents.tracked_textures.remove(&index)),
            Which::Buffers => device.retire(contents.tracked_buffers.remove(&index)),
            Which::Samplers => {}
        }
        Ok(())
    }

    /// How many slots the table of `T` has.
    pub fn capacity<T: TableEntry>(&self) -> u32 {
        self.0.state.contents.lock().tables[T::TABLE as usize].capacity
    }
}

impl TableEntry for Texture {}
impl Entry for Texture {
    const TABLE: Which = Which::Textures;

    fn enter(&self, context: &Context, tables: &Tables, contents: &mut Contents) -> Result<Key> {
        let view = self.0.on(context)?;
        if !(view.image.is_resident() && view.traits.contains(ViewFeatures::SAMPLED)) {
            let fix = "heap, swapchain and YCbCr textures can only be bound directly";
            return Err(ResourceError::wrong_use(self.name(), "put in a bindless table", fix));
        }
        let member = Member { _alive: Some(self.0.keep_alive()), buffer: None };
        let key = contents.insert(&context.device, Self::TABLE, member)?;
        let image = [vk::DescriptorImageInfo::default()
            .image_view(view.raw)
            .image_layout(view.sampled_layout)];
        let write =
            vk::WriteDescriptorSet::default().descriptor_type(vk::DescriptorType::SAMPLED_IMAGE);
        write_slot(&context.device, &tables.texture_set, key.index, write.image_info(&image));
        if view.is_tracked {
            contents.tracked_textures.insert(key.index, Arc::clone(&self.0.state));
            tables.has_tracked_textures.store(true, Ordering::Release);
            context.changes.announce();
        }
        Ok(key)
    }
}

impl TableEntry for Sampler {}
impl Entry for Sampler {
    const TABLE: Which = Which::Samplers;

    fn enter(&self, context: &Context, tables: &Tables, contents: &mut Contents) -> Result<Key> {
        let sampler = [vk::DescriptorImageInfo::default().sampler(self.on(context)?.raw)];
        let key = contents.insert(&context.device, Self::TABLE, Member::default())?;
        let write = vk::WriteDescriptorSet::default()
            .dst_binding(1)
            .descriptor_type(vk::DescriptorType::SAMPLER);
        write_slot(&context.device, &tables.texture_set, key.index, write.image_info(&sampler));
        Ok(key)
    }
}

impl TableEntry for Buffer {}
impl Entry for Buffer {
    const TABLE: Which = Which::Buffers;

    fn enter(&self, context: &Context, _: &Tables, contents: &mut Contents) -> Result<Key> {
        let state = self.0.on(context)?;
        if state.with_current(|storage| storage.heap_slice.is_some()) {
            let fix = "heap buffers can only be bound directly";
            return Err(ResourceError::wrong_use(self.name(), "put in a bindless table", fix));
        }
        let member =
            Member { _alive: Some(self.0.keep_alive()), buffer: Some(Arc::clone(&self.0.state)) };
        let key = contents.insert(&context.device, Self::TABLE, member)?;
        if let Some(set) = &contents.buffer_set {
            write_buffer(&context.device, set, key.index, state);
        }
        if self.kind() == BufferKind::Storage {
            contents.tracked_buffers.insert(key.index, Arc::clone(&self.0.state));
            context.changes.announce();
        }
        Ok(key)
    }
}

impl Tables {
    /// The set for a table `group`, under the pin that ends at `pin_end`. Members that need
    /// barriers join `uses`, since any of them may be read.
    pub(super) fn descriptor_set(
        &self,
        context: &Context,
        pin_end: Epoch,
        group: &GroupLayout,
        uses: &mut Vec<ResourceUse>,
    ) -> Result<vk::DescriptorSet> {
        let first = group.demands[0].access;
        let access = group.demands.iter().fold(first, |all, demand| all.union(demand.access));
        if group.set.shape.kind == GroupKind::TextureTable {
            if self.has_tracked_textures.load(Ordering::Acquire)
                && group.demands[0].slot.binding() == 0
            {
                let sample = |view: &Arc<View>| {
                    // SAFETY: members are retired when they leave the table.
                    ResourceUse::view(unsafe { Pinned::new(view) }, first).origin(UseOrigin::Tabled)
                };
                uses.extend(self.contents.lock().tracked_textures.values().map(sample));
            }
            return Ok(self.texture_set.raw);
        }
        let mut contents = self.contents.lock();
        // SAFETY: the pin is held, and members are retired when they leave the table.
        let read = |buffer: &Arc<BufferState>| {
            ResourceUse::buffer(unsafe { buffer.use_until(pin_end) }, access)
        };
        uses.extend(contents.tracked_buffers.values().map(read));
        contents.current_buffer_set(context)
    }
}

impl Contents {
    fn insert(&mut self, device: &Device, table: Which, member: Member) -> Result<Key> {
        Ok(self.tables[table as usize]
            .insert(member, |epoch| device.epochs().has_reached(epoch))?)
    }

    fn current_buffer_set(&mut self, context: &Context) -> Result<vk::DescriptorSet> {
        if context.changes.take_buffer_table_invalidation() {
            context.device.retire(self.buffer_set.take());
        }
        if let Some(set) = &self.buffer_set {
            return Ok(set.raw);
        }
        let set = OwnedSet::new(&context.device, &self.buffer_layout)?;
        for (index, member) in self.tables[Which::Buffers as usize].iter() {
            member
                .buffer
                .iter()
                .for_each(|buffer| write_buffer(&context.device, &set, index, buffer));
        }
        Ok(self.buffer_set.insert(set).raw)
    }
}

fn write_buffer(device: &Device, set: &OwnedSet, index: u32, buffer: &BufferState) {
    buffer.with_current(|storage| {
        storage.enter_table();
        let (span, largest) =
            (storage.span(), device.capabilities().limits().max_storage_buffer_range);
        // Even an empty buffer has a block behind it, and a descriptor cannot be empty.
        let range = span.size.clamp(1, largest.into());
        let info = [vk::DescriptorBufferInfo { buffer: span.buffer, offset: span.offset, range }];
        let write =
            vk::WriteDescriptorSet::default().descriptor_type(vk::DescriptorType::STORAGE_BUFFER);
        write_slot(device, set, index, write.buffer_info(&info));
    });
}

fn write_slot(device: &Device, set: &OwnedSet, index: u32, write: vk::WriteDescriptorSet<'_>) {
    // SAFETY: the tables are locked, the binding is update-after-bind, and no list reads this slot.
    unsafe {
        device.raw().update_descriptor_sets(&[write.dst_set(set.raw).dst_array_element(index)], &[])
    };
}

impl Named for Tables {
    fn name(&self) -> &str {
        "bindless tables"
    }
}

impl fmt::Debug for Bindless {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bindless").finish_non_exhaustive()
    }
}

// Deriving these would demand them of `T`.
impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Handle<T> {}

impl<T> hash::Hash for Handle<T> {
    fn hash<H: hash::Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Handle").field(&self.0.index).finish()
    }
}
