//! Specialization constants, and the workgroup size that they may set.

use kiln_desc::{Constant, ConstantKind, DeclaredConstant, ShaderStage};
use spirv::{BuiltIn, Decoration, ExecutionMode, Op};

use super::{
    Context,
    binary::{Instruction, Parsed, malformed},
};

#[derive(Clone, Copy)]
pub(super) struct WorkgroupAxis {
    pub(super) size: u32,
    pub(super) constant: Option<u32>,
}

impl Context<'_> {
    /// Leaves out those behind `array_lengths`: setting one would change the layout.
    pub(super) fn constants(&self, array_lengths: &[u32]) -> Vec<DeclaredConstant> {
        let fixed = self.usage.ancestors(array_lengths.iter().copied());
        let free = self.module.order.iter().filter(|id| !fixed.contains(id));
        let mut constants: Vec<_> = free.filter_map(|&id| self.constant(id)).collect();
        constants.sort();
        constants
    }

    fn constant(&self, id: u32) -> Option<DeclaredConstant> {
        let spec_id = self.module.decoration(id, Decoration::SpecId)?;
        let ty = self.module.definition(self.module.definition(id).ok()?.get(0).ok()?).ok()?;
        let kind = match (ty.op, ty.rest(1)) {
            (Op::TypeBool, _) => ConstantKind::Bool,
            (Op::TypeInt, [32, 0]) => ConstantKind::U32,
            (Op::TypeInt, [32, _]) => ConstantKind::I32,
            (Op::TypeFloat, [32]) => ConstantKind::F32,
            _ => return None,
        };
        let default = Constant::from_bits(kind, self.sizes.value(id).ok()?);
        Some(DeclaredConstant::new(self.module.name(id), spec_id, default))
    }

    pub(super) fn workgroup(&self) -> Parsed<Option<[WorkgroupAxis; 3]>> {
        if self.stage != ShaderStage::Compute {
            return Ok(None);
        }
        let mode = |wanted: ExecutionMode| self.modes().find(|m| m.get(1) == Ok(wanted as u32));
        // The built-in constant takes precedence over either execution mode.
        let built_in = self.module.order.iter().find(|&&id| {
            self.module.decoration(id, Decoration::BuiltIn) == Some(BuiltIn::WorkgroupSize as u32)
        });
        let by_id = match built_in {
            Some(&id) => Some(self.module.definition(id)?),
            None => mode(ExecutionMode::LocalSizeId).copied(),
        };
        let axis = |index: usize| match (by_id, mode(ExecutionMode::LocalSize)) {
            (Some(ids), _) => self.axis_from_constant(ids, index),
            (_, Some(sizes)) => Ok(WorkgroupAxis { size: sizes.get(2 + index)?, constant: None }),
            _ => malformed("a compute shader has no workgroup size"),
        };
        Ok(Some([axis(0)?, axis(1)?, axis(2)?]))
    }

    fn axis_from_constant(&self, ids: Instruction, index: usize) -> Parsed<WorkgroupAxis> {
        let id = ids.get(2 + index)?;
        let constant = self.module.decoration(id, Decoration::SpecId);
        Ok(WorkgroupAxis { size: self.sizes.value(id)?, constant })
    }
}
