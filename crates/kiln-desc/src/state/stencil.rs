//! The stencil test.

use super::depth::Compare;

/// What happens to the stored stencil value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum StencilOp {
    /// Nothing.
    Keep,
    /// It becomes zero.
    Zero,
    /// It becomes the reference.
    Replace,
    /// It goes up by one, stopping at 255.
    IncrementClamp,
    /// It goes down by one, stopping at zero.
    DecrementClamp,
    /// Its bits are flipped.
    Invert,
    /// It goes up by one, wrapping to zero.
    IncrementWrap,
    /// It goes down by one, wrapping to 255.
    DecrementWrap,
}

/// The stencil test for polygons that face one way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct StencilFace {
    /// The test of the reference against the stored value.
    pub compare: Compare,
    /// What to do when the stencil test fails.
    pub fail: StencilOp,
    /// What to do when it passes but the depth test fails.
    pub depth_fail: StencilOp,
    /// What to do when both pass.
    pub pass: StencilOp,
}

impl StencilFace {
    /// Passes everything and changes nothing.
    pub const OFF: Self = Self::new(Compare::Always, StencilOp::Keep);

    /// Tests with `compare`, and applies `pass` to fragments that are drawn.
    pub const fn new(compare: Compare, pass: StencilOp) -> Self {
        Self { compare, fail: StencilOp::Keep, depth_fail: StencilOp::Keep, pass }
    }

    fn ops(self) -> [StencilOp; 3] {
        [self.fail, self.depth_fail, self.pass]
    }
}

/// The two-sided stencil test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Stencil {
    /// The test for front faces, lines and points.
    pub front: StencilFace,
    /// The test for back faces.
    pub back: StencilFace,
    /// The bits that are compared.
    pub read_mask: u8,
    /// The bits that may change.
    pub write_mask: u8,
    /// The value that is compared and written.
    pub reference: u8,
}

impl Stencil {
    /// No test and no write.
    pub const OFF: Self = Self::new(StencilFace::OFF);

    /// The same test for both faces, on all bits, with a reference of zero.
    pub const fn new(face: StencilFace) -> Self {
        Self::two_sided(face, face)
    }

    /// A test for each face, on all bits, with a reference of zero.
    pub const fn two_sided(front: StencilFace, back: StencilFace) -> Self {
        Self { front, back, read_mask: u8::MAX, write_mask: u8::MAX, reference: 0 }
    }

    /// Marks whatever is drawn with `reference`.
    pub const fn write(reference: u8) -> Self {
        Self::new(StencilFace::new(Compare::Always, StencilOp::Replace)).reference(reference)
    }

    /// Draws only where `reference` passes `compare` against the stored value.
    pub const fn test(compare: Compare, reference: u8) -> Self {
        Self::new(StencilFace::new(compare, StencilOp::Keep)).reference(reference)
    }

    /// Sets the value that is compared and written.
    #[must_use]
    pub const fn reference(self, reference: u8) -> Self {
        Self { reference, ..self }
    }

    /// Sets the bits that are compared and the bits that may change.
    #[must_use]
    pub const fn masks(self, read_mask: u8, write_mask: u8) -> Self {
        Self { read_mask, write_mask, ..self }
    }

    /// Whether it can reject a fragment or change a value.
    pub fn is_enabled(self) -> bool {
        self.writes() || [self.front, self.back].iter().any(|face| face.compare != Compare::Always)
    }

    /// Whether it can change a value.
    pub fn writes(self) -> bool {
        self.write_mask != 0
            && [self.front, self.back].iter().any(|face| face.ops() != [StencilOp::Keep; 3])
    }
}

impl Default for Stencil {
    fn default() -> Self {
        Self::OFF
    }
}
