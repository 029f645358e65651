//! What the planner knows about a texture or buffer.

use kiln_vulkan::desc::{Format, Samples, TextureDimension};
use kiln_vulkan::{Texture, TextureDesc, TextureUsage};

use super::Part;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Resource {
    pub origin: Origin,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// Exists only between its first and last use in the frame.
    Transient,
    /// Imported or persistent: has contents before the frame, and keeps them after it.
    External,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Texture(TextureShape),
    /// The size of an external buffer is given as 0, so that resizing it changes no plan.
    Buffer {
        size: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureShape {
    pub format: Format,
    pub dimension: TextureDimension,
    pub extent: [u32; 3],
    pub mips: u32,
    pub layers: u32,
    pub samples: Samples,
    pub usage: TextureUsage,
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
    pub(crate) fn texture(&self) -> Option<&TextureShape> {
        match &self.shape {
            Shape::Texture(texture) => Some(texture),
            Shape::Buffer { .. } => None,
        }
    }

    pub(crate) fn whole(&self) -> Part {
        self.texture().map_or(Part::SINGLE, |t| Part::new(0..t.mips, 0..t.layers))
    }

    pub(crate) fn aspects(&self) -> Aspects {
        match self.texture() {
            Some(texture) if texture.format.has_stencil() => Aspects::all(),
            _ => Aspects::MAIN,
        }
    }
}

impl From<&TextureDesc> for TextureShape {
    fn from(desc: &TextureDesc) -> Self {
        let &TextureDesc { format, dimension, extent, layers, samples, usage, .. } = desc;
        Self { format, dimension, extent, mips: desc.mip_count(), layers, samples, usage }
    }
}

impl From<&Texture> for TextureShape {
    fn from(texture: &Texture) -> Self {
        Self {
            format: texture.format(),
            dimension: texture.dimension(),
            extent: texture.extent(),
            mips: texture.mip_range().len() as u32,
            layers: texture.layer_range().len() as u32,
            samples: texture.samples(),
            usage: texture.usage(),
        }
    }
}

impl TextureShape {
    pub(crate) fn describe(&self, name: &str) -> TextureDesc {
        let mut desc = TextureDesc::d1(self.format, 1).name(name);
        (desc.dimension, desc.extent, desc.layers) = (self.dimension, self.extent, self.layers);
        desc.mips(self.mips).samples(self.samples).usage(self.usage)
    }

    /// The width and height of the first mip of `part`.
    pub(crate) fn extent_of(&self, part: Part) -> [u32; 2] {
        let [width, height, _] = self.extent;
        [width, height].map(|side| side.unbounded_shr(part.mips().start).max(1))
    }
}
