//! The draws, dispatches and copies that take ids.

use std::ops::DerefMut;

use kiln_vulkan::desc::{Filter, IndexFormat};
use kiln_vulkan::{ClearColor, Commands, Readback};

use super::args::{Id, SliceArg, TextureArg};
use super::pass::{DrawPass, RunningPass};
use crate::declare::{BufferId, RawId};
use crate::error::PassResult;

impl DrawPass<'_> {
    /// As [`Pass::vertex_buffer`](crate::Pass::vertex_buffer), but also takes an id.
    #[inline]
    pub fn vertex_buffer<'s>(&mut self, slot: u32, vertices: impl SliceArg<'s>) -> PassResult {
        self.commands.vertex_buffer(slot, vertices.into_slice(&mut self.resources)?)
    }

    /// As [`Pass::index_buffer`](crate::Pass::index_buffer), but also takes an id.
    #[inline]
    pub fn index_buffer<'s>(
        &mut self,
        indices: impl SliceArg<'s>,
        format: IndexFormat,
    ) -> PassResult {
        self.commands.index_buffer(indices.into_slice(&mut self.resources)?, format)
    }

    /// As [`Pass::draw_indirect`](crate::Pass::draw_indirect), but also takes an id.
    pub fn draw_indirect<'s>(&mut self, arguments: impl SliceArg<'s>) -> PassResult {
        self.commands.draw_indirect(arguments.into_slice(&mut self.resources)?)
    }

    /// As [`Pass::draw_indexed_indirect`](crate::Pass::draw_indexed_indirect), but also takes an id.
    pub fn draw_indexed_indirect<'s>(&mut self, arguments: impl SliceArg<'s>) -> PassResult {
        self.commands.draw_indexed_indirect(arguments.into_slice(&mut self.resources)?)
    }
}

impl<C: DerefMut<Target = Commands>> RunningPass<'_, C> {
    /// As [`Commands::dispatch_indirect`], but also takes an id.
    pub fn dispatch_indirect<'s>(&mut self, arguments: impl SliceArg<'s>) -> PassResult {
        self.commands.dispatch_indirect(arguments.into_slice(&mut self.resources)?)
    }

    /// Copies a buffer, or the largest mip of a texture, to either kind of resource.
    ///
    /// It is whichever of [`Commands::copy_texture`] and its siblings suits the two ids.
    pub fn copy(&mut self, from: impl Id, to: impl Id) -> PassResult {
        let (from, to) = (from.key(), to.key());
        let is_texture = [from, to].map(|id| self.is_texture(id));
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
        match self.is_texture(id) {
            true => self.commands.read_texture(self.resources.texture(id)?),
            false => self.commands.read_buffer(self.resources.buffer(id)?),
        }
    }

    fn is_texture(&self, id: RawId) -> bool {
        let resource = self.resources.pass.declaration.resources.get(id.resource);
        resource.is_some_and(|resource| resource.texture().is_some())
    }
}
