//! How a fragment's colour is combined with the attachment's.

use std::fmt;

use super::float_bits::float_bits;

/// What a colour is multiplied by. `Src` is the fragment and `Dst` the attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[expect(missing_docs, reason = "each name is its formula")]
#[non_exhaustive]
pub enum BlendFactor {
    Zero,
    One,
    Src,
    OneMinusSrc,
    Dst,
    OneMinusDst,
    SrcAlpha,
    OneMinusSrcAlpha,
    DstAlpha,
    OneMinusDstAlpha,
    Constant,
    OneMinusConstant,
    /// The lesser of `SrcAlpha` and `OneMinusDstAlpha` for colour, and one for alpha.
    SrcAlphaSaturated,
    /// The fragment's second output, for dual-source blending.
    Src1,
    OneMinusSrc1,
    Src1Alpha,
    OneMinusSrc1Alpha,
}

impl BlendFactor {
    /// Every factor.
    pub const ALL: &[Self] = &[
        Self::Zero,
        Self::One,
        Self::Src,
        Self::OneMinusSrc,
        Self::Dst,
        Self::OneMinusDst,
        Self::SrcAlpha,
        Self::OneMinusSrcAlpha,
        Self::DstAlpha,
        Self::OneMinusDstAlpha,
        Self::Constant,
        Self::OneMinusConstant,
        Self::SrcAlphaSaturated,
        Self::Src1,
        Self::OneMinusSrc1,
        Self::Src1Alpha,
        Self::OneMinusSrc1Alpha,
    ];
}

/// How the two weighted colours are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum BlendOp {
    /// Source plus destination.
    Add,
    /// Source minus destination.
    Subtract,
    /// Destination minus source.
    ReverseSubtract,
    /// The lesser, ignoring both factors.
    Min,
    /// The greater, ignoring both factors.
    Max,
}

/// `op(source * src, destination * dst)`, for colour or for alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BlendEquation {
    /// The fragment's weight.
    pub src: BlendFactor,
    /// The attachment's weight.
    pub dst: BlendFactor,
    /// How they are combined.
    pub op: BlendOp,
}

impl BlendEquation {
    /// The fragment alone.
    pub const REPLACE: Self = Self::add(BlendFactor::One, BlendFactor::Zero);
    const KEEP: Self = Self::add(BlendFactor::Zero, BlendFactor::One);
    const OVER: Self = Self::add(BlendFactor::One, BlendFactor::OneMinusSrcAlpha);

    /// The weighted sum.
    pub const fn add(src: BlendFactor, dst: BlendFactor) -> Self {
        Self { src, dst, op: BlendOp::Add }
    }
}

/// Blending for one colour attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Blend {
    /// The equation for red, green and blue.
    pub color: BlendEquation,
    /// The equation for alpha.
    pub alpha: BlendEquation,
}

impl Blend {
    /// No blending: the fragment replaces what was there.
    pub const OFF: Self = Self::uniform(BlendEquation::REPLACE);
    /// The fragment over the attachment, by its straight alpha.
    pub const ALPHA: Self = Self {
        color: BlendEquation::add(BlendFactor::SrcAlpha, BlendFactor::OneMinusSrcAlpha),
        alpha: BlendEquation::OVER,
    };
    /// The fragment over the attachment, its colour already multiplied by its alpha.
    pub const PREMULTIPLIED: Self = Self::uniform(BlendEquation::OVER);
    /// The sum of both.
    pub const ADDITIVE: Self =
        Self::uniform(BlendEquation::add(BlendFactor::One, BlendFactor::One));
    /// Adds the fragment's colour weighted by its alpha, and keeps the attachment's alpha.
    pub const ALPHA_ADDITIVE: Self = Self {
        color: BlendEquation::add(BlendFactor::SrcAlpha, BlendFactor::One),
        alpha: BlendEquation::KEEP,
    };
    /// The product of both.
    pub const MULTIPLY: Self =
        Self::uniform(BlendEquation::add(BlendFactor::Dst, BlendFactor::Zero));
    /// The inverse of the product of the inverses, which only lightens.
    pub const SCREEN: Self =
        Self::uniform(BlendEquation::add(BlendFactor::One, BlendFactor::OneMinusSrc));

