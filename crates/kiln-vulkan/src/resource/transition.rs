//! One use of one resource: as a user announces it, and as a recorder tracks it.

use super::buffer::Buffer;
use super::texture::Texture;
use crate::access::Access;
use crate::cache::epoch::{Epoch, Pinned};
use crate::context::Context;
use crate::error::Result;
use crate::track::ResourceUse;

/// A use that is about to be made of a resource: see [`Commands::transition`](crate::Commands::transition).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Transition<'a> {
    resource: Resource<'a>,
    access: Access,
    discards: bool,
}

#[derive(Clone, Copy, Debug)]
enum Resource<'a> {
    Texture(&'a Texture),
    Buffer(&'a Buffer),
}

impl<'a> Transition<'a> {
    /// A use of every mip and layer that `texture` covers.
    #[inline]
    pub fn texture(texture: &'a Texture, access: Access) -> Self {
        Self { resource: Resource::Texture(texture), access, discards: false }
    }

    /// A use of the whole of `buffer`.
    #[inline]
    pub fn buffer(buffer: &'a Buffer, access: Access) -> Self {
        Self { resource: Resource::Buffer(buffer), access, discards: false }
    }

    /// Says whether the old contents may be lost, which can save the GPU from converting them.
    #[inline]
    pub fn discarding(self, discards: bool) -> Self {
        Self { discards, ..self }
    }

    /// # Safety
    /// The pin that ends at `pin_end` is held, and the result is used only under it.
    pub(crate) unsafe fn pinned(self, context: &Context, pin_end: Epoch) -> Result<ResourceUse> {
        // SAFETY: by the caller's promise.
        let pinned = unsafe {
            match self.resource {
                Resource::Texture(texture) => {
                    ResourceUse::view(Pinned::new(texture.0.on(context)?), self.access)
                }
                Resource::Buffer(buffer) => {
                    ResourceUse::buffer(buffer.0.on(context)?.use_until(pin_end), self.access)
                }
            }
        };
        Ok(pinned.discarding(self.discards))
    }
}
