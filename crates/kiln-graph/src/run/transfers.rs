//! The copies, clears and readbacks that take ids.

use std::ops::DerefMut;

use kiln_vulkan::desc::Filter;
use kiln_vulkan::{ClearColor, Commands, Readback, Region};

use super::args::{Id, SliceArg, TextureArg};
use super::pass::RunningPass;
use crate::declare::BufferId;
use crate::error::PassResult;

impl<C: DerefMut<Target = Commands>> RunningPass<'_, C> {
    /// Copies a buffer, or the largest mip of a texture, to either kind of resource.
    ///
    /// It is whichever of [`Commands::copy_texture`] and its siblings suits the two ids.
    pub fn copy(&mut self, from: impl Id, to: impl Id) -> PassResult {
        let (from, to) = (from.key(), to.key());
        let is_texture = [from, to].map(|id| self.resources.is_texture(id));
        let Self { commands, resources } = self;
        match is_texture {
            [true, true] => {
                commands.copy_texture(&resources.texture(from)?.clone(), resources.texture(to)?)
            }
            [true, false] => commands
                .copy_texture_to_buffer(&resources.texture(from)?.clone(), resources.buffer(to)?),
            [false, true] => commands
                .copy_buffer_to_texture(&resources.buffer(from)?.clone(), resources.texture(to)?),
            [false, false] => {
                commands.copy_buffer(&resources.buffer(from)?.clone(), resources.buffer(to)?)
            }
        }
    }

    /// As [`Commands::blit_texture`], but also takes ids.
    pub fn blit(
        &mut self,
        from: impl TextureArg,
        to: impl TextureArg,
        filter: Filter,
    ) -> PassResult {
        let from = from.resolve(&mut self.resources)?.clone();
        self.commands.blit_texture(&from, to.resolve(&mut self.resources)?, filter)
    }

    /// As [`Commands::clear_texture_to`], but also takes an id.
    pub fn clear(&mut self, texture: impl TextureArg, color: impl Into<ClearColor>) -> PassResult {
        self.commands.clear_texture_to(texture.resolve(&mut self.resources)?, color)
    }

    /// As [`Commands::fill_buffer`], for an id.
    pub fn fill(&mut self, buffer: BufferId, value: u32) -> PassResult {
        self.commands.fill_buffer(self.resources.buffer(buffer.raw)?, value)
    }

    /// As [`Commands::read_texture`] or [`Commands::read_buffer`], for an id.
    pub fn read_back(&mut self, resource: impl Id) -> PassResult<Readback> {
        let id = resource.key();
        match self.resources.is_texture(id) {
            true => self.commands.read_texture(self.resources.texture(id)?),
            false => self.commands.read_buffer(self.resources.buffer(id)?),
        }
    }

    /// As [`Commands::read_texture_region`], but also takes an id.
    pub fn read_texture_region(
        &mut self,
        texture: impl TextureArg,
        region: Region,
    ) -> PassResult<Readback> {
        self.commands.read_texture_region(texture.resolve(&mut self.resources)?, region)
    }

    /// As [`Commands::copy_texture_region`], but also takes ids.
    pub fn copy_texture_region(
        &mut self,
        from: impl TextureArg,
        region: Region,
        to: impl TextureArg,
        origin: [u32; 3],
    ) -> PassResult {
        let from = from.resolve(&mut self.resources)?.clone();
        self.commands.copy_texture_region(&from, region, to.resolve(&mut self.resources)?, origin)
    }

    /// As [`Commands::blit_texture_region`], but also takes ids.
    pub fn blit_texture_region(
        &mut self,
        from: impl TextureArg,
        from_region: Region,
        to: impl TextureArg,
        to_region: Region,
        filter: Filter,
    ) -> PassResult {
        let from = from.resolve(&mut self.resources)?.clone();
        let to = to.resolve(&mut self.resources)?;
        self.commands.blit_texture_region(&from, from_region, to, to_region, filter)
    }

    /// As [`Commands::copy_buffer_to_texture_region`], but also takes ids.
    pub fn copy_buffer_to_texture_region<'s>(
        &mut self,
        from: impl SliceArg<'s>,
        to: impl TextureArg,
        region: Region,
    ) -> PassResult {
        let to = to.resolve(&mut self.resources)?.clone();
        self.commands.copy_buffer_to_texture_region(
            from.into_slice(&mut self.resources)?,
            &to,
            region,
        )
    }

    /// As [`Commands::copy_texture_region_to_buffer`], but also takes ids.
    pub fn copy_texture_region_to_buffer<'s>(
        &mut self,
        from: impl TextureArg,
        region: Region,
        to: impl SliceArg<'s>,
    ) -> PassResult {
        let from = from.resolve(&mut self.resources)?.clone();
        self.commands.copy_texture_region_to_buffer(
            &from,
            region,
            to.into_slice(&mut self.resources)?,
        )
    }
}
