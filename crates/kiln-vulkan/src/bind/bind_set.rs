//! Long-lived sets.
//!
//! A Vulkan set is never updated once it is written. A change to the members, or a buffer that has
//! swapped its storage, makes the next draw write a new one, and the old one is retired.

use std::sync::Arc;
use std::{fmt, ptr};

use ahash::AHashMap;
use ash::vk;
use smallvec::SmallVec;

use super::bound::{BoundSlice, Rebind, Resource, Slots};
use super::resolve::{Dependencies, Resolver};
use super::sets::OwnedSet;
use crate::cache::epoch::{Epoch, Published};
use crate::collections::{Arena, ArenaBox};
use crate::context::Context;
use crate::desc::Slot;
use crate::device::Device;
use crate::error::Result;
use crate::layout::{Descriptor, GroupLayout};
use crate::resource::{BufferSlice, KeepAlive, Named, Owned, Sampler, Texture};
use crate::shader::lock::{Mutex, Rank};
use crate::track::ResourceUse;

/// Resources that many draws share, such as a frame's globals or a material. Clones are the same set.
///
/// It keeps its members alive, fits any program that declares some of them, and may be changed at
/// any time. A member's slot is a binding number or a [`Slot`], whose group is ignored.
#[derive(Clone)]
pub struct BindSet(pub(crate) Owned<SetState>);

pub(crate) struct SetState {
    written: Published<AllWritten>,
    contents: Mutex<Contents>,
    arena: Arc<Arena<AllWritten>>,
    name: String,
}

#[derive(Default)]
struct Contents {
    slots: Slots,
    members: AHashMap<(u32, u32), KeepAlive>,
    written: Option<ArenaBox<AllWritten>>,
}

/// One for each group layout that the set has been used with. The first is inline, since every
/// pointer that a draw follows is likely to miss the cache.
type AllWritten = SmallVec<[Written; 1]>;

/// Where a GPU's sets keep what draws read.
#[derive(Default)]
pub(crate) struct SetArena(Arc<Arena<AllWritten>>);

#[derive(Clone)]
struct Written {
    /// The address of the [`GroupLayout`], which lives as long as the device.
    group: usize,
    raw: vk::DescriptorSet,
    /// Whether any member can change or needs barriers.
    has_dependencies: bool,
    shared: Arc<(Dependencies, OwnedSet)>,
}

impl BindSet {
    pub(crate) fn new(context: &Arc<Context>, arena: &SetArena, name: String) -> Self {
        let (contents, arena) =
            (Mutex::new(Rank::BindSet, Contents::default()), Arc::clone(&arena.0));
        let state = SetState { written: Published::new(None), contents, arena, name };
        Self(Owned::new(context, state))
    }

    /// Sets a uniform or storage buffer. The set follows it if it is rewritten or resized.
    pub fn buffer<'a>(
        &self,
        slot: impl Into<Slot>,
        buffer: impl Into<BufferSlice<'a>>,
    ) -> Result<()> {
        let slice = buffer.into();
        // SAFETY: the set keeps the buffer alive until it lets go of this.
        let resource = Resource::Buffer(unsafe { BoundSlice::new(self.0.context.gpu, slice) }?);
        self.edit(slot.into(), Some(slice.buffer.0.keep_alive()), Rebind::resource(resource))
    }

    /// Sets a texture and its sampler, for a slot that combines them.
    pub fn texture(
        &self,
        slot: impl Into<Slot>,
        texture: &Texture,
        sampler: &Sampler,
    ) -> Result<()> {
        let change = Rebind::both(self.pin(texture)?, sampler.on(self.0.context.gpu)?);
        self.edit(slot.into(), Some(texture.0.keep_alive()), change)
    }

    /// Sets a texture or storage image alone. A combined slot keeps its sampler.
    pub fn image(&self, slot: impl Into<Slot>, texture: &Texture) -> Result<()> {
        let resource = self.pin(texture)?;
        self.edit(slot.into(), Some(texture.0.keep_alive()), Rebind::resource(resource))
    }

    /// Sets a sampler alone. A combined slot keeps its texture.
    pub fn sampler(&self, slot: impl Into<Slot>, sampler: &Sampler) -> Result<()> {
        self.edit(slot.into(), None, Rebind::sampler(sampler.on(self.0.context.gpu)?))
    }

    fn pin(&self, texture: &Texture) -> Result<Resource> {
        // SAFETY: the set keeps the texture alive until it lets go of this.
        unsafe { Resource::texture(self.0.context.gpu, texture) }
    }

    fn edit(&self, slot: Slot, member: Option<KeepAlive>, change: Rebind) -> Result<()> {
        let (state, context) = (&self.0.state, &self.0.context);
        let mut contents = state.contents.lock();
        if slot.is_unused() || !contents.slots.edit(slot, change)? {
            return Ok(());
        }
        // The old member goes only after recorders can no longer find it.
        state.replace_written(&context.device, &mut contents, None);
        let place = (slot.binding(), slot.element_index());
        let old = member.and_then(|member| contents.members.insert(place, member));
        context.changes.announce();
        drop(contents);
        drop(old);
        Ok(())
    }
}

