//! The tables of textures, samplers and buffers that shaders index.

use std::marker::PhantomData;
use std::sync::Arc;
use std::{fmt, hash};

use super::table_slots::TableKey;
use super::tables::{Member, TableArray, Tables};
use crate::context::{Context, GpuId};
use crate::error::{Error, ResourceError, Result};
use crate::layout::ViewFeatures;
use crate::resource::{Buffer, KeepAlive, Owned, Sampler, Texture};

/// A GPU's bindless tables, from [`Gpu::bindless`](crate::Gpu::bindless). Clones share them.
///
/// A shader declares unsized arrays in a group above 0: textures at binding 0 and samplers at 1,
/// or, in another group, storage buffers at 0. Bind either with [`Commands::set`](crate::Commands::set).
#[derive(Clone)]
pub struct Bindless(pub(crate) Owned<Tables>);

/// A [`Texture`], [`Sampler`] or [`Buffer`] in its table, which keeps it alive until it is removed.
pub struct Handle<T>(TableKey, PhantomData<fn() -> T>);

/// What a table can hold: a [`Texture`], a [`Sampler`] or a [`Buffer`].
#[expect(private_bounds, reason = "it is sealed")]
pub trait TableEntry: Entry {}

trait Entry {
    const ARRAY: TableArray;

    fn to_member(&self, gpu: GpuId) -> Result<(Member, Option<KeepAlive>)>;
}

impl Bindless {
    pub(crate) fn new(context: &Arc<Context>) -> Result<Self> {
        Ok(Self(Owned::new(context, Tables::new(&context.device, &context.tables)?)))
    }

    /// Puts a texture, sampler or buffer in a free slot, with one descriptor write.
    pub fn add<T: TableEntry>(&self, entry: &T) -> Result<Handle<T>> {
        let (tables, context) = (&self.0.state, &self.0.context);
        context.transfers.queue.release_finished()?;
        let (member, alive) = entry.to_member(context.gpu)?;
        let is_tracked = member.is_tracked();
        let key = tables.insert(member, alive).or_else(|_: Error| {
            // Uploads that nothing has submitted yet hold back every slot freed since.
            context.transfers.reclaim_now()?;
            let (member, alive) = entry.to_member(context.gpu)?;
            tables.insert(member, alive)
        })?;
        self.announce_if(is_tracked);
        Ok(Handle(key, PhantomData))
    }

    /// The number that shaders index the table with. It never changes while the handle is valid.
    pub fn index<T: TableEntry>(&self, handle: Handle<T>) -> Result<u32> {
        self.0.state.index(T::ARRAY, handle.0)
    }

    /// Frees a slot. It is reused only when every recorder begun so far has been run by the GPU.
    pub fn remove<T: TableEntry>(&self, handle: Handle<T>) -> Result<()> {
        self.announce_if(self.0.state.remove(T::ARRAY, handle.0)?);
        self.0.context.transfers.reclaim(0);
        Ok(())
    }

    /// How many slots the table of `T` has.
    pub fn capacity<T: TableEntry>(&self) -> u32 {
        self.0.state.capacity(T::ARRAY)
    }

    fn announce_if(&self, member_is_tracked: bool) {
        if member_is_tracked {
            self.0.context.tables.note_new_members();
            self.0.context.changes.announce();
        }
    }
}

impl TableEntry for Texture {}
impl Entry for Texture {
    const ARRAY: TableArray = TableArray::Textures;

    fn to_member(&self, gpu: GpuId) -> Result<(Member, Option<KeepAlive>)> {
        let view = self.0.on(gpu)?;
        if !(view.image.is_resident() && view.features.contains(ViewFeatures::SAMPLED)) {
            let fix = "heap, swapchain and YCbCr textures can only be bound directly";
            return Err(ResourceError::wrong_use(self.name(), "put in a bindless table", fix));
        }
        Ok((Member::Texture(Arc::clone(&self.0.state)), Some(self.0.keep_alive())))
    }
}

impl TableEntry for Sampler {}
impl Entry for Sampler {
    const ARRAY: TableArray = TableArray::Samplers;

    fn to_member(&self, gpu: GpuId) -> Result<(Member, Option<KeepAlive>)> {
        Ok((Member::Sampler(self.on(gpu)?.raw), None))
    }
}

impl TableEntry for Buffer {}
impl Entry for Buffer {
    const ARRAY: TableArray = TableArray::Buffers;

    fn to_member(&self, gpu: GpuId) -> Result<(Member, Option<KeepAlive>)> {
        if self.0.on(gpu)?.with_current(|storage| storage.heap_slice.is_some()) {
            let fix = "heap buffers can only be bound directly";
            return Err(ResourceError::wrong_use(self.name(), "put in a bindless table", fix));
        }
        Ok((Member::Buffer(Arc::clone(&self.0.state)), Some(self.0.keep_alive())))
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
