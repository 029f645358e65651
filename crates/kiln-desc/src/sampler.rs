//! How textures are sampled.

use std::fmt;

use crate::state::depth::Compare;
use crate::state::float_bits::float_bits;

/// How texels are combined within one mip level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Filter {
    /// Take the nearest texel.
    Nearest,
    /// Blend the nearest texels.
    #[default]
    Linear,
}

/// How mip levels are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum MipMode {
    /// Use the first level only.
    None,
    /// Use the nearest level.
    Nearest,
    /// Blend the two nearest levels.
    #[default]
    Linear,
}

/// What lies outside the 0..1 range of a texture coordinate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    #[default]
    Repeat,
    /// The texture again, flipped each time.
    Mirror,
    /// The nearest edge texel.
    Clamp,
    /// Transparent black.
    BorderTransparent,
    /// Opaque white, which reads as the far plane in a shadow map.
    BorderWhite,
}

/// What a linear filter makes of the texels that it covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Reduction {
    /// Their weighted average.
    #[default]
    Average,
    /// The least of each channel, as for a depth pyramid.
    Min,
    /// The greatest of each channel.
    Max,
}

/// How a sampler adjusts the level of detail: it adds the bias, then clamps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Lod {
    // The bits of floats, so that samplers can be compared and hashed.
    bias: u32,
    min: u32,
    max: u32,
}

impl Lod {
    const UNCHANGED: Self = Self { bias: 0, min: 0, max: float_bits(f32::MAX) };

    /// The mip levels added.
    pub const fn bias(self) -> f32 {
        f32::from_bits(self.bias)
    }

    /// The most detailed level used.
    pub const fn min(self) -> f32 {
        f32::from_bits(self.min)
    }

    /// The least detailed level used, which is `f32::MAX` unless it was set.
    pub const fn max(self) -> f32 {
        f32::from_bits(self.max)
    }
}

impl Default for Lod {
    fn default() -> Self {
        Self::UNCHANGED
    }
}

impl fmt::Debug for Lod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lod")
            .field("bias", &self.bias())
            .field("min", &self.min())
            .field("max", &self.max())
            .finish()
    }
}

/// A sampler. Start from [`LINEAR`](Self::LINEAR) or [`NEAREST`](Self::NEAREST).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SamplerDesc {
    /// The filter when texels are larger than pixels.
    pub mag: Filter,
    /// The filter when texels are smaller than pixels.
    pub min: Filter,
    /// How mip levels are chosen.
    pub mip: MipMode,
    /// Wrapping along U, V and W. A sampler has one border colour: white, if any axis asks for it.
    pub wrap: [Wrap; 3],
    /// The most anisotropic taps, where 1 is off. A device lowers it to what it supports.
    pub anisotropy: u8,
    /// The comparison against a reference depth, for shadow maps.
    pub compare: Option<Compare>,
    /// The bias and clamp of the level of detail.
    #[cfg_attr(feature = "serde", serde(default))]
    pub lod: Lod,
    /// How filtered texels are combined.
    #[cfg_attr(feature = "serde", serde(default))]
    pub reduction: Reduction,
}

impl SamplerDesc {
    /// Trilinear and repeating.
    pub const LINEAR: Self = Self {
        mag: Filter::Linear,
        min: Filter::Linear,
        mip: MipMode::Linear,
        wrap: [Wrap::Repeat; 3],
        anisotropy: 1,
        compare: None,
        lod: Lod::UNCHANGED,
        reduction: Reduction::Average,
    };
    /// Unfiltered and repeating.
    pub const NEAREST: Self =
        Self::LINEAR.filter(Filter::Nearest, Filter::Nearest).mip(MipMode::Nearest);

    /// Sets the magnification and minification filters.
    #[must_use]
    pub const fn filter(self, mag: Filter, min: Filter) -> Self {
        Self { mag, min, ..self }
    }

    /// Sets how mip levels are chosen.
    #[must_use]
    pub const fn mip(self, mip: MipMode) -> Self {
        Self { mip, ..self }
    }

    /// Sets the wrapping of every axis.
    #[must_use]
    pub const fn wrap(self, wrap: Wrap) -> Self {
        self.wrap_each([wrap; 3])
    }

    /// Sets the wrapping of U, V and W.
    #[must_use]
    pub const fn wrap_each(self, wrap: [Wrap; 3]) -> Self {
        Self { wrap, ..self }
    }

    /// Sets the most anisotropic taps.
    #[must_use]
    pub const fn anisotropy(self, anisotropy: u8) -> Self {
        Self { anisotropy, ..self }
    }

    /// Makes it a comparison sampler.
    #[must_use]
    pub const fn compare(self, compare: Compare) -> Self {
        Self { compare: Some(compare), ..self }
    }

    /// Adds `levels` to the level of detail. A negative bias sharpens.
    #[must_use]
    pub const fn lod_bias(self, levels: f32) -> Self {
        Self { lod: Lod { bias: float_bits(levels), ..self.lod }, ..self }
    }

    /// Keeps the level of detail within `min..=max`, as while finer mips are streaming in.
    #[must_use]
    pub const fn lod_clamp(self, min: f32, max: f32) -> Self {
        Self { lod: Lod { min: float_bits(min), max: float_bits(max), ..self.lod }, ..self }
    }

    /// Sets how filtered texels are combined.
    #[must_use]
    pub const fn reduction(self, reduction: Reduction) -> Self {
        Self { reduction, ..self }
    }
}

impl Default for SamplerDesc {
    fn default() -> Self {
        Self::LINEAR
    }
}

/// The matrix between YCbCr and RGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum YcbcrModel {
    /// ITU-R BT.601: standard-definition video and JPEG.
    Bt601,
    /// ITU-R BT.709: high-definition video.
    Bt709,
}

/// Which byte values span black to white.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum YcbcrRange {
    /// Luma in 16..=235 and chroma in 16..=240, as most video has.
    Narrow,
    /// All of 0..=255.
    Full,
}

/// How a sampler turns [`Format::Ycbcr420`](crate::Format::Ycbcr420) into RGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct YcbcrConversion {
    /// The colour matrix.
    pub model: YcbcrModel,
    /// The range of the stored values.
    pub range: YcbcrRange,
}

impl YcbcrConversion {
    /// Narrow-range BT.601.
    pub const BT601: Self = Self { model: YcbcrModel::Bt601, range: YcbcrRange::Narrow };
    /// Narrow-range BT.709.
    pub const BT709: Self = Self { model: YcbcrModel::Bt709, range: YcbcrRange::Narrow };

    /// Sets the range of the stored values.
    #[must_use]
    pub const fn range(self, range: YcbcrRange) -> Self {
        Self { range, ..self }
    }
}