impl SetState {
    /// Checks the members, for a group that cannot keep a Vulkan set of them.
    #[inline(never)]
    pub(super) fn resolve(
        &self,
        resolver: &Resolver<'_>,
        group: &GroupLayout,
        descriptors: &mut Vec<Descriptor>,
        found: &mut Dependencies,
    ) -> Result<()> {
        resolver.group(group, &self.contents.lock().slots, descriptors, found)
    }

    /// The Vulkan set for the [`GroupLayout`] at address `group`, if one holds the members as they
    /// are now. Those that need barriers join `uses`. The pin that ends at `pin_end` is held.
    #[inline]
    pub(super) fn find(
        &self,
        group: usize,
        pin_end: Epoch,
        uses: &mut Vec<ResourceUse>,
    ) -> Option<vk::DescriptorSet> {
        // SAFETY: the pin is held, and replaced versions are retired.
        let all = unsafe { self.written.load() }?;
        let written = all.iter().find(|written| written.group == group)?;
        if !written.has_dependencies {
            return Some(written.raw);
        }
        let (dependencies, _) = &*written.shared;
        dependencies.are_current(pin_end).then(|| {
            if !dependencies.uses.is_empty() {
                uses.extend_from_slice(&dependencies.uses);
            }
            written.raw
        })
    }

    /// Writes the set that [`find`](Self::find) did not find.
    #[cold]
    pub(super) fn write(
        &self,
        resolver: &Resolver<'_>,
        group: &GroupLayout,
        descriptors: &mut Vec<Descriptor>,
        uses: &mut Vec<ResourceUse>,
    ) -> Result<vk::DescriptorSet> {
        let (device, mut contents) = (&resolver.defaults.device, self.contents.lock());
        let mut dependencies = Dependencies::default();
        resolver.group(group, &contents.slots, descriptors, &mut dependencies)?;
        let set = OwnedSet::new(&group.set)?;
        // SAFETY: nothing has bound the set, and there is a checked descriptor for each need.
        unsafe { group.set.write(device.raw(), set.raw(), descriptors) };

        uses.extend_from_slice(&dependencies.uses);
        let (group, raw) = (ptr::from_ref(group).addr(), set.raw());
        let others = contents.written.iter().flat_map(|all| all.iter());
        let mut written: AllWritten = others.filter(|old| old.group != group).cloned().collect();
        let has_dependencies = !dependencies.is_empty();
        written.push(Written {
            group,
            raw,
            has_dependencies,
            shared: Arc::new((dependencies, set)),
        });
        self.replace_written(device, &mut contents, Some(self.arena.add(written)));
        Ok(raw)
    }

    fn replace_written(
        &self,
        device: &Device,
        contents: &mut Contents,
        new: Option<ArenaBox<AllWritten>>,
    ) {
        self.written.publish(new.as_deref());
        if let Some(old) = std::mem::replace(&mut contents.written, new) {
            device.epochs().retire(old);
        }
    }
}

impl Named for SetState {
    fn name(&self) -> &str {
        &self.name
    }
}

impl fmt::Debug for BindSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("BindSet").field(&self.0.state.name).finish()
    }
}
