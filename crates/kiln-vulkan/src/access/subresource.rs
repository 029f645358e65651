//! A rectangle of mips and layers.

use std::ops::Range;

use ash::vk;

/// Some mips of some layers of a texture. A buffer counts as one mip of one layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SubresourceRange {
    mips: [u32; 2],
    layers: [u32; 2],
}

impl SubresourceRange {
    /// All of a buffer, or of a texture with one mip and one layer.
    pub const SINGLE: Self = Self::new(0..1, 0..1);

    /// These mips of these layers.
    #[inline]
    pub const fn new(mips: Range<u32>, layers: Range<u32>) -> Self {
        Self { mips: [mips.start, mips.end], layers: [layers.start, layers.end] }
    }

    /// Its mips.
    #[inline]
    pub const fn mips(self) -> Range<u32> {
        self.mips[0]..self.mips[1]
    }

    /// Its layers.
    #[inline]
    pub const fn layers(self) -> Range<u32> {
        self.layers[0]..self.layers[1]
    }

    /// Whether it has no mip or no layer.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.mips().is_empty() || self.layers().is_empty()
    }

    /// Whether both have some mip of some layer in common.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        let meet = |a: [u32; 2], b: [u32; 2]| a[0].max(b[0]) < a[1].min(b[1]);
        meet(self.mips, other.mips) && meet(self.layers, other.layers)
    }

    /// Each (mip, layer), a mip at a time.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = (u32, u32)> + Clone {
        self.mips().flat_map(move |mip| self.layers().map(move |layer| (mip, layer)))
    }

    /// Both as one rectangle, if `next` follows this in its layers or in its mips.
    #[inline]
    pub fn join(self, next: Self) -> Option<Self> {
        let follows = self.mips == next.mips && self.layers[1] == next.layers[0]
            || self.layers == next.layers && self.mips[1] == next.mips[0];
        follows.then_some(Self::new(self.mips[0]..next.mips[1], self.layers[0]..next.layers[1]))
    }

    /// The same layers of one mip.
    #[inline]
    pub(crate) const fn mip(self, mip: u32) -> Self {
        Self { mips: [mip, mip + 1], ..self }
    }

    #[inline]
    pub(crate) const fn first_mip(self) -> Self {
        self.mip(self.mips[0])
    }

    pub(crate) fn to_range(self, aspect_mask: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange {
            aspect_mask,
            base_mip_level: self.mips[0],
            level_count: self.mips[1] - self.mips[0],
            base_array_layer: self.layers[0],
            layer_count: self.layers[1] - self.layers[0],
        }
    }

    /// The layers of the first mip.
    pub(crate) fn to_layers(self, aspect_mask: vk::ImageAspectFlags) -> vk::ImageSubresourceLayers {
        vk::ImageSubresourceLayers {
            aspect_mask,
            mip_level: self.mips[0],
            base_array_layer: self.layers[0],
            layer_count: self.layers[1] - self.layers[0],
        }
    }
}
