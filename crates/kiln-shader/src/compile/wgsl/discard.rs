//! WGSL's `discard` demotes an invocation to a helper, which goes on running so that its
//! neighbours' derivatives stay defined. naga writes `OpKill`, which ends it.
//!
//! `OpKill` also ends its block, so it cannot simply be swapped. naga is given a memory barrier in
//! its place, which no WGSL produces, and each barrier then becomes a call to a function that
//! demotes. That one function is all that `without_demote` has to change.

use naga::{Barrier, Module, Statement};
use spirv::{Capability, FunctionControl, Op};

use super::blocks::{functions, visit_all};
use crate::binary::{Editor, Parsed, malformed};

/// The module must have been validated, since a fragment shader may not have barriers.
pub(super) fn mark(module: &mut Module) {
    for function in functions(module) {
        visit_all(&mut function.body, &mut |block| {
            for kill in block.iter_mut().filter(|it| matches!(it, Statement::Kill)) {
                *kill = Statement::MemoryBarrier(Barrier::empty());
            }
        });
    }
}

pub(super) fn demote(editor: &mut Editor) -> Parsed<()> {
    let (module, all) = (editor.module, editor.instructions);
    if all.iter().all(|it| it.op != Op::MemoryBarrier) {
        return Ok(());
    }
    // An entry point has the type that is needed: no arguments and no result.
    let entry = module.entry_points.first().and_then(|it| module.functions.get(&it.function));
    let Some(&[void, _, _, signature]) = entry.and_then(|it| it.first()).map(|it| it.operands)
    else {
        return malformed("its entry point is missing");
    };
    let (function, label) = (editor.new_id(), editor.new_id());
    editor.append(Op::Function, &[void, function, FunctionControl::INLINE.bits(), signature]);
    editor.append(Op::Label, &[label]);
    for op in [Op::DemoteToHelperInvocation, Op::Return, Op::FunctionEnd] {
        editor.append(op, &[]);
    }
    editor.require(Capability::DemoteToHelperInvocation, "SPV_EXT_demote_to_helper_invocation");
    for index in (0..all.len()).filter(|&index| all[index].op == Op::MemoryBarrier) {
        let result = editor.new_id();
        editor.put(index, Op::FunctionCall, &[void, result, function]);
    }
    Ok(())
}
