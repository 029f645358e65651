//! One use of one resource: as a user announces it, and as a recorder tracks it.

use super::buffer::Buffer;
use super::texture::Texture;
use crate::access::Access;
use crate::context::GpuId;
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

    pub(crate) fn as_texture(self) -> Option<&'a Texture> {
        match self.resource {
            Resource::Texture(texture) => Some(texture),
            Resource::Buffer(_) => None,
        }
    }

    /// # Safety
    /// The result is used only under a pin that is already held.
    #[inline]
    pub(crate) unsafe fn pinned(self, gpu: GpuId) -> Result<ResourceUse> {
        // SAFETY: by the caller's promise.
        let pinned = unsafe {
            match self.resource {
                Resource::Texture(texture) => {
                    ResourceUse::view(texture.0.pinned(gpu)?, self.access)
                }
                Resource::Buffer(buffer) => {
                    ResourceUse::buffer(buffer.0.on(gpu)?.storage(), self.access)
                }
            }
        };
        Ok(pinned.discarding(self.discards))
    }
}
