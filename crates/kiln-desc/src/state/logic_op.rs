//! Bitwise operations in place of blending.

/// How the bits of a fragment, `s`, are combined with those of the attachment, `d`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum LogicOp {
    /// `0`.
    Clear,
    /// `s & d`.
    And,
    /// `s & !d`.
    AndReverse,
    /// `s`.
    Copy,
    /// `!s & d`.
    AndInverted,
    /// `d`.
    NoOp,
    /// `s ^ d`.
    Xor,
    /// `s | d`.
    Or,
    /// `!(s | d)`.
    Nor,
    /// `!(s ^ d)`.
    Equivalent,
    /// `!d`.
    Invert,
    /// `s | !d`.
    OrReverse,
    /// `!s`.
    CopyInverted,
    /// `!s | d`.
    OrInverted,
    /// `!(s & d)`.
    Nand,
    /// `!0`.
    Set,
}

impl LogicOp {
    /// Every operation.
    pub const ALL: &[Self] = &[
        Self::Clear,
        Self::And,
        Self::AndReverse,
        Self::Copy,
        Self::AndInverted,
        Self::NoOp,
        Self::Xor,
        Self::Or,
        Self::Nor,
        Self::Equivalent,
        Self::Invert,
        Self::OrReverse,
        Self::CopyInverted,
        Self::OrInverted,
        Self::Nand,
        Self::Set,
    ];
}
