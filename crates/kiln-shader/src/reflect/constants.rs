//! Specialization constants, and the workgroup size that they may set.

use std::collections::HashSet;

use kiln_desc::{Constant, ConstantKind, DeclaredConstant, ShaderStage};
use spirv::{BuiltIn, Decoration, ExecutionMode, Op};

use super::context::Context;
use crate::binary::{Instruction, NumberType, Parsed, malformed};

#[derive(Clone, Copy)]
pub(super) struct WorkgroupAxis {
    pub(super) size: u32,
    pub(super) constant: Option<u32>,
}

struct SpecConstant {
    /// Its id within the module.
    result: u32,
    /// The id that a pipeline knows it by.
    spec_id: u32,
    ty: NumberType,
    bits: u64,
}

impl Context<'_> {
    pub(super) fn constants(&self) -> Vec<DeclaredConstant> {
        let ints = self.spec_constants().filter(|it| it.ty == NumberType::Sint(32));
        let ints: HashSet<_> = ints.map(|it| it.spec_id).collect();
        let declare = |it: SpecConstant| {
            let default = match it.ty {
                // `local_size_x_id` makes a `uint` of its own, even if the id is that of an `int`.
                NumberType::Uint(32) if ints.contains(&it.spec_id) => {
                    Constant::from_bits(ConstantKind::I32, it.bits as u32)
                }
                ty => ty.constant(it.bits),
            };
            DeclaredConstant::new(self.module.name(it.result), it.spec_id, default)
        };
        self.spec_constants().map(declare).collect()
    }

    /// The ids of the constants whose values Kiln writes into the SPIR-V: those behind a size,
    /// which must be reflected again, and those that do not take four bytes.
    pub(super) fn patched_constants(&self) -> Vec<u32> {
        let arrays = self.module.definitions().filter(|(_, it)| it.op == Op::TypeArray);
        let lengths = arrays.filter_map(|(_, array)| array.get(2).ok());
        let workgroup = self.workgroup_constants().map_or(&[][..], |ids| ids.rest(2));
        let sizing = self.usage.ancestors(lengths.chain(workgroup.iter().copied()));
        let is_patched = |it: &SpecConstant| it.ty.bits() != 32 || sizing.contains(&it.result);
        let mut ids = Vec::from_iter(self.spec_constants().filter(is_patched).map(|it| it.spec_id));
        ids.sort_unstable();
        ids
    }

    fn spec_constants(&self) -> impl Iterator<Item = SpecConstant> {
        self.module.definitions().filter_map(|(result, _)| {
            let spec_id = self.module.decoration(result, Decoration::SpecId)?;
            let (ty, bits) = self.values.scalar(result)?;
            Some(SpecConstant { result, spec_id, ty, bits })
        })
    }

    pub(super) fn workgroup(&self) -> Parsed<Option<[WorkgroupAxis; 3]>> {
        if !matches!(self.stage, ShaderStage::Compute | ShaderStage::Task | ShaderStage::Mesh) {
            return Ok(None);
        }
        let (constants, literals) =
            (self.workgroup_constants(), self.mode(ExecutionMode::LocalSize));
        let axis = |index: usize| match (constants, literals) {
            (Some(ids), _) => {
                let id = ids.get(2 + index)?;
                let constant = self.module.decoration(id, Decoration::SpecId);
                Ok(WorkgroupAxis { size: self.values.count(id)?, constant })
            }
            (_, Some(sizes)) => Ok(WorkgroupAxis { size: sizes.get(2 + index)?, constant: None }),
            _ => malformed(format!("a {} shader has no workgroup size", self.stage)),
        };
        Ok(Some([axis(0)?, axis(1)?, axis(2)?]))
    }

    /// The instruction whose operands, from the third, are the constants that size the workgroup.
    /// The built-in takes precedence over either execution mode.
    fn workgroup_constants(&self) -> Option<Instruction<'_>> {
        let built_in = self.module.definitions().find(|&(id, _)| {
            self.module.decoration(id, Decoration::BuiltIn) == Some(BuiltIn::WorkgroupSize as u32)
        });
        built_in.map(|(_, it)| it).or(self.mode(ExecutionMode::LocalSizeId).copied())
    }
}
