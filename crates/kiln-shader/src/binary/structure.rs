//! The rules of SPIR-V that can be checked without knowing what each instruction means. They catch
//! a module that was cut, joined or patched wrongly. They are no substitute for `spirv-val`.

use std::collections::{HashMap, HashSet};

use spirv::{AddressingModel, MemoryModel, Op};

use super::{
    declarations::Declarations,
    instruction::{ID_BOUND, Instruction, Parsed, malformed},
};

/// SPIR-V's universal limit. A driver sizes its tables by the bound.
const MAX_ID_BOUND: u32 = 4_194_303;

pub(crate) fn check_structure(
    words: &[u32],
    all: &[Instruction],
    module: &Declarations,
) -> Parsed<()> {
    check_ids(words.get(ID_BOUND).copied().unwrap_or(0), all, module)?;
    check_memory_model(all)?;
    let mut names = HashSet::new();
    for entry in &module.entry_points {
        if !names.insert((entry.model, &entry.name)) {
            return malformed(format!("it has the entry point `{}` twice", entry.name));
        }
    }
    module.functions.values().try_for_each(|body| check_blocks(body))?;
    check_calls(module)
}

fn check_ids(bound: u32, all: &[Instruction], module: &Declarations) -> Parsed<()> {
    if bound > MAX_ID_BOUND {
        return malformed(format!("its ids go up to {bound}; SPIR-V allows {MAX_ID_BOUND}"));
    }
    let others = all.iter().filter_map(|it| match it.op {
        Op::Label | Op::ExtInstImport | Op::String => it.get(0).ok(),
        Op::Variable | Op::Function | Op::FunctionParameter => it.get(1).ok(),
        _ => None,
    });
    let mut seen = HashSet::new();
    for id in module.definitions().map(|(id, _)| id).chain(others) {
        if !(1..bound).contains(&id) {
            return malformed(format!("id {id} is outside the bound in its header"));
        }
        if !seen.insert(id) {
            return malformed(format!("id {id} is defined twice"));
        }
    }
    Ok(())
}

fn check_memory_model(all: &[Instruction]) -> Parsed<()> {
    let models = Vec::from_iter(all.iter().filter(|it| it.op == Op::MemoryModel));
    let [model] = models[..] else { return malformed("it must have exactly one memory model") };
    match (AddressingModel::from_u32(model.get(0)?), MemoryModel::from_u32(model.get(1)?)) {
        (
            Some(AddressingModel::Logical | AddressingModel::PhysicalStorageBuffer64),
            Some(MemoryModel::Simple | MemoryModel::GLSL450 | MemoryModel::Vulkan),
        ) => Ok(()),
        _ => malformed("its memory model is not one of Vulkan's"),
    }
}

/// Every block ends, and every branch leads to a block of the same function.
fn check_blocks(function: &[Instruction]) -> Parsed<()> {
    let labels = function.iter().filter(|it| it.op == Op::Label).map(|it| it.get(0));
    let labels = labels.collect::<Parsed<HashSet<_>>>()?;
    let mut is_open = false;
    for it in function {
        let targets = match it.op {
            Op::Branch | Op::SelectionMerge => 0..1,
            Op::LoopMerge => 0..2,
            Op::BranchConditional => 1..3,
            Op::Switch => 1..2,
            _ => 0..0,
        };
        for index in targets {
            if !labels.contains(&it.get(index)?) {
                return malformed(format!("an Op{:?} leads to no block of its function", it.op));
            }
        }
        match it.op {
            Op::Label if is_open => break,
            Op::Label => is_open = true,
            Op::Branch
            | Op::BranchConditional
            | Op::Switch
            | Op::Return
            | Op::ReturnValue
            | Op::Kill
            | Op::TerminateInvocation
            | Op::EmitMeshTasksEXT
            | Op::Unreachable => is_open = false,
            _ => {}
        }
    }
    if is_open { malformed("a block has no branch or return at its end") } else { Ok(()) }
}

/// Drivers inline every call, so recursion would never end. Functions that call nothing are
/// removed until none is left.
fn check_calls(module: &Declarations) -> Parsed<()> {
    let (mut calls_left, mut callers) = (HashMap::new(), HashMap::<_, Vec<_>>::new());
    for (&id, body) in &module.functions {
        let calls = calls_left.entry(id).or_insert(0_usize);
        for call in body.iter().filter(|it| it.op == Op::FunctionCall) {
            *calls += 1;
            callers.entry(call.get(2)?).or_default().push(id);
        }
    }
    let mut removed = Vec::from_iter(calls_left.extract_if(|_, calls| *calls == 0).map(|it| it.0));
    while let Some(id) = removed.pop() {
        for caller in callers.remove(&id).unwrap_or_default() {
            let calls = calls_left.entry(caller).and_modify(|calls| *calls -= 1).or_default();
            if *calls == 0 {
                calls_left.remove(&caller);
                removed.push(caller);
            }
        }
    }
    match calls_left.is_empty() {
        true => Ok(()),
        false => malformed("a function calls itself, or one that is missing"),
    }
}
