//! The draws and dispatches that take ids.

use std::ops::DerefMut;

use kiln_vulkan::desc::{Format, IndexFormat};
use kiln_vulkan::{Commands, ToSlot};

use super::args::SliceArg;
use super::pass::{DrawPass, RunningPass};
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

    /// As [`Pass::draw_indirect_count`](crate::Pass::draw_indirect_count), but also takes ids.
    pub fn draw_indirect_count<'s>(
        &mut self,
        arguments: impl SliceArg<'s>,
        count: impl SliceArg<'s>,
    ) -> PassResult {
        let (arguments, count) =
            (arguments.prepare(&mut self.resources)?, count.prepare(&mut self.resources)?);
        self.commands.draw_indirect_count(arguments.slice(), count.slice())
    }

    /// As [`Pass::draw_indexed_indirect_count`](crate::Pass::draw_indexed_indirect_count), but also takes ids.
    pub fn draw_indexed_indirect_count<'s>(
        &mut self,
        arguments: impl SliceArg<'s>,
        count: impl SliceArg<'s>,
    ) -> PassResult {
        let (arguments, count) =
            (arguments.prepare(&mut self.resources)?, count.prepare(&mut self.resources)?);
        self.commands.draw_indexed_indirect_count(arguments.slice(), count.slice())
    }

    /// As [`Pass::draw_mesh_tasks_indirect_count`](crate::Pass::draw_mesh_tasks_indirect_count), but also takes ids.
    pub fn draw_mesh_tasks_indirect_count<'s>(
        &mut self,
        arguments: impl SliceArg<'s>,
        count: impl SliceArg<'s>,
    ) -> PassResult {
        let (arguments, count) =
            (arguments.prepare(&mut self.resources)?, count.prepare(&mut self.resources)?);
        self.commands.draw_mesh_tasks_indirect_count(arguments.slice(), count.slice())
    }

    /// As [`Pass::draw_mesh_tasks_indirect`](crate::Pass::draw_mesh_tasks_indirect), but also takes an id.
    pub fn draw_mesh_tasks_indirect<'s>(&mut self, arguments: impl SliceArg<'s>) -> PassResult {
        self.commands.draw_mesh_tasks_indirect(arguments.into_slice(&mut self.resources)?)
    }

    /// As [`Pass::set_condition`](crate::Pass::set_condition), but also takes an id.
    pub fn set_condition<'s>(&mut self, condition: impl SliceArg<'s>) -> PassResult {
        self.commands.set_condition(condition.into_slice(&mut self.resources)?)
    }

    /// As [`Pass::set_inverted_condition`](crate::Pass::set_inverted_condition), but also takes an id.
    pub fn set_inverted_condition<'s>(&mut self, condition: impl SliceArg<'s>) -> PassResult {
        self.commands.set_inverted_condition(condition.into_slice(&mut self.resources)?)
    }
}

impl<C: DerefMut<Target = Commands>> RunningPass<'_, C> {
    /// As [`Commands::dispatch_indirect`], but also takes an id.
    pub fn dispatch_indirect<'s>(&mut self, arguments: impl SliceArg<'s>) -> PassResult {
        self.commands.dispatch_indirect(arguments.into_slice(&mut self.resources)?)
    }

    /// As [`Commands::texel_buffer`], but also takes an id.
    pub fn texel_buffer<'s>(
        &mut self,
        slot: impl ToSlot,
        buffer: impl SliceArg<'s>,
        format: Format,
    ) -> PassResult {
        self.commands.texel_buffer(slot, buffer.into_slice(&mut self.resources)?, format)
    }
}
