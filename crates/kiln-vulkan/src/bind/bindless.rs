//! The tables of textures, samplers and buffers that shaders index.

use std::marker::PhantomData;
use std::sync::Arc;
use std::{fmt, hash};

use super::resolve_image::sampling_problem;
use super::table_member::{Entered, Member, Tracking};
use super::table_slots::TableKey;
use super::tables::Tables;
use crate::context::{Context, GpuId};
use crate::error::{Error, ResourceError, Result};
use crate::image::View;
use crate::layout::{TableArray, ViewFeatures};
use crate::resource::{Buffer, KeepAlive, Owned, Sampler, Texture};

/// A GPU's bindless tables, from [`Gpu::bindless`](crate::Gpu::bindless). Clones share them.
///
/// There is one for each kind of [entry](TableEntry). A shader sees one as an unsized array of that
/// kind, in any group and at any binding. Bind them with [`Commands::set`](crate::Commands::set).
#[derive(Clone)]
pub struct Bindless(pub(crate) Owned<Tables>);

/// An [entry](TableEntry) in its table, which keeps it alive until it is removed.
pub struct Handle<T>(TableKey, PhantomData<fn() -> T>);

/// A texture with its sampler, as an entry for GLSL's `sampler2D[]` and the like.
#[derive(Clone, Debug)]
pub struct CombinedTexture(pub Texture, pub Sampler);

/// A texture as an entry for an array of storage images.
///
/// Commands must [declare](crate::Commands::use_resources) each one that they reach.
#[derive(Clone, Debug)]
pub struct StorageImage(pub Texture);

/// What a table can hold: a [`Texture`], [`Sampler`], [`CombinedTexture`], [`StorageImage`] or
/// [`Buffer`].
#[expect(private_bounds, reason = "it is sealed")]
pub trait TableEntry: Entry {}

trait Entry {
    const ARRAY: TableArray;

    fn to_member(&self, gpu: GpuId, tracking: Tracking) -> Result<(Member, Option<KeepAlive>)>;
}

impl Bindless {
    pub(crate) fn new(context: &Arc<Context>) -> Result<Self> {
        Ok(Self(Owned::new(context, Tables::new(&context.device, &context.tables)?)))
    }

    /// Puts an entry in a free slot, with one descriptor write.
    pub fn add<T: TableEntry>(&self, entry: &T) -> Result<Handle<T>> {
        self.insert(entry, Tracking::Automatic)
    }

    /// As [`add`](Self::add), but Kiln does not take a use of the table to be a use of this entry.
    ///
    /// Commands must [declare](crate::Commands::use_resources) when they reach it. Only such an
    /// entry can be in a [`Heap`](crate::Heap), or be a foreign texture.
    pub fn add_untracked<T: TableEntry>(&self, entry: &T) -> Result<Handle<T>> {
        self.insert(entry, Tracking::Declared)
    }

    fn insert<T: TableEntry>(&self, entry: &T, tracking: Tracking) -> Result<Handle<T>> {
        let (tables, context) = (&self.0.state, &self.0.context);
        context.transfers.queue.release_finished()?;
        let enter = || {
            let member = entry.to_member(context.gpu, tracking);
            member.map(|(member, alive)| Entered::new(member, tracking, alive))
        };
        let entered = enter()?;
        let is_tracked = entered.is_tracked();
        let key = tables.insert(entered).or_else(|_: Error| {
            // Uploads that nothing has submitted yet hold back every slot freed since.
            context.transfers.reclaim_now()?;
            tables.insert(enter()?)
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
        let old = self.0.state.remove(T::ARRAY, handle.0)?;
        self.announce_if(old.is_some_and(|old| old.is_tracked()));
        self.0.context.transfers.reclaim(0);
        Ok(())
    }

    /// How many slots the table of `T` has, which is 0 if the device cannot have that table.
    pub fn capacity<T: TableEntry>(&self) -> u32 {
        self.0.state.capacity(T::ARRAY).unwrap_or(0)
    }

    fn announce_if(&self, member_is_tracked: bool) {
        if member_is_tracked {
            self.0.context.announce_table_members();
        }
    }
}

const ACTION: &str = "put in a bindless table";

fn sampled_view(texture: &Texture, gpu: GpuId, tracking: Tracking) -> Result<Arc<View>> {
    let view = texture.0.on(gpu)?;
    let fix = if !view.features.contains(ViewFeatures::SAMPLED) {
        "it is YCbCr or cannot be sampled, so it can only be bound directly"
    } else if tracking == Tracking::Automatic && !view.image.is_resident() {
        "heap, swapchain and foreign textures need `add_untracked`"
    } else {
        return Ok(Arc::clone(&texture.0.state));
    };
    Err(ResourceError::wrong_use(texture.name(), ACTION, fix))
}

impl TableEntry for Texture {}
impl Entry for Texture {
    const ARRAY: TableArray = TableArray::Textures;

    fn to_member(&self, gpu: GpuId, tracking: Tracking) -> Result<(Member, Option<KeepAlive>)> {
        Ok((Member::Texture(sampled_view(self, gpu, tracking)?), Some(self.0.keep_alive())))
    }
}

impl TableEntry for Sampler {}
impl Entry for Sampler {
    const ARRAY: TableArray = TableArray::Samplers;

    fn to_member(&self, gpu: GpuId, _: Tracking) -> Result<(Member, Option<KeepAlive>)> {
        Ok((Member::Sampler(self.on(gpu)?.raw), None))
    }
}

impl TableEntry for CombinedTexture {}
impl Entry for CombinedTexture {
    const ARRAY: TableArray = TableArray::Combined;

    fn to_member(&self, gpu: GpuId, tracking: Tracking) -> Result<(Member, Option<KeepAlive>)> {
        let (view, sampler) = (sampled_view(&self.0, gpu, tracking)?, self.1.on(gpu)?);
        match sampling_problem(&view, view.features, sampler) {
            Some(problem) => Err(ResourceError::wrong_use(self.0.name(), ACTION, problem)),
            None => Ok((Member::Combined(view, sampler.raw), Some(self.0.0.keep_alive()))),
        }
    }
}

impl TableEntry for StorageImage {}
impl Entry for StorageImage {
    const ARRAY: TableArray = TableArray::StorageImages;

    fn to_member(&self, gpu: GpuId, _: Tracking) -> Result<(Member, Option<KeepAlive>)> {
        let Self(texture) = self;
        if !texture.0.on(gpu)?.features.contains(ViewFeatures::STORAGE) {
            let fix = "make it with `TextureUsage::STORAGE`";
            return Err(ResourceError::wrong_use(texture.name(), ACTION, fix));
        }
        Ok((Member::StorageImage(Arc::clone(&texture.0.state)), Some(texture.0.keep_alive())))
    }
}

impl TableEntry for Buffer {}
impl Entry for Buffer {
    const ARRAY: TableArray = TableArray::Buffers;

    fn to_member(&self, gpu: GpuId, tracking: Tracking) -> Result<(Member, Option<KeepAlive>)> {
        let is_in_heap = self.0.on(gpu)?.with_current(|storage| storage.heap_slice.is_some());
        if is_in_heap && tracking == Tracking::Automatic {
            let fix = "heap buffers need `add_untracked`";
            return Err(ResourceError::wrong_use(self.name(), ACTION, fix));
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
