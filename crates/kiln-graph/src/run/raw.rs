//! A pass that makes its own Vulkan calls.

use std::fmt;

use kiln_vulkan::ash::{self, vk};
use kiln_vulkan::{RawSpan, SubresourceRange, ToVk};

use super::resources::{PassResources, undeclared};
use crate::declare::{BufferId, TextureId};
use crate::error::PassResult;

/// A running [raw](crate::PassBuilder::raw) pass: a command buffer outside any rendering scope,
/// and the handles of what the pass declared.
///
/// Its calls must leave each image in the layout that it was given in, and may change any bound
/// state.
pub struct RawPass<'a> {
    pub(super) device: &'a ash::Device,
    pub(super) command_buffer: vk::CommandBuffer,
    /// Where each of its buffers is, in order of resource.
    pub(super) spans: &'a [(usize, RawSpan)],
    pub(super) resources: PassResources<'a>,
}

/// The handles of a texture that a [`RawPass`] declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RawImage {
    /// The whole image.
    pub image: vk::Image,
    /// The mips and layers of `image` that the id stands for.
    pub range: SubresourceRange,
    /// The layout of the first of them.
    pub layout: vk::ImageLayout,
    /// The view that shaders read.
    pub view: vk::ImageView,
    /// The view to attach, which has stencil too.
    pub attachment_view: vk::ImageView,
    /// The format really stored.
    pub format: vk::Format,
}

impl<'a> RawPass<'a> {
    /// The device's functions.
    pub fn device(&self) -> &'a ash::Device {
        self.device
    }

    /// The command buffer to record into.
    pub fn command_buffer(&self) -> vk::CommandBuffer {
        self.command_buffer
    }

    /// The handles behind an id. They last until the GPU has finished the recorder.
    pub fn image(&mut self, id: TextureId) -> PassResult<RawImage> {
        let access = self.resources.access(id.raw)?;
        let texture = self.resources.texture(id.raw)?;
        Ok(RawImage {
            image: texture.raw_image(),
            range: texture.subresources(),
            layout: texture.raw_layout(access),
            view: texture.raw_view(),
            attachment_view: texture.raw_attachment_view(),
            format: texture.format().to_vk(),
        })
    }

    /// Where the bytes behind an id are, until the GPU has finished the recorder.
    pub fn buffer(&self, id: BufferId) -> PassResult<RawSpan> {
        let context = self.resources.context;
        match self.spans.binary_search_by_key(&id.raw.resource, |&(resource, _)| resource) {
            Ok(index) if id.raw.frame == context.frame => Ok(self.spans[index].1),
            Ok(_) | Err(_) => Err(undeclared(context, &id.raw)),
        }
    }
}

impl fmt::Debug for RawPass<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RawPass").field(&self.resources.named().name()).finish()
    }
}
