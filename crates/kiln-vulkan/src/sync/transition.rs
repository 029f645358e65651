//! One use of one resource: as a user announces it, and as a recorder tracks it.

use super::Access;
use crate::context::Context;
use crate::device::Epoch;
use crate::resource::{Image, Pinned, Placement, Storage, Subresources, View};
use crate::{Buffer, Result, Texture};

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
    pub(crate) unsafe fn pinned(self, context: &Context, pin_end: Epoch) -> Result<Use> {
        // SAFETY: by the caller's promise.
        let pinned = unsafe {
            match self.resource {
                Resource::Texture(texture) => {
                    Use::view(Pinned::new(texture.0.on(context)?), self.access)
                }
                Resource::Buffer(buffer) => {
                    Use::buffer(buffer.0.on(context)?.use_until(pin_end), self.access)
                }
            }
        };
        Ok(pinned.discarding(self.discards))
    }
}

/// What is tracked.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Image(Pinned<Image>),
    Buffer(Pinned<Storage>),
}

impl Subject {
    /// Unique while the pin is held, whatever handles the driver recycles.
    pub(super) fn identity(self) -> usize {
        match self {
            Self::Image(image) => image.address(),
            Self::Buffer(storage) => storage.address(),
        }
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Self::Image(image) => image.name(),
            Self::Buffer(storage) => &storage.name,
        }
    }

    pub(super) fn placement(&self) -> Option<&Placement> {
        match self {
            Self::Image(image) => image.placement(),
            Self::Buffer(storage) => storage.placement.as_ref(),
        }
    }

    /// Whether every use of it passes through the tracker.
    pub(super) fn is_tracked(&self) -> bool {
        match self {
            Self::Image(image) => image.is_tracked(),
            Self::Buffer(storage) => storage.is_tracked(),
        }
    }
}

/// How a command comes to use a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Direct,
    /// Draws within one rendering scope need no barrier between them.
    Attachment,
    /// It is in a bindless table. The shader may not read it, so it yields to any other use.
    Tabled,
}

/// One use of part of a resource by one command.
#[derive(Clone)]
pub(crate) struct Use {
    pub(super) subject: Subject,
    pub(super) range: Subresources,
    pub(super) access: Access,
    pub(super) discards: bool,
    pub(crate) role: Role,
}

impl Use {
    pub(crate) fn view(view: Pinned<View>, access: Access) -> Self {
        let subject = Subject::Image(view.map(|view| &*view.image));
        Self { subject, range: view.range.clone(), access, discards: false, role: Role::Direct }
    }

    pub(crate) fn buffer(storage: Pinned<Storage>, access: Access) -> Self {
        let (subject, access) = (Subject::Buffer(storage), access.of_buffer());
        Self { subject, range: Subresources::ONE, access, discards: false, role: Role::Direct }
    }

    pub(crate) fn mip(self, mip: u32) -> Self {
        Self { range: self.range.mip(mip), ..self }
    }

    pub(crate) fn first_mip(self) -> Self {
        Self { range: self.range.first_mip(), ..self }
    }

    pub(crate) fn discarding(self, discards: bool) -> Self {
        Self { discards, ..self }
    }

    pub(crate) fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub(crate) fn writes(&self) -> bool {
        self.access.writes()
    }

    pub(crate) fn is_tracked(&self) -> bool {
        self.subject.is_tracked()
    }
}