    /// The fragment over the attachment, by the coverage that its second output gives each channel,
    /// as for subpixel text and tinted glass.
    pub const DUAL_SOURCE: Self =
        Self::uniform(BlendEquation::add(BlendFactor::Src1, BlendFactor::OneMinusSrc1));

    /// The same equation for colour and alpha.
    pub const fn uniform(equation: BlendEquation) -> Self {
        Self { color: equation, alpha: equation }
    }

    /// Whether it is anything but [`OFF`](Self::OFF).
    pub fn is_enabled(self) -> bool {
        self != Self::OFF
    }

    /// Whether it reads the fragment's second output.
    pub fn is_dual_source(self) -> bool {
        self.second_source_channels(ColorMask::ALL) != ColorMask::NONE
    }

    /// The channels of the second output that go into the channels `written`.
    pub(crate) fn second_source_channels(self, written: ColorMask) -> ColorMask {
        use BlendFactor::{OneMinusSrc1, OneMinusSrc1Alpha, Src1, Src1Alpha};
        let read = |factor, affected: ColorMask| match factor {
            Src1 | OneMinusSrc1 => affected & written,
            Src1Alpha | OneMinusSrc1Alpha => ColorMask::A,
            _ => ColorMask::NONE,
        };
        read(self.color.src, ColorMask::RGB)
            | read(self.color.dst, ColorMask::RGB)
            | read(self.alpha.src, ColorMask::A)
            | read(self.alpha.dst, ColorMask::A)
    }

    pub(crate) fn uses_constant(self) -> bool {
        [self.color.src, self.color.dst, self.alpha.src, self.alpha.dst]
            .iter()
            .any(|factor| matches!(factor, BlendFactor::Constant | BlendFactor::OneMinusConstant))
    }

    pub(crate) fn color_reads_source_alpha(self) -> bool {
        use BlendFactor::{OneMinusSrcAlpha, SrcAlpha, SrcAlphaSaturated};
        [self.color.src, self.color.dst]
            .iter()
            .any(|factor| matches!(factor, SrcAlpha | OneMinusSrcAlpha | SrcAlphaSaturated))
    }
}

impl Default for Blend {
    fn default() -> Self {
        Self::OFF
    }
}

bitflags::bitflags! {
    /// The channels of a colour attachment that a draw may change.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct ColorMask: u8 {
        /// Red.
        const R = 1;
        /// Green.
        const G = 2;
        /// Blue.
        const B = 4;
        /// Alpha.
        const A = 8;
    }
}

impl ColorMask {
    /// No channel.
    pub const NONE: Self = Self::empty();
    /// Red, green and blue.
    pub const RGB: Self = Self::ALL.difference(Self::A);
    /// Every channel.
    pub const ALL: Self = Self::all();

    /// The first `count` channels.
    pub(crate) fn first(count: u32) -> Self {
        Self::from_bits_truncate((1 << count.min(4)) - 1)
    }
}

/// What a draw does to one colour attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ColorState {
    /// How the fragment is combined with the attachment.
    pub blend: Blend,
    /// The channels that may change.
    pub write_mask: ColorMask,
}

impl ColorState {
    /// Replaces every channel.
    pub const REPLACE: Self = Self { blend: Blend::OFF, write_mask: ColorMask::ALL };
}

/// The colour that [`BlendFactor::Constant`] stands for, made from `[f32; 4]`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BlendConstant(pub(crate) [u32; 4]);

impl BlendConstant {
    /// Red, green, blue and alpha.
    pub fn rgba(self) -> [f32; 4] {
        self.0.map(f32::from_bits)
    }
}

impl From<[f32; 4]> for BlendConstant {
    fn from(rgba: [f32; 4]) -> Self {
        Self(rgba.map(float_bits))
    }
}

impl fmt::Debug for BlendConstant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rgba().fmt(f)
    }
}
