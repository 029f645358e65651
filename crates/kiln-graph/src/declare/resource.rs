//! What the planner knows about a texture or buffer.

use kiln_vulkan::{Mips, SubresourceRange, Texture, TextureDesc};

use super::range::RangeExt;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Resource {
    pub origin: Origin,
    pub shape: Shape,
    /// Whether it is an imported texture that only one queue can have at a time.
    pub is_exclusive: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// Exists only between its first and last use in the frame.
    Transient,
    /// Imported or persistent: has contents before the frame, and keeps them after it.
    External,
}

/// A description without a name.
#[derive(Clone, Debug, Eq, Hash)]
#[expect(clippy::derived_hash_with_manual_eq, reason = "the names are all empty")]
pub(crate) enum Shape {
    Texture(TextureDesc),
    Buffer { size: u64 },
}

/// Comparing two empty names would be a third of a frame's cost: with AVX-512, glibc's `memcmp`
/// makes a masked load through their dangling pointers, which takes the CPU hundreds of cycles.
impl PartialEq for Shape {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Texture(a), Self::Texture(b)) => a.is_like(b),
            (Self::Buffer { size: a }, Self::Buffer { size: b }) => a == b,
            _ => false,
        }
    }
}

bitflags::bitflags! {
    /// The parts of a texel whose contents are tracked apart.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Aspects: u8 {
        /// Colour, depth, or the bytes of a buffer.
        const MAIN = 1;
        const STENCIL = 2;
    }
}

impl Resource {
    #[inline]
    pub(crate) fn texture(&self) -> Option<&TextureDesc> {
        match &self.shape {
            Shape::Texture(texture) => Some(texture),
            Shape::Buffer { .. } => None,
        }
    }

    #[inline]
    pub(crate) fn whole(&self) -> SubresourceRange {
        let whole = |it: &TextureDesc| SubresourceRange::new(0..it.mip_count(), 0..it.layers);
        self.texture().map_or(SubresourceRange::SINGLE, whole)
    }

    pub(crate) fn aspects(&self) -> Aspects {
        match self.texture().is_some_and(|texture| texture.format.has_stencil()) {
            true => Aspects::all(),
            false => Aspects::MAIN,
        }
    }
}

impl Shape {
    /// Stands for any buffer from outside the frame, so that resizing one changes no plan.
    pub(crate) const EXTERNAL_BUFFER: Self = Self::Buffer { size: 0 };

    #[inline]
    pub(crate) fn of_desc(mut desc: TextureDesc) -> Self {
        (desc.name, desc.mips) = (String::new(), Mips::Count(desc.mip_count()));
        Self::Texture(desc)
    }

    /// A view as if it were a whole texture.
    pub(crate) fn of_view(view: &Texture) -> Self {
        let [mips, layers] = view.subresources().counts();
        let mut desc = TextureDesc::d1(view.format(), 1).mips(mips);
        (desc.dimension, desc.extent, desc.layers) = (view.dimension(), view.extent(), layers);
        Self::Texture(desc.samples(view.samples()).usage(view.usage()))
    }
}
