//! Long-lived sets.

use std::fmt;
use std::sync::Arc;

use super::bound::{BoundSlice, Rebind, Resource};
use super::set_state::{SetArena, SetState};
use crate::acceleration::AccelerationStructure;
use crate::cache::epoch::Pinned;
use crate::collections::ArenaBox;
use crate::context::{Context, GpuId};
use crate::desc::{Format, Slot};
use crate::error::Result;
use crate::resource::{BufferSlice, KeepAlive, Named, Owned, Sampler, Texture};

/// Resources that many draws share, such as a frame's globals or a material. Clones are the same set.
///
/// It keeps its members alive, fits any program that declares some of them, and may be changed at
/// any time. A member's slot is a binding number or a [`Slot`], whose group is ignored.
#[derive(Clone)]
pub struct BindSet(
    Owned<ArenaBox<SetState>>,
    /// A short cut to the state.
    Pinned<SetState>,
);

impl BindSet {
    pub(crate) fn new(context: &Arc<Context>, arena: &SetArena, name: String) -> Self {
        let state = SetState::new(arena, name);
        // SAFETY: it does not move with its box, which lives as long as any handle.
        let short_cut = unsafe { Pinned::new(&*state) };
        Self(Owned::new(context, state), short_cut)
    }

    /// # Safety
    /// As for [`Owned::pinned`].
    #[inline(always)]
    pub(crate) unsafe fn pinned(&self, gpu: GpuId) -> Result<Pinned<SetState>> {
        self.0.on(gpu).map(|_| self.1)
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

    /// Sets a texel buffer, whose bytes shaders see as texels of `format`.
    pub fn texel_buffer<'a>(
        &self,
        slot: impl Into<Slot>,
        buffer: impl Into<BufferSlice<'a>>,
        format: Format,
    ) -> Result<()> {
        let slice = buffer.into();
        // SAFETY: the set keeps the buffer alive until it lets go of this.
        let texels =
            Resource::Texels(unsafe { BoundSlice::new(self.0.context.gpu, slice) }?, format);
        self.edit(slot.into(), Some(slice.buffer.0.keep_alive()), Rebind::resource(texels))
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

    /// Sets a top-level acceleration structure, for ray queries.
    pub fn structure(
        &self,
        slot: impl Into<Slot>,
        structure: &AccelerationStructure,
    ) -> Result<()> {
        // SAFETY: the set keeps the structure alive until it lets go of this.
        let resource = Resource::Structure(unsafe { structure.0.pinned(self.0.context.gpu) }?);
        self.edit(slot.into(), Some(structure.0.keep_alive()), Rebind::resource(resource))
    }

    fn pin(&self, texture: &Texture) -> Result<Resource> {
        // SAFETY: the set keeps the texture alive until it lets go of this.
        unsafe { Resource::texture(self.0.context.gpu, texture) }
    }

    fn edit(&self, slot: Slot, member: Option<KeepAlive>, change: Rebind) -> Result<()> {
        self.1.edit(&self.0.context, slot, member, change);
        Ok(())
    }
}

impl fmt::Debug for BindSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("BindSet").field(&self.0.state.name()).finish()
    }
}
