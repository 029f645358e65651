//! The values of scalar and vector constants, with specialization constants at their defaults.

use std::collections::HashMap;

use spirv::Op;

use super::{
    declarations::Declarations,
    instruction::{Instruction, Malformed, Parsed},
    number::{NumberType, sign_extend, truncate},
};

/// The components of Vulkan's longest vector.
const MAX_COMPONENTS: usize = 4;

/// A scalar, which has one component, or a vector.
struct Value {
    ty: NumberType,
    components: Vec<u64>,
}

/// SPIR-V declares a constant after its operands, so one pass in order finds them all. One that
/// is undefined, such as a quotient by zero, is left out, and so is all that follows from it.
#[derive(Default)]
pub(crate) struct Values(HashMap<u32, Value>);

impl Values {
    pub(crate) fn new(module: &Declarations) -> Self {
        let mut values = Self::default();
        for (id, definition) in module.definitions().filter(|(_, it)| it.op.is_constant()) {
            if let Some(value) = values.evaluate(module, definition) {
                values.0.insert(id, value);
            }
        }
        values
    }

    /// A scalar's type and bits.
    pub(crate) fn scalar(&self, id: u32) -> Option<(NumberType, u64)> {
        let value = self.0.get(&id)?;
        let &[bits] = &value.components[..] else { return None };
        Some((value.ty, bits))
    }

    /// An integer's value, which is negative only if its type is signed.
    pub(crate) fn integer(&self, id: u32) -> Option<i128> {
        match self.scalar(id)? {
            (NumberType::Sint(width), bits) => Some(sign_extend(bits, width).into()),
            (NumberType::Uint(_), bits) => Some(bits.into()),
            (NumberType::Bool | NumberType::Float(_), _) => None,
        }
    }

    /// A length, size or index.
    pub(crate) fn count(&self, id: u32) -> Parsed<u32> {
        let count = self.integer(id).and_then(|value| value.try_into().ok());
        count.ok_or_else(|| {
            Malformed(format!("constant {id} is not a count that Kiln can work out"))
        })
    }

    fn evaluate(&self, module: &Declarations, constant: Instruction) -> Option<Value> {
        let declared = module.definition(constant.get(0).ok()?).ok()?;
        let (scalar, length) = match (declared.op, declared.rest(1)) {
            (Op::TypeVector, &[scalar, length]) => {
                (module.definition(scalar).ok()?, length as usize)
            }
            _ => (declared, 1),
        };
        let ty = NumberType::of(scalar).filter(|_| length <= MAX_COMPONENTS)?;
        let mut components = match (constant.op, constant.rest(2)) {
            (Op::Constant | Op::SpecConstant, &[low]) => vec![low.into()],
            (Op::Constant | Op::SpecConstant, &[low, high]) => {
                vec![u64::from(high) << 32 | u64::from(low)]
            }
            (Op::ConstantTrue | Op::SpecConstantTrue, _) => vec![1],
            (Op::ConstantFalse | Op::SpecConstantFalse | Op::ConstantNull, _) => vec![0; length],
            (Op::ConstantComposite | Op::SpecConstantComposite, parts) => {
                parts.iter().map(|&part| Some(self.scalar(part)?.1)).collect::<Option<_>>()?
            }
            (Op::SpecConstantOp, &[op, ref operands @ ..]) => {
                self.operate(module, Op::from_u32(op)?, operands, length)?
            }
            _ => return None,
        };
        components.iter_mut().for_each(|bits| *bits = truncate(*bits, ty.bits()));
        (components.len() == length).then_some(Value { ty, components })
    }

