//! The slots that a frame's resources have in the bindless tables.
//!
//! A resource gets its slot when a pass first asks for its index, and keeps it while every frame
//! asks. The recorder does not follow these slots: passes declare what they use through them.

use std::collections::hash_map::Entry;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ahash::AHashMap;
use kiln_vulkan::desc::{Format, TextureDimension};
use kiln_vulkan::shader::lock::{Mutex, Rank};
use kiln_vulkan::{
    Bindless, Buffer, Gpu, Handle, ResourceId, Result, StorageImage, SubresourceRange, Texture,
};

use crate::declare::View;

/// What goes in a table, and so in which.
#[derive(Clone, Copy)]
pub(crate) enum TableEntry<'a> {
    Sampled(&'a Texture, View),
    Storage(&'a Texture, View),
    Buffer(&'a Buffer),
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Texture {
        id: ResourceId,
        range: SubresourceRange,
        shape: (TextureDimension, Format, View),
        is_storage: bool,
    },
    Buffer(ResourceId),
}

pub(crate) struct TableSlots {
    gpu: Gpu,
    /// Passes on any thread may add to it.
    slots: Mutex<AHashMap<Key, Slot>>,
    is_in_use: AtomicBool,
}

struct Slot {
    tables: Bindless,
    handle: AnyHandle,
    index: u32,
    /// Whether this frame has asked for it, and the next may have it too.
    is_kept: bool,
}

#[derive(Clone, Copy)]
enum AnyHandle {
    Sampled(Handle<Texture>),
    Storage(Handle<StorageImage>),
    Buffer(Handle<Buffer>),
}

impl TableSlots {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            slots: Mutex::new(Rank::GraphJobs, AHashMap::new()),
            is_in_use: false.into(),
        }
    }

    /// Whether any pass has ever asked for an index.
    #[inline]
    pub(crate) fn is_in_use(&self) -> bool {
        self.is_in_use.load(Relaxed)
    }

    /// A slot keeps its resource alive, so that of an import must end with the frame.
    pub(crate) fn index(&self, entry: TableEntry<'_>, is_import: bool) -> Result<u32> {
        let key = entry.key();
        if let Some(slot) = self.slots.lock().get_mut(&key) {
            slot.is_kept = !is_import;
            return Ok(slot.index);
        }
        self.is_in_use.store(true, Relaxed);
        let new = Slot::new(self.gpu.bindless()?, entry, !is_import)?;
        // If another thread came first, `new` is freed after the lock is.
        let (index, _surplus) = match self.slots.lock().entry(key) {
            Entry::Occupied(first) => (first.get().index, Some(new)),
            Entry::Vacant(vacant) => (vacant.insert(new).index, None),
        };
        Ok(index)
    }

    /// Frees the slots that the frame did not ask for. Its recorder may still read any of them.
    pub(crate) fn end_frame(&mut self) {
        self.slots.get_mut().retain(|_, slot| std::mem::take(&mut slot.is_kept));
    }

    pub(crate) fn clear(&mut self) {
        self.slots.get_mut().clear();
    }
}

impl TableEntry<'_> {
    fn key(self) -> Key {
        let texture = |it: &Texture, view, is_storage| Key::Texture {
            id: it.into(),
            range: it.subresources(),
            shape: (it.dimension(), it.format(), view),
            is_storage,
        };
        match self {
            Self::Sampled(it, view) => texture(it, view, false),
            Self::Storage(it, view) => texture(it, view, true),
            Self::Buffer(buffer) => Key::Buffer(buffer.into()),
        }
    }
}

impl Slot {
    fn new(tables: Bindless, entry: TableEntry<'_>, is_kept: bool) -> Result<Self> {
        let (index, handle) = match entry {
            TableEntry::Sampled(texture, _) => {
                let handle = tables.add_untracked(texture)?;
                (tables.index(handle)?, AnyHandle::Sampled(handle))
            }
            TableEntry::Storage(texture, _) => {
                let handle = tables.add_untracked(&StorageImage(texture.clone()))?;
                (tables.index(handle)?, AnyHandle::Storage(handle))
            }
            TableEntry::Buffer(buffer) => {
                let handle = tables.add_untracked(buffer)?;
                (tables.index(handle)?, AnyHandle::Buffer(handle))
            }
        };
        Ok(Self { tables, handle, index, is_kept })
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        // Only a stale handle fails, and nothing else has this one.
        let _ = match self.handle {
            AnyHandle::Sampled(handle) => self.tables.remove(handle),
            AnyHandle::Storage(handle) => self.tables.remove(handle),
            AnyHandle::Buffer(handle) => self.tables.remove(handle),
        };
    }
}
