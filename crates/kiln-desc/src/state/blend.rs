//! How a fragment's colour is combined with the attachment's.

/// What a colour is multiplied by. `Src` is the fragment and `Dst` the attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[expect(missing_docs, reason = "each name is its formula")]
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

    /// The same equation for colour and alpha.
    pub const fn uniform(equation: BlendEquation) -> Self {
        Self { color: equation, alpha: equation }
    }

    /// Whether it is anything but [`OFF`](Self::OFF).
    pub fn is_enabled(self) -> bool {
        self != Self::OFF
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
}
