//! Reaching a pass's resources through the bindless tables, or by address.

use std::ops::DerefMut;

use kiln_vulkan::ash::vk::ImageLayout;
use kiln_vulkan::{Access, CommandError, Commands, ResourceId, SubresourceRange, Transition};

use super::args::Id;
use super::pass::RunningPass;
use super::resources::PassResources;
use crate::declare::{BufferId, DeclaredUse, RawId};
use crate::error::PassResult;
use crate::objects::TableEntry;
use crate::plan::access_in_any_stage;

impl<C: DerefMut<Target = Commands>> RunningPass<'_, C> {
    /// Where a resource that the pass declared is in the [bindless tables](kiln_vulkan::Bindless).
    ///
    /// A texture is among the sampled ones if it was declared with `sample`, and among the storage
    /// images if with `read`, `write` or `modify`. The index holds for this frame, so a shader may
    /// store it for a later pass that declares the resource alike.
    pub fn index(&mut self, resource: impl Id) -> PassResult<u32> {
        let (id, context) = (resource.key(), self.resources.context);
        let access = self.resources.access_in_shaders(id)?;
        let is_import = |id: ResourceId, range| context.imports.find(id, range).is_some();
        // Told of the use, the recorder orders the pass's own dispatches and draws.
        if !self.resources.is_texture(id) {
            let buffer = self.resources.buffer(id)?;
            self.commands.also_use(Transition::buffer(buffer, access))?;
            let is_import = is_import(buffer.into(), SubresourceRange::SINGLE);
            return context.slots.index(TableEntry::Buffer(buffer), is_import);
        }
        let texture = self.resources.texture(id)?;
        self.commands.also_use(Transition::texture(texture, access))?;
        let entry = match access.raw_layout() == ImageLayout::GENERAL {
            true => TableEntry::Storage(texture, id.view),
            false => TableEntry::Sampled(texture, id.view),
        };
        context.slots.index(entry, is_import(texture.into(), texture.subresources()))
    }

    /// The device address of a buffer that the pass declared. It holds for this frame.
    pub fn address(&mut self, buffer: BufferId) -> PassResult<u64> {
        self.commands.buffer_address(self.resources.buffer(buffer.raw)?)
    }
}

impl PassResources<'_> {
    /// How the pass declared that its shaders use it.
    fn access_in_shaders(&self, id: RawId) -> PassResult<Access> {
        self.access(id)?;
        let named = self.named();
        let is_its = |it: &&DeclaredUse| it.resource == id.resource && it.range.overlaps(id.range);
        let uses = named.uses().filter(is_its).filter(|it| it.kind.is_in_shaders());
        let accesses = uses.map(|used| access_in_any_stage(named.declaration, named.index, used));
        accesses.reduce(Access::union).ok_or_else(|| {
            let resource = format!("{} in a shader", named.describe(id.resource, id.range));
            CommandError::Undeclared { resource }.into()
        })
    }
}
