//! One use of one resource, as a recorder tracks it.

use crate::access::{Access, SubresourceRange};
use crate::cache::epoch::{Epoch, Pinned};
use crate::image::{Image, View};
use crate::memory::{HeapSlice, Identity, Storage, WHOLE_BUFFER};

/// What is tracked.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TrackedResource {
    Image(Pinned<Image>),
    Buffer(Pinned<Storage>),
}

impl TrackedResource {
    /// Unique while the pin is held, whatever handles the driver recycles.
    #[inline]
    pub(crate) fn address(self) -> usize {
        match self {
            Self::Image(image) => image.address(),
            Self::Buffer(storage) => storage.address(),
        }
    }

    #[inline]
    pub(super) fn identity(&self) -> &Identity {
        match self {
            Self::Image(image) => &image.identity,
            Self::Buffer(storage) => &storage.identity,
        }
    }

    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Image(image) => image.name(),
            Self::Buffer(storage) => &storage.name,
        }
    }

    #[inline]
    pub(crate) fn heap_slice(&self) -> Option<&HeapSlice> {
        match self {
            Self::Image(image) => image.heap_slice(),
            Self::Buffer(storage) => storage.heap_slice.as_ref(),
        }
    }

    /// Whether every use of it passes through the tracker.
    pub(crate) fn is_tracked(&self) -> bool {
        match self {
            Self::Image(image) => image.is_tracked(),
            Self::Buffer(storage) => storage.is_tracked(),
        }
    }
}

/// How a command comes to use a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UseOrigin {
    Direct,
    /// Draws within one rendering scope need no barrier between them.
    Attachment,
    /// It is in a bindless table. The shader may not read it, so it yields to any other use.
    Table,
}

/// One use of part of a resource by one command.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ResourceUse {
    pub(crate) resource: TrackedResource,
    pub(crate) range: SubresourceRange,
    pub(crate) access: Access,
    pub(crate) discards: bool,
    pub(crate) origin: UseOrigin,
}

impl ResourceUse {
    #[inline]
    pub(crate) fn view(view: Pinned<View>, access: Access) -> Self {
        let resource = TrackedResource::Image(view.map(|view| &*view.image));
        let access = view.access(access);
        Self { resource, range: view.range, access, discards: false, origin: UseOrigin::Direct }
    }

    pub(crate) fn buffer(storage: Pinned<Storage>, access: Access) -> Self {
        let (resource, access) = (TrackedResource::Buffer(storage), access.of_buffer());
        Self {
            resource,
            range: SubresourceRange::SINGLE,
            access,
            discards: false,
            origin: UseOrigin::Direct,
        }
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

    pub(crate) fn origin(self, origin: UseOrigin) -> Self {
        Self { origin, ..self }
    }

    /// For a use whose bytes are not known: keeps the host from overwriting any of a buffer.
    pub(crate) fn keep_unchanged_until(&self, pin_end: Epoch) {
        if let TrackedResource::Buffer(storage) = self.resource {
            storage.use_until(WHOLE_BUFFER, pin_end);
        }
    }

    #[inline]
    pub(crate) fn writes(&self) -> bool {
        self.access.writes()
    }

    pub(crate) fn is_tracked(&self) -> bool {
        self.resource.is_tracked()
    }
}
