//! All that decides one module's DXIL.

use std::collections::BTreeSet;

use crate::desc::{Constant, ShaderStage, Slot};
use crate::registers::{RegisterMap, reads_draw_constants};
use crate::shader::dxil::{Element, RegisterClass};
use crate::shader::{ContentHash, Module};

/// Give it a new name when the same job would give better DXIL.
const REVISION: &str = "kiln-d3d12 revision 1";

pub(super) struct Job<'a> {
    pub module: &'a Module,
    pub registers: RegisterMap,
    /// Those that the module declares, by id.
    pub constants: Vec<(u32, Constant)>,
    /// For a vertex shader, the locations that the next stage reads. Values pass by register, so
    /// it must write no others.
    pub consumed: BTreeSet<u32>,
    pub has_draw_constants: bool,
}

impl<'a> Job<'a> {
    /// The job for the one at `index` of a program's `modules`.
    pub(super) fn new(
        modules: &'a [Module],
        index: usize,
        constants: &[(u32, Constant)],
        has_draw_constants: bool,
    ) -> Self {
        let module = &modules[index];
        let is_declared = |id| module.reflection().constants.iter().any(|it| it.id == id);
        let next = modules.get(index + 1).filter(|_| module.stage() == ShaderStage::Vertex);
        let consumed = match next.map(|next| (next.dxil(), next.reflection())) {
            Some((Some(dxil), _)) => dxil.inputs.iter().filter_map(Element::location).collect(),
            Some((None, next)) => next.inputs.iter().map(|input| input.location).collect(),
            None => BTreeSet::new(),
        };
        Self {
            module,
            registers: RegisterMap::new(modules),
            constants: constants.iter().copied().filter(|&(id, _)| is_declared(id)).collect(),
            consumed,
            has_draw_constants: has_draw_constants && reads_draw_constants(module),
        }
    }

    /// The same on every machine, and for every program in which the module gives the same DXIL.
    pub(super) fn key(&self) -> ContentHash {
        // Only an array's space depends on the rest of the program.
        let spaces = self.module.reflection().bindings.iter().map(|it| {
            let slot = Slot::new(it.group, it.binding);
            self.registers.register(slot, RegisterClass::ShaderResource, true).space == 0
        });
        let flags = Vec::from_iter(spaces.chain([self.has_draw_constants]).map(u8::from));
        let constants = self.constants.iter().flat_map(|&(id, value)| [id.into(), value.bits64()]);
        ContentHash::of_all([
            REVISION.as_bytes(),
            self.module.hash().as_bytes(),
            &flags,
            &Vec::from_iter(constants.flat_map(u64::to_le_bytes)),
            &Vec::from_iter(self.consumed.iter().flat_map(|location| location.to_le_bytes())),
        ])
    }
}
