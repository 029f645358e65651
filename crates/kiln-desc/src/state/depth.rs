//! The depth test, depth bias and depth bounds.

use std::fmt;

use super::float_bits::float_bits;

/// A test of a new value (on the left) against a stored one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[expect(missing_docs, reason = "each name is its formula")]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessEqual,
    Greater,
    NotEqual,
    GreaterEqual,
    Always,
}

/// The depth test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Depth {
    /// What a fragment must pass.
    pub compare: Compare,
    /// Whether a fragment that passes stores its depth.
    pub write: bool,
}

impl Depth {
    /// No test and no write.
    pub const OFF: Self = Self::new(Compare::Always).read_only();
    /// Nearer fragments win, and write.
    pub const LESS: Self = Self::new(Compare::Less);
    /// Nearer or equal fragments win, and write.
    pub const LESS_EQUAL: Self = Self::new(Compare::LessEqual);
    /// For reversed depth: nearer fragments win, and write.
    pub const GREATER: Self = Self::new(Compare::Greater);
    /// For reversed depth: nearer or equal fragments win, and write.
    pub const GREATER_EQUAL: Self = Self::new(Compare::GreaterEqual);

    /// Tests with `compare`, and writes.
    pub const fn new(compare: Compare) -> Self {
        Self { compare, write: true }
    }

    /// The same test, without the write.
    #[must_use]
    pub const fn read_only(self) -> Self {
        Self { write: false, ..self }
    }

    /// Whether it is anything but [`OFF`](Self::OFF).
    pub fn is_enabled(self) -> bool {
        self != Self::OFF
    }
}

impl Default for Depth {
    fn default() -> Self {
        Self::OFF
    }
}

/// An offset added to the depth of polygons, against shadow acne and decals that flicker.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct DepthBias {
    // The bits of floats, so that biases can be compared and hashed.
    constant: u32,
    slope: u32,
    clamp: u32,
}

impl DepthBias {
    /// No offset.
    pub const NONE: Self = Self::new(0.0, 0.0);

    /// `constant` smallest depth steps, plus `slope` times the polygon's depth slope.
    pub const fn new(constant: f32, slope: f32) -> Self {
        Self { constant: float_bits(constant), slope: float_bits(slope), clamp: 0 }
    }

    /// Limits the offset to `clamp`. Zero is no limit.
    #[must_use]
    pub const fn clamped(self, clamp: f32) -> Self {
        Self { clamp: float_bits(clamp), ..self }
    }

    /// The constant factor.
    pub const fn constant(self) -> f32 {
        f32::from_bits(self.constant)
    }

    /// The slope factor.
    pub const fn slope(self) -> f32 {
        f32::from_bits(self.slope)
    }

    /// The limit, or zero for none.
    pub const fn clamp(self) -> f32 {
        f32::from_bits(self.clamp)
    }

    /// Whether it moves anything.
    pub const fn is_enabled(self) -> bool {
        self.constant != 0 || self.slope != 0
    }
}

impl fmt::Debug for DepthBias {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DepthBias")
            .field("constant", &self.constant())
            .field("slope", &self.slope())
            .field("clamp", &self.clamp())
            .finish()
    }
}

/// The stored depths where a draw takes effect, both ends included. The fragment's own depth plays
/// no part.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct DepthBounds {
    min: u32,
    max: u32,
}

impl DepthBounds {
    /// Every depth.
    pub const ALL: Self = Self::new(0.0, 1.0);

    /// The depths from `min` to `max`.
    pub const fn new(min: f32, max: f32) -> Self {
        Self { min: float_bits(min), max: float_bits(max) }
    }

    /// The least depth that passes.
    pub const fn min(self) -> f32 {
        f32::from_bits(self.min)
    }

    /// The greatest depth that passes.
    pub const fn max(self) -> f32 {
        f32::from_bits(self.max)
    }

    /// Whether both ends are within 0..=1, and in order.
    pub const fn is_valid(self) -> bool {
        0.0 <= self.min() && self.min() <= self.max() && self.max() <= 1.0
    }
}

impl fmt::Debug for DepthBounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.min()..=self.max()).fmt(f)
    }
}
