//! Giving shaders their resources.

use bytemuck::NoUninit;

use super::commands::Commands;
use crate::bind::{BindPoint, BindSet, Bindless, BoundSlice, Rebind, Resource, Source};
use crate::desc::Slot;
use crate::error::{CommandError, PipelineError, Result};
use crate::resource::{BufferSlice, Sampler, Texture};

mod sealed {
    pub trait Sealed {}
}

/// Says where to bind: a [`Slot`], a binding number in group 0, or a name in the shader.
///
/// A name is looked up in the pipeline that was bound last, at every call.
pub trait ToSlot: sealed::Sealed {
    #[doc(hidden)]
    fn to_slot(self, commands: &Commands) -> Result<Slot>;
}

impl sealed::Sealed for Slot {}
impl ToSlot for Slot {
    #[inline]
    fn to_slot(self, _: &Commands) -> Result<Slot> {
        Ok(self)
    }
}

impl sealed::Sealed for u32 {}
impl ToSlot for u32 {
    #[inline]
    fn to_slot(self, _: &Commands) -> Result<Slot> {
        Ok(self.into())
    }
}

impl sealed::Sealed for &str {}
impl ToSlot for &str {
    fn to_slot(self, commands: &Commands) -> Result<Slot> {
        let graphics = || commands.binder.selected_program().map(|program| program.slot(self));
        let compute = || commands.binder.selected_compute_program().map(|it| it.slot(self));
        let found = match commands.last_bound {
            BindPoint::Graphics => graphics(),
            // A dispatch in mid-pass leaves the graphics pipeline bound, and its names usable.
            BindPoint::Compute => {
                let is_used = |found: &Result<Slot>| matches!(found, Ok(slot) if !slot.is_unused());
                match compute() {
                    Some(found) if !is_used(&found) => graphics().filter(is_used).or(Some(found)),
                    found => found,
                }
            }
        };
        found.unwrap_or_else(|| Err(PipelineError::NoPipeline.into()))
    }
}

/// What fills a whole group: a [`BindSet`], or the [`Bindless`] tables.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum BindGroup<'a> {
    /// A long-lived set.
    Set(&'a BindSet),
    /// The table of textures and samplers, or that of buffers, as the shader declares.
    Bindless(&'a Bindless),
}

impl<'a> From<&'a BindSet> for BindGroup<'a> {
    #[inline]
    fn from(set: &'a BindSet) -> Self {
        Self::Set(set)
    }
}

impl<'a> From<&'a Bindless> for BindGroup<'a> {
    #[inline]
    fn from(tables: &'a Bindless) -> Self {
        Self::Bindless(tables)
    }
}

impl Commands {
    /// Copies `value` into the uniform ring, and binds it.
    #[inline]
    pub fn uniform<T: NoUninit>(&mut self, slot: impl ToSlot, value: &T) -> Result<()> {
        let slot = slot.to_slot(self)?;
        let span = self.uniforms.push(bytemuck::bytes_of(value))?;
        self.rebind(slot, Rebind::resource(Resource::Ring(span)))
    }

    /// Binds a uniform or storage buffer. The binding follows it if it is rewritten or resized.
    #[inline]
    pub fn buffer<'a>(
        &mut self,
        slot: impl ToSlot,
        buffer: impl Into<BufferSlice<'a>>,
    ) -> Result<()> {
        let slot = slot.to_slot(self)?;
        // SAFETY: the list's pin is held, and outlives the bindings.
        let slice = unsafe { BoundSlice::new(self.gpu, buffer.into()) }?;
        self.rebind(slot, Rebind::resource(Resource::Buffer(slice)))
    }

    /// Binds a texture and its sampler to a slot that combines them.
    #[inline]
    pub fn texture(
        &mut self,
        slot: impl ToSlot,
        texture: &Texture,
        sampler: &Sampler,
    ) -> Result<()> {
        let slot = slot.to_slot(self)?;
        // SAFETY: the list's pin is held, and outlives the bindings.
        let texture = unsafe { Resource::texture(self.gpu, texture) }?;
        self.rebind(slot, Rebind::both(texture, sampler.on(self.gpu)?))
    }

    /// Binds a texture or storage image alone. A combined slot keeps its sampler.
    #[inline]
    pub fn image(&mut self, slot: impl ToSlot, texture: &Texture) -> Result<()> {
        let slot = slot.to_slot(self)?;
        // SAFETY: the list's pin is held, and outlives the bindings.
        self.rebind(slot, Rebind::resource(unsafe { Resource::texture(self.gpu, texture) }?))
    }

    /// Binds a sampler alone. A combined slot keeps its texture.
    #[inline]
    pub fn sampler(&mut self, slot: impl ToSlot, sampler: &Sampler) -> Result<()> {
        self.rebind(slot.to_slot(self)?, Rebind::sampler(sampler.on(self.gpu)?))
    }

    /// Fills a whole group, until one of its slots is bound alone.
    ///
    /// Draws see the set as it is when they are recorded. Sets are cheapest in groups 1 to 3.
    #[inline]
    pub fn set<'a>(&mut self, group: u32, contents: impl Into<BindGroup<'a>>) -> Result<()> {
        // SAFETY: handles retire their state, and the list's pin outlives the bindings.
        let source = unsafe {
            match contents.into() {
                BindGroup::Set(set) => Source::Set(set.0.pinned(self.gpu)?),
                BindGroup::Bindless(all) => Source::Tables(all.0.pinned(self.gpu)?),
            }
        };
        self.is_ready &= !self.bindings.set_source(group, source)?;
        Ok(())
    }

    /// Sets the push constants. They last through changes of pipeline; the rest reads as zeros.
    #[inline]
    pub fn push<T: NoUninit>(&mut self, value: &T) -> Result<()> {
        let bytes = bytemuck::bytes_of(value);
        CommandError::check_limit(
            "the size of the push constants",
            bytes.len() as u64,
            self.constants.capacity,
        )?;
        // SAFETY: the list is recording, and the bytes fit.
        unsafe { self.constants.push(self.encoder.device.raw(), self.encoder.list.raw, bytes) };
        Ok(())
    }

    /// Unbinds all pipelines and resources, as at the start of a pass.
    pub fn reset_bindings(&mut self) {
        self.binder.deselect();
        self.bindings.reset();
        self.geometry.reset();
        self.constants.reset();
        self.writes_may_overlap = false;
        self.must_track_again();
    }

    #[inline(always)]
    fn rebind(&mut self, slot: Slot, change: Rebind) -> Result<()> {
        self.is_ready &= !self.bindings.edit(slot, change)?;
        Ok(())
    }
}
