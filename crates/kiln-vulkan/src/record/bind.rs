//! Giving shaders their resources.

use bytemuck::NoUninit;

use super::commands::Commands;
use crate::bind::{BindPoint, BindSet, Bindless, BoundSlice, Resource, Source};
use crate::cache::epoch::Pinned;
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
            BindPoint::Compute => match (compute(), graphics) {
                (Some(Err(error)), graphics) => {
                    graphics().filter(Result::is_ok).or(Some(Err(error)))
                }
                (found, _) => found,
            },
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
        self.bind_resource(slot, Resource::Ring(span))
    }

    /// Binds a uniform or storage buffer. The binding follows it if it is rewritten or resized.
    #[inline]
    pub fn buffer<'a>(
        &mut self,
        slot: impl ToSlot,
        buffer: impl Into<BufferSlice<'a>>,
    ) -> Result<()> {
        self.bind_resource(slot.to_slot(self)?, Resource::Buffer(self.pin_slice(buffer.into())?))
    }

    /// Binds a texture and its sampler to a slot that combines them.
    #[inline]
    pub fn texture(
        &mut self,
        slot: impl ToSlot,
        texture: &Texture,
        sampler: &Sampler,
    ) -> Result<()> {
        let (slot, texture) = (slot.to_slot(self)?, self.pin_texture(texture)?);
        let sampler = Some(sampler.on(&self.context)?);
        self.is_ready &= !self
            .bindings
            .edit(slot, |bound| (bound.resource, bound.sampler) = (texture, sampler))?;
        Ok(())
    }

    /// Binds a texture or storage image alone. A combined slot keeps its sampler.
    #[inline]
    pub fn image(&mut self, slot: impl ToSlot, texture: &Texture) -> Result<()> {
        self.bind_resource(slot.to_slot(self)?, self.pin_texture(texture)?)
    }

    /// Binds a sampler alone. A combined slot keeps its texture.
    #[inline]
    pub fn sampler(&mut self, slot: impl ToSlot, sampler: &Sampler) -> Result<()> {
        let (slot, sampler) = (slot.to_slot(self)?, Some(sampler.on(&self.context)?));
        self.is_ready &= !self.bindings.edit(slot, |bound| bound.sampler = sampler)?;
        Ok(())
    }

    /// Fills a whole group, until one of its slots is bound alone.
    ///
    /// Draws see the set as it is when they are recorded. Sets are cheapest in groups 1 to 3.
    #[inline]
    pub fn set<'a>(&mut self, group: u32, contents: impl Into<BindGroup<'a>>) -> Result<()> {
        // SAFETY: handles retire their state, and the list's pin outlives the bindings.
        let source = unsafe {
            match contents.into() {
                BindGroup::Set(set) => Source::Set(Pinned::new(set.0.on(&self.context)?)),
                BindGroup::Bindless(all) => Source::Tables(Pinned::new(all.0.on(&self.context)?)),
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
        self.must_track_again();
    }

    #[inline]
    fn bind_resource(&mut self, slot: Slot, resource: Resource) -> Result<()> {
        self.is_ready &= !self.bindings.edit(slot, |bound| bound.resource = resource)?;
        Ok(())
    }

    #[inline]
    fn pin_texture(&self, texture: &Texture) -> Result<Resource> {
        // SAFETY: the list's pin is held, and outlives the bindings.
        unsafe { Resource::texture(&self.context, texture) }
    }

    #[inline]
    pub(super) fn pin_slice(&self, slice: BufferSlice<'_>) -> Result<BoundSlice> {
        // SAFETY: the list's pin is held, and outlives the bindings.
        unsafe { BoundSlice::new(&self.context, slice) }
    }
}
