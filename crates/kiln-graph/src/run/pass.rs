//! What a pass's closure is given.

use std::fmt;
use std::ops::{Deref, DerefMut};

use kiln_vulkan::{Commands, Pass, Sampler, ToSlot};

use super::args::{BufferArg, Id, TextureArg};
use super::resources::PassResources;
use crate::error::PassResult;

/// A running graphics pass. It dereferences to [`Pass`].
///
/// It cannot leave its closure, so nothing draws with a target that has gone:
///
/// ```compile_fail,E0521
/// # use kiln_graph::prelude::*;
/// fn stale<'a>(frame: &mut FrameGraph<'a>, hdr: TextureId, kept: &'a mut Option<Pass<'a>>) {
///     frame.pass("scene").attach(hdr).draw(|pass| {
///         *kept = Some(pass.reborrow());
///         Ok(())
///     });
/// }
/// ```
pub type DrawPass<'a> = RunningPass<'a, Pass<'a>>;

/// A running compute or transfer pass. It dereferences to [`Commands`].
pub type CommandPass<'a> = RunningPass<'a, &'a mut Commands>;

/// The commands of a [`DrawPass`] or [`CommandPass`], with the resources that it declared.
pub struct RunningPass<'a, C> {
    pub(super) commands: C,
    pub(super) resources: PassResources<'a>,
}

impl<C: DerefMut<Target = Commands>> RunningPass<'_, C> {
    /// The texture or buffer behind an id, for any command that takes one.
    ///
    /// A transient holds nothing of use after its last pass.
    pub fn get<I: Id>(&mut self, id: I) -> PassResult<I::Resource> {
        id.find(&mut self.resources)
    }

    /// As [`Commands::texture`], but also takes an id.
    #[inline]
    pub fn texture(
        &mut self,
        slot: impl ToSlot,
        texture: impl TextureArg,
        sampler: &Sampler,
    ) -> PassResult {
        self.commands.texture(slot, texture.resolve(&mut self.resources)?, sampler)
    }

    /// As [`Commands::image`], but also takes an id.
    #[inline]
    pub fn image(&mut self, slot: impl ToSlot, texture: impl TextureArg) -> PassResult {
        self.commands.image(slot, texture.resolve(&mut self.resources)?)
    }

    /// As [`Commands::buffer`], but also takes an id.
    #[inline]
    pub fn buffer(&mut self, slot: impl ToSlot, buffer: impl BufferArg) -> PassResult {
        self.commands.buffer(slot, buffer.resolve(&mut self.resources)?)
    }
}

impl<C> Deref for RunningPass<'_, C> {
    type Target = C;

    #[inline]
    fn deref(&self) -> &C {
        &self.commands
    }
}

impl<C> DerefMut for RunningPass<'_, C> {
    #[inline]
    fn deref_mut(&mut self) -> &mut C {
        &mut self.commands
    }
}

impl<C> fmt::Debug for RunningPass<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RunningPass").field(&self.resources.named().name()).finish()
    }
}
