//! SPIR-V's scalar types, and how a [`Constant`] is written in each.

use half::f16;
use kiln_desc::{Constant, ConstantKind};
use spirv::Op;

use super::instruction::Instruction;

/// A scalar type, with its width in bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberType {
    Bool,
    Sint(u32),
    Uint(u32),
    Float(u32),
}

impl NumberType {
    pub(crate) fn of(ty: Instruction) -> Option<Self> {
        Some(match (ty.op, ty.rest(1)) {
            (Op::TypeBool, _) => Self::Bool,
            (Op::TypeInt, &[bits @ (8 | 16 | 32 | 64), 0]) => Self::Uint(bits),
            (Op::TypeInt, &[bits @ (8 | 16 | 32 | 64), _]) => Self::Sint(bits),
            (Op::TypeFloat, &[bits @ (16 | 32 | 64)]) => Self::Float(bits),
            _ => return None,
        })
    }

    /// A pipeline gives a boolean as 32 bits.
    pub(crate) fn bits(self) -> u32 {
        match self {
            Self::Bool => 32,
            Self::Sint(bits) | Self::Uint(bits) | Self::Float(bits) => bits,
        }
    }

    /// The value that this type stores as `bits`. Narrow types widen to 32 bits.
    pub(crate) fn constant(self, bits: u64) -> Constant {
        match self {
            Self::Bool => (bits != 0).into(),
            Self::Sint(64) => bits.cast_signed().into(),
            Self::Sint(width) => (sign_extend(bits, width) as i32).into(),
            Self::Uint(64) => bits.into(),
            Self::Uint(_) => (bits as u32).into(),
            Self::Float(16) => f16::from_bits(bits as u16).to_f32().into(),
            Self::Float(64) => Constant::from_f64(f64::from_bits(bits)),
            Self::Float(_) => Constant::from_bits(ConstantKind::F32, bits as u32),
        }
    }

    /// The operands of an `OpConstant` that holds `value`, unless it is out of range. `value` is
    /// of the kind that [`constant`](Self::constant) gives, though an `int` may set a `uint`.
    pub(crate) fn literal(self, value: Constant) -> Option<Vec<u32>> {
        let word = value.bits();
        Some(match self {
            Self::Float(16) => {
                let wide = f32::from_bits(word);
                let narrow = f16::from_f32(wide);
                (narrow.is_finite() == wide.is_finite()).then(|| vec![narrow.to_bits().into()])?
            }
            _ if self.bits() == 64 => vec![word, (value.bits64() >> 32) as u32],
            _ if self.bits() == 32 => vec![word],
            _ => {
                (self.constant(truncate(word.into(), self.bits())) == value).then(|| vec![word])?
            }
        })
    }
}

/// The low `width` bits, for a width from 1 to 64.
pub(super) fn truncate(bits: u64, width: u32) -> u64 {
    bits & (u64::MAX >> (64 - width))
}

/// The low `width` bits as a signed number, for a width from 1 to 64.
pub(super) fn sign_extend(bits: u64, width: u32) -> i64 {
    (bits << (64 - width)).cast_signed() >> (64 - width)
}
