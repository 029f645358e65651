//! What commands really used, for callers that check it against what was promised.

use std::sync::Arc;

use super::usage::TrackedResource;
use crate::access::{Barrier, SubresourceRange};
use crate::resource::{Buffer, Named, Texture};

/// Tells a texture or buffer from all others that are alive. Views share their texture's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ResourceId(usize);

impl ResourceId {
    /// Every storage that a buffer goes through shares one allocation for its name.
    fn of_buffer(name: &str) -> Self {
        Self(name.as_ptr().addr())
    }
}

impl From<&Texture> for ResourceId {
    fn from(texture: &Texture) -> Self {
        Self(Arc::as_ptr(&texture.0.state.image).addr())
    }
}

impl From<&Buffer> for ResourceId {
    fn from(buffer: &Buffer) -> Self {
        Self::of_buffer(buffer.0.state.name())
    }
}

/// A buffer, or one mip of one layer, that a command used: see
/// [`Commands::take_touches`](crate::Commands::take_touches).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Touch {
    /// The texture or buffer.
    pub resource: ResourceId,
    /// The mip, counted in the whole texture. It is 0 for a buffer.
    pub mip: u32,
    /// The layer, counted in the whole texture. It is 0 for a buffer.
    pub layer: u32,
    /// Whether any of those commands could write it.
    pub writes: bool,
}

/// A barrier that a recorder emitted: see
/// [`Commands::replace_barrier_log`](crate::Commands::replace_barrier_log).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordedBarrier {
    /// The texture or buffer, or `None` for a barrier over all memory.
    pub resource: Option<ResourceId>,
    /// The mips and layers, counted in the whole texture.
    pub range: SubresourceRange,
    /// What waits for what.
    pub barrier: Barrier,
}

impl TrackedResource {
    pub(crate) fn id(self) -> ResourceId {
        match self {
            Self::Image(image) => ResourceId(image.address()),
            Self::Buffer(storage) => ResourceId::of_buffer(&storage.name),
        }
    }
}
