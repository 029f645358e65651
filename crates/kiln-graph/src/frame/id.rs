//! What stands for a texture or buffer while a frame is declared.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use kiln_vulkan::{Buffer, Texture};

use crate::PassResult;
use crate::declare::Part;
use crate::run::Declared;

/// Tells one frame's ids from those of every other frame and graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct FrameNumber(u32);

impl FrameNumber {
    pub(super) fn next() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

/// How a selection of layers looks to shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Layering {
    AsDeclared,
    Single,
    Array,
}

/// What every id holds. Other crates cannot name it, which seals [`Id`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub(crate) frame: FrameNumber,
    pub(crate) resource: usize,
    pub(crate) part: Part,
    pub(crate) layering: Layering,
}

/// A texture in one frame, or some of its mips and layers.
///
/// Selections count from the id's own first mip or layer. One that is out of range is an error
/// when the frame is executed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureId(pub(crate) Key);

/// A buffer in one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BufferId(pub(crate) Key);

impl TextureId {
    /// One mip.
    #[must_use]
    pub fn mip(self, mip: u32) -> Self {
        self.mips(mip..mip.saturating_add(1))
    }

    /// Some mips.
    #[must_use]
    pub fn mips(self, mips: Range<u32>) -> Self {
        Self(Key { part: self.0.part.select_mips(mips), ..self.0 })
    }

    /// One layer or cube face, as a 2D texture.
    #[must_use]
    pub fn layer(self, layer: u32) -> Self {
        Self(Key { layering: Layering::Single, ..self.layers(layer..layer.saturating_add(1)).0 })
    }

    /// Some layers or cube faces, as a 2D array.
    #[must_use]
    pub fn layers(self, layers: Range<u32>) -> Self {
        Self(Key { part: self.0.part.select_layers(layers), layering: Layering::Array, ..self.0 })
    }
}

/// A [`TextureId`] or a [`BufferId`].
pub trait Id: Copy {
    /// What it stands for: a [`Texture`] or a [`Buffer`].
    type Resource;

    #[doc(hidden)]
    fn key(self) -> Key;

    #[doc(hidden)]
    fn find(self, declared: &mut Declared<'_>) -> PassResult<Self::Resource>;
}

impl Id for TextureId {
    type Resource = Texture;

    fn key(self) -> Key {
        self.0
    }

    fn find(self, declared: &mut Declared<'_>) -> PassResult<Texture> {
        declared.texture(self.0).cloned()
    }
}

impl Id for BufferId {
    type Resource = Buffer;

    fn key(self) -> Key {
        self.0
    }

    fn find(self, declared: &mut Declared<'_>) -> PassResult<Buffer> {
        declared.buffer(self.0).cloned()
    }
}
