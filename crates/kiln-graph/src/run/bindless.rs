//! Reaching a pass's resources through the bindless tables, or by address.

use std::ops::DerefMut;

use kiln_vulkan::ash::vk::ImageLayout;
use kiln_vulkan::{CommandError, Commands, ResourceId, SubresourceRange, Transition};

use super::args::Id;
use super::pass::RunningPass;
use super::resources::PassResources;
use crate::declare::{BufferId, DeclaredUse, RawId, UseKind};
use crate::error::PassResult;
use crate::objects::TableEntry;

impl<C: DerefMut<Target = Commands>> RunningPass<'_, C> {
    /// Where a resource that the pass declared is in the [bindless tables](kiln_vulkan::Bindless).
    ///
    /// A texture is among the sampled ones if it was declared with `sample`, and among the storage
    /// images if with `read`, `write` or `modify`. The index holds for this frame, so a shader may
    /// store it for a later pass that declares the resource alike.
    pub fn index(&mut self, resource: impl Id) -> PassResult<u32> {
        let (id, context) = (resource.key(), self.resources.context);
        let access = self.resources.access(id)?;
        let is_import = |id: ResourceId, range| context.imports.find(id, range).is_some();
        if !self.resources.is_texture(id) {
            let buffer = self.resources.buffer(id)?;
            let is_import = is_import(buffer.into(), SubresourceRange::SINGLE);
            return context.slots.index(TableEntry::Buffer(buffer), is_import);
        }
        self.resources.check_in_shaders(id)?;
        let texture = self.resources.texture(id)?;
        let entry = if access.raw_layout() == ImageLayout::GENERAL {
            // The recorder then orders the pass's own dispatches and draws.
            self.commands.also_use(Transition::texture(texture, access))?;
            TableEntry::Storage(texture, id.view)
        } else {
            TableEntry::Sampled(texture, id.view)
        };
        context.slots.index(entry, is_import(texture.into(), texture.subresources()))
    }

    /// The device address of a buffer that the pass declared. It holds for this frame.
    pub fn address(&mut self, buffer: BufferId) -> PassResult<u64> {
        self.commands.buffer_address(self.resources.buffer(buffer.raw)?)
    }
}

impl PassResources<'_> {
    /// No shader could use a texture in the layout of an attachment or a copy.
    fn check_in_shaders(&self, id: RawId) -> PassResult {
        let named = self.named();
        let mut uses =
            named.uses().filter(|it| it.resource == id.resource && it.range.overlaps(id.range));
        let mut in_shaders = uses.clone().filter(|it| it.kind.is_in_shaders());
        let first = in_shaders.next().map(|used| used.kind);
        let is_depth = |used: &DeclaredUse| {
            matches!(used.kind, UseKind::Depth | UseKind::Stencil) && !used.is_input
        };
        if first.is_some() && uses.all(|it| Some(it.kind) == first || is_depth(it)) {
            return Ok(());
        }
        let resource = format!("{} in a bindless table", named.describe(id.resource, id.range));
        Err(CommandError::Undeclared { resource }.into())
    }
}
