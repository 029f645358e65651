//! The bytes that types take in a buffer, or at least take in workgroup memory.

use std::collections::HashMap;

use spirv::{Decoration, Op};

use super::{
    declarations::Declarations,
    instruction::{Instruction, Parsed},
    values::Values,
};

/// SPIR-V declares a type after its parts, so one pass in order finds them all.
#[derive(Default)]
pub(crate) struct Sizes(HashMap<u32, u64>);

impl Sizes {
    pub(crate) fn new(module: &Declarations, values: &Values) -> Parsed<Self> {
        let mut sizes = Self::default();
        for (id, definition) in module.definitions().filter(|(_, it)| it.op.is_type()) {
            let bytes = sizes.measure(module, values, id, definition)?;
            sizes.0.insert(id, bytes);
        }
        Ok(sizes)
    }

    /// An array with no length counts as empty.
    pub(crate) fn bytes(&self, ty: u32) -> u64 {
        // Only a pointer can be used before it is declared.
        self.0.get(&ty).copied().unwrap_or(8)
    }

    /// The bytes of a struct's member of type `ty`. For a matrix, the member has the layout.
    pub(crate) fn member_bytes(
        &self,
        module: &Declarations,
        member: (u32, u32),
        ty: u32,
    ) -> Parsed<u64> {
        let stride = module.decoration(member, Decoration::MatrixStride);
        Ok(match (module.definition(ty), stride) {
            (Ok(matrix), Some(stride)) if matrix.op == Op::TypeMatrix => {
                let (columns, rows) = (matrix.get(2)?, module.definition(matrix.get(1)?)?.get(2)?);
                let vectors = if module.has(member, Decoration::RowMajor) { rows } else { columns };
                u64::from(stride) * u64::from(vectors)
            }
            _ => self.bytes(ty),
        })
    }

    fn measure(
        &self,
        module: &Declarations,
        values: &Values,
        id: u32,
        ty: Instruction,
    ) -> Parsed<u64> {
        Ok(match ty.op {
            Op::TypeBool => 4,
            Op::TypeInt | Op::TypeFloat => u64::from(ty.get(1)? / 8),
            Op::TypePointer => 8,
            Op::TypeVector | Op::TypeMatrix => {
                self.bytes(ty.get(1)?).saturating_mul(ty.get(2)?.into())
            }
            Op::TypeArray => {
                let stride = module.decoration(id, Decoration::ArrayStride).map(u64::from);
                let length = values.integer(ty.get(2)?).and_then(|it| it.try_into().ok());
                stride.unwrap_or(self.bytes(ty.get(1)?)).saturating_mul(length.unwrap_or(1))
            }
            Op::TypeStruct => {
                (0..).zip(ty.rest(1)).try_fold(0, |size: u64, (index, &member)| {
                    // A struct with no layout has its members one after another.
                    let start =
                        module.decoration((id, index), Decoration::Offset).map_or(size, u64::from);
                    let bytes = self.member_bytes(module, (id, index), member)?;
                    Ok(size.max(start.saturating_add(bytes)))
                })?
            }
            _ => 0,
        })
    }
}
