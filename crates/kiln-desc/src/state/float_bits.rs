//! Floats in keys.

/// A float as something to compare and hash. Adding zero turns -0 into +0.
pub(crate) const fn float_bits(value: f32) -> u32 {
    (value + 0.0).to_bits()
}
