//! What commands really used, for callers that check it against what was promised.

use std::sync::Arc;

use super::transition::Subject;
use crate::resource::Named;
use crate::{Buffer, Texture};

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

impl Touch {
    pub(super) fn new(subject: Subject, (mip, layer): (u32, u32), writes: bool) -> Self {
        let resource = match subject {
            Subject::Image(image) => ResourceId(image.address()),
            Subject::Buffer(storage) => ResourceId::of_buffer(&storage.name),
        };
        Self { resource, mip, layer, writes }
    }
}
