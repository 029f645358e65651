//! The values of integer constants, and the bytes that types take in a buffer.

use std::collections::HashMap;

use spirv::{Decoration, Op};

use super::{
    binary::{Instruction, Malformed, Parsed},
    declarations::Declarations,
};

/// SPIR-V declares a type after its parts, so one pass in order finds them all.
#[derive(Default)]
pub(super) struct Sizes {
    /// Specialization constants have their defaults.
    values: HashMap<u32, u32>,
    bytes: HashMap<u32, u64>,
}

impl Sizes {
    pub(super) fn new(module: &Declarations) -> Parsed<Self> {
        let mut sizes = Self::default();
        for &id in &module.order {
            let definition = module.definition(id)?;
            if definition.op.is_type() {
                let bytes = sizes.measure(module, id, definition)?;
                sizes.bytes.insert(id, bytes);
            } else if let Some(value) = sizes.evaluate(definition) {
                sizes.values.insert(id, value);
            }
        }
        Ok(sizes)
    }

    pub(super) fn value(&self, id: u32) -> Parsed<u32> {
        let value = self.values.get(&id).copied();
        value.ok_or_else(|| Malformed(format!("cannot work out the value of constant {id}")))
    }

    /// An array with no length counts as empty.
    pub(super) fn bytes(&self, ty: u32) -> u64 {
        // Only a pointer can be used before it is declared.
        self.bytes.get(&ty).copied().unwrap_or(8)
    }

    fn measure(&self, module: &Declarations, id: u32, ty: Instruction) -> Parsed<u64> {
        Ok(match ty.op {
            Op::TypeInt | Op::TypeFloat => u64::from(ty.get(1)? / 8),
            Op::TypePointer => 8,
            Op::TypeVector | Op::TypeMatrix => {
                self.bytes(ty.get(1)?).saturating_mul(ty.get(2)?.into())
            }
            Op::TypeArray => {
                let stride = module.decoration(id, Decoration::ArrayStride).map(u64::from);
                let length = self.value(ty.get(2)?).unwrap_or(1);
                stride.unwrap_or(self.bytes(ty.get(1)?)).saturating_mul(length.into())
            }
            Op::TypeStruct => {
                (0..).zip(ty.rest(1)).try_fold(0, |size: u64, (index, &member)| {
                    self.member_end(module, (id, index), member).map(|end| size.max(end))
                })?
            }
            _ => 0,
        })
    }

    fn member_end(&self, module: &Declarations, member: (u32, u32), ty: u32) -> Parsed<u64> {
        let stride = module.decoration(member, Decoration::MatrixStride);
        let bytes = match (module.definition(ty), stride) {
            (Ok(matrix), Some(stride)) if matrix.op == Op::TypeMatrix => {
                let (columns, rows) = (matrix.get(2)?, module.definition(matrix.get(1)?)?.get(2)?);
                let vectors = if module.has(member, Decoration::RowMajor) { rows } else { columns };
                u64::from(stride) * u64::from(vectors)
            }
            _ => self.bytes(ty),
        };
        Ok(bytes.saturating_add(module.decoration(member, Decoration::Offset).unwrap_or(0).into()))
    }

    fn evaluate(&self, constant: Instruction) -> Option<u32> {
        match constant.op {
            Op::Constant | Op::SpecConstant => constant.get(2).ok(),
            Op::ConstantTrue | Op::SpecConstantTrue => Some(1),
            Op::ConstantFalse | Op::SpecConstantFalse | Op::ConstantNull => Some(0),
            Op::SpecConstantOp => {
                let operand = |index: usize| self.values.get(constant.rest(3).get(index)?).copied();
                let op = Op::from_u32(constant.get(2).ok()?)?;
                let (a, b) = (operand(0)?, operand(1)?);
                match op {
                    Op::IAdd => Some(a.wrapping_add(b)),
                    Op::ISub => Some(a.wrapping_sub(b)),
                    Op::IMul => Some(a.wrapping_mul(b)),
                    Op::UDiv | Op::SDiv => a.checked_div(b),
                    Op::ShiftLeftLogical => a.checked_shl(b),
                    Op::ShiftRightLogical | Op::ShiftRightArithmetic => a.checked_shr(b),
                    Op::Select => operand(if a != 0 { 1 } else { 2 }),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
