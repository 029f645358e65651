//! Giving shaders their resources.

use bytemuck::NoUninit;

use super::commands::Commands;
use crate::acceleration::AccelerationStructure;
use crate::bind::{BindPoint, BindSet, Bindless, BoundSlice, Rebind, Resource};
use crate::desc::{Format, Slot};
use crate::error::{CommandError, PipelineError, Result};
use crate::resource::{BufferSlice, Sampler, Texture, Transition};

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
    /// Whichever tables the shader declares.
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

    /// Binds a texel buffer, whose bytes shaders see as texels of `format`.
    pub fn texel_buffer<'a>(
        &mut self,
        slot: impl ToSlot,
        buffer: impl Into<BufferSlice<'a>>,
        format: Format,
    ) -> Result<()> {
        let slot = slot.to_slot(self)?;
        // SAFETY: the list's pin is held, and outlives the bindings.
        let slice = unsafe { BoundSlice::new(self.gpu, buffer.into()) }?;
        self.rebind(slot, Rebind::resource(Resource::Texels(slice, format)))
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

    /// Binds a top-level structure, for ray queries.
    pub fn structure(
        &mut self,
        slot: impl ToSlot,
        structure: &AccelerationStructure,
    ) -> Result<()> {
        let slot = slot.to_slot(self)?;
        // SAFETY: the list's pin is held, and outlives the bindings.
        let structure = unsafe { structure.0.pinned(self.gpu) }?;
        self.rebind(slot, Rebind::resource(Resource::Structure(structure)))
    }

    /// Fills a whole group, until one of its slots is bound alone.
    ///
    /// Draws see the set as it is when they are recorded. Sets are cheapest in groups above 0.
    /// The bindless tables serve unsized arrays alone, in any group, and displace nothing.
    #[inline]
    pub fn set<'a>(&mut self, group: u32, contents: impl Into<BindGroup<'a>>) -> Result<()> {
        // SAFETY: handles retire their state, and the list's pin outlives the bindings.
        let is_new = unsafe {
            match contents.into() {
                BindGroup::Set(set) => self.bindings.use_set(group, set.pinned(self.gpu)?)?,
                BindGroup::Bindless(all) => {
                    self.bindings.use_tables(group, all.0.pinned(self.gpu)?)?
                }
            }
        };
        self.is_ready &= !is_new;
        Ok(())
    }

    /// Where shaders find a buffer's bytes as they are now. It holds for this recorder alone.
    ///
    /// It needs [`Capability::DeviceAddress`](crate::Capability::DeviceAddress). For an address
    /// that lasts, see [`Buffer::address`](crate::Buffer::address).
    pub fn buffer_address<'a>(&mut self, buffer: impl Into<BufferSlice<'a>>) -> Result<u64> {
        // SAFETY: the storage goes no further.
        let (storage, span) = unsafe { self.resolve(buffer.into()) }?;
        self.context.address_in(&storage, span)
    }

    /// Declares what the following draws and dispatches reach through tables or addresses, in place
    /// of what was declared before. Each use applies to the commands that can run its stages.
    ///
    /// Only storage images, resources in a heap and
    /// [untracked entries](crate::Bindless::add_untracked) need this.
    pub fn use_resources(&mut self, uses: &[Transition<'_>]) -> Result<()> {
        self.bindings.declared().clear();
        self.must_track_again();
        uses.iter().try_for_each(|&used| self.also_use(used))
    }

    /// Adds one use to those that [`use_resources`](Self::use_resources) declared.
    #[doc(hidden)]
    pub fn also_use(&mut self, used: Transition<'_>) -> Result<()> {
        self.wait_for_windows(used.as_texture())?;
        // SAFETY: the list's pin is held, and outlives the bindings.
        let used = unsafe { used.pinned(self.gpu) }?.discarding(false);
        used.keep_unchanged_until(self.pin_end);
        // Looking for repeats among thousands would cost more than the tracker's merging them.
        let declared = self.bindings.declared();
        if used.is_tracked() && !declared.iter().rev().take(16).any(|known| *known == used) {
            declared.push(used);
            self.must_track_again();
        }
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
        self.reset_pass_state();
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
