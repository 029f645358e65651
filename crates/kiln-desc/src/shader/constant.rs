//! Specialization constants: values fixed when a pipeline is built.

use std::fmt;

/// The type of a specialization constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum ConstantKind {
    /// A boolean.
    Bool,
    /// A 32-bit signed integer.
    I32,
    /// A 32-bit unsigned integer.
    U32,
    /// A 32-bit float.
    F32,
    /// A 64-bit signed integer.
    I64,
    /// A 64-bit unsigned integer.
    U64,
    /// A 64-bit float.
    F64,
}

/// The value of a specialization constant, made from a `bool`, an integer or a float.
///
/// A constant of 8 or 16 bits takes a 32-bit value, and one of 64 bits takes either width.
/// Values are equal when their types and bits are.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Constant {
    kind: ConstantKind,
    bits: u64,
}

impl Constant {
    /// The value that a shader stores as `bits`.
    pub const fn from_bits(kind: ConstantKind, bits: u32) -> Self {
        Self { kind, bits: bits as u64 }
    }

    /// A 64-bit float. There is no `From<f64>`, so that a bare `0.5` stays an `f32`.
    pub const fn from_f64(value: f64) -> Self {
        Self { kind: ConstantKind::F64, bits: value.to_bits() }
    }

    /// Its type.
    pub const fn kind(self) -> ConstantKind {
        self.kind
    }

    /// The value as a shader stores it, or the low half of a 64-bit one.
    pub const fn bits(self) -> u32 {
        self.bits64() as u32
    }

    /// The value as a shader stores it, padded with zeros.
    pub const fn bits64(self) -> u64 {
        match self.kind {
            ConstantKind::Bool => (self.bits != 0) as u64,
            _ => self.bits,
        }
    }
}

impl From<bool> for Constant {
    fn from(value: bool) -> Self {
        Self::from_bits(ConstantKind::Bool, value.into())
    }
}

impl From<i32> for Constant {
    fn from(value: i32) -> Self {
        Self::from_bits(ConstantKind::I32, value.cast_unsigned())
    }
}

impl From<u32> for Constant {
    fn from(value: u32) -> Self {
        Self::from_bits(ConstantKind::U32, value)
    }
}

impl From<f32> for Constant {
    fn from(value: f32) -> Self {
        Self::from_bits(ConstantKind::F32, value.to_bits())
    }
}

impl From<i64> for Constant {
    fn from(value: i64) -> Self {
        Self { kind: ConstantKind::I64, bits: value.cast_unsigned() }
    }
}

impl From<u64> for Constant {
    fn from(value: u64) -> Self {
        Self { kind: ConstantKind::U64, bits: value }
    }
}

impl fmt::Debug for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            ConstantKind::Bool => (self.bits != 0).fmt(f),
            ConstantKind::I32 => self.bits().cast_signed().fmt(f),
            ConstantKind::U32 => self.bits().fmt(f),
            ConstantKind::F32 => f32::from_bits(self.bits()).fmt(f),
            ConstantKind::I64 => self.bits.cast_signed().fmt(f),
            ConstantKind::U64 => self.bits.fmt(f),
            ConstantKind::F64 => f64::from_bits(self.bits).fmt(f),
        }
    }
}

/// Names a specialization constant: made from its name or its id.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ConstantRef {
    /// Its number in the shader.
    Id(u32),
    /// Its name in the shader.
    Name(String),
}

impl From<u32> for ConstantRef {
    fn from(id: u32) -> Self {
        Self::Id(id)
    }
}

impl From<&str> for ConstantRef {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}
