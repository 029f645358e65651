//! One entry point, and what is known of its module.

use kiln_desc::ShaderStage;
use spirv::ExecutionMode;

use crate::binary::{Declarations, EntryPoint, Instruction, Sizes, Usage, Values};

pub(super) struct Context<'a> {
    pub(super) module: &'a Declarations<'a>,
    pub(super) usage: &'a Usage,
    pub(super) values: &'a Values,
    pub(super) sizes: &'a Sizes,
    pub(super) entry: &'a EntryPoint<'a>,
    pub(super) stage: ShaderStage,
}

impl Context<'_> {
    pub(super) fn mode_operand(&self, wanted: ExecutionMode) -> Option<u32> {
        self.mode(wanted)?.get(2).ok()
    }

    pub(super) fn mode(&self, wanted: ExecutionMode) -> Option<&Instruction<'_>> {
        self.modes(wanted).next()
    }

    pub(super) fn modes(&self, wanted: ExecutionMode) -> impl Iterator<Item = &Instruction<'_>> {
        let start = [self.entry.function, wanted as u32];
        self.module.execution_modes.iter().filter(move |mode| mode.operands.starts_with(&start))
    }
}