    fn operate(
        &self,
        module: &Declarations,
        op: Op,
        operands: &[u32],
        length: usize,
    ) -> Option<Vec<u64>> {
        let components = |id| Some(&self.0.get(&id)?.components);
        // A scalar stands for every component, as the condition of a selection may.
        let at = |id, index| components(id).and_then(|all| all.get(index).or(all.first()).copied());
        match (op, operands) {
            (Op::CompositeExtract, &[composite, ref path @ ..]) => {
                self.extract(module, composite, path)
            }
            (Op::CompositeInsert, &[part, vector, index]) => {
                let mut result = components(vector)?.clone();
                *result.get_mut(index as usize)? = at(part, 0)?;
                Some(result)
            }
            (Op::VectorShuffle, &[a, b, ref picks @ ..]) => {
                let both = [&components(a)?[..], components(b)?].concat();
                picks.iter().map(|&pick| both.get(pick as usize).copied()).collect()
            }
            (Op::Select, &[condition, a, b]) => (0..length)
                .map(|index| at(if at(condition, index)? != 0 { a } else { b }, index))
                .collect(),
            (_, &[a] | &[a, _]) => {
                let (b, width) = (*operands.last()?, self.0.get(&a)?.ty.bits());
                (0..length).map(|index| apply(op, at(a, index)?, at(b, index)?, width)).collect()
            }
            _ => None,
        }
    }

    /// Follows `path` through arrays and structs, and last perhaps into a vector.
    fn extract(&self, module: &Declarations, mut id: u32, path: &[u32]) -> Option<Vec<u64>> {
        for &index in path {
            if let Some(vector) = self.0.get(&id) {
                return Some(vec![*vector.components.get(index as usize)?]);
            }
            let composite = module.definition(id).ok()?;
            if !matches!(composite.op, Op::ConstantComposite | Op::SpecConstantComposite) {
                return None;
            }
            id = *composite.rest(2).get(index as usize)?;
        }
        Some(self.0.get(&id)?.components.clone())
    }
}

/// An operation on scalars of `width` bits. One with a single operand ignores `b`.
fn apply(op: Op, a: u64, b: u64, width: u32) -> Option<u64> {
    let (signed_a, signed_b) = (sign_extend(a, width), sign_extend(b, width));
    let shift = || (b < width.into()).then_some(b);
    Some(match op {
        Op::UConvert => a,
        Op::SConvert => signed_a.cast_unsigned(),
        Op::SNegate => a.wrapping_neg(),
        Op::Not => !a,
        Op::IAdd => a.wrapping_add(b),
        Op::ISub => a.wrapping_sub(b),
        Op::IMul => a.wrapping_mul(b),
        Op::UDiv => a.checked_div(b)?,
        Op::UMod => a.checked_rem(b)?,
        Op::SDiv => signed_a.checked_div(signed_b)?.cast_unsigned(),
        Op::SRem => signed_a.checked_rem(signed_b)?.cast_unsigned(),
        Op::SMod => match signed_a.checked_rem(signed_b)? {
            rest if rest != 0 && (rest < 0) != (signed_b < 0) => rest + signed_b,
            rest => rest,
        }
        .cast_unsigned(),
        Op::ShiftLeftLogical => a << shift()?,
        Op::ShiftRightLogical => a >> shift()?,
        Op::ShiftRightArithmetic => (signed_a >> shift()?).cast_unsigned(),
        Op::BitwiseAnd | Op::LogicalAnd => a & b,
        Op::BitwiseOr | Op::LogicalOr => a | b,
        Op::BitwiseXor => a ^ b,
        Op::LogicalNot => (a == 0).into(),
        Op::IEqual | Op::LogicalEqual => (a == b).into(),
        Op::INotEqual | Op::LogicalNotEqual => (a != b).into(),
        Op::ULessThan => (a < b).into(),
        Op::UGreaterThan => (a > b).into(),
        Op::ULessThanEqual => (a <= b).into(),
        Op::UGreaterThanEqual => (a >= b).into(),
        Op::SLessThan => (signed_a < signed_b).into(),
        Op::SGreaterThan => (signed_a > signed_b).into(),
        Op::SLessThanEqual => (signed_a <= signed_b).into(),
        Op::SGreaterThanEqual => (signed_a >= signed_b).into(),
        _ => return None,
    })
}
