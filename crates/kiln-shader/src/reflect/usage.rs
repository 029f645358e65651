//! Which variables each function touches, and where each value came from.

use std::collections::{BTreeSet, HashMap, HashSet};

use spirv::Op;

use super::{
    binary::{Instruction, Malformed, Parsed},
    declarations::Declarations,
};

#[derive(Default)]
struct Function {
    variables: Vec<u32>,
    callees: Vec<u32>,
}

#[derive(Default)]
pub(crate) struct Usage {
    functions: HashMap<u32, Function>,
    /// For a pointer, handle, parameter or computed constant, the ids that it is made from.
    parents: HashMap<u32, Vec<u32>>,
    /// Every id that leads to a depth comparison, the texture and sampler variables among them.
    pub(super) compared: HashSet<u32>,
}

impl Usage {
    pub(crate) fn new(module: &Declarations) -> Parsed<Self> {
        let mut usage = Self::default();
        for &id in &module.order {
            let definition = module.definition(id)?;
            if definition.op == Op::SpecConstantOp {
                usage.parents.insert(id, definition.rest(3).to_vec());
            }
        }
        let mut comparisons = Vec::new();
        for (&id, body) in &module.functions {
            let mut function = Function::default();
            for instruction in *body {
                let pointers = pointer_operands(module, instruction);
                function
                    .variables
                    .extend(pointers.iter().filter(|p| module.globals.contains_key(p)));
                usage.trace(module, instruction)?;
                if instruction.op == Op::FunctionCall {
                    function.callees.push(instruction.get(2)?);
                } else if compares_depth(instruction.op) {
                    comparisons.push(instruction.get(2)?);
                }
            }
            usage.functions.insert(id, function);
        }
        usage.compared = usage.ancestors(comparisons);
        Ok(usage)
    }

    fn trace(&mut self, module: &Declarations, it: &Instruction) -> Parsed<()> {
        let mut derive = |child, parent| self.parents.entry(child).or_default().push(parent);
        match it.op {
            Op::Load | Op::AccessChain | Op::InBoundsAccessChain | Op::CopyObject | Op::Image => {
                derive(it.get(1)?, it.get(2)?);
            }
            Op::SampledImage => {
                derive(it.get(1)?, it.get(2)?);
                derive(it.get(1)?, it.get(3)?);
            }
            Op::FunctionCall => {
                let callee = module.functions.get(&it.get(2)?).copied().unwrap_or_default();
                let parameters = callee.iter().skip(1).take_while(|p| p.op != Op::Label);
                let parameters = parameters.filter(|p| p.op == Op::FunctionParameter);
                for (&argument, parameter) in it.rest(3).iter().zip(parameters) {
                    derive(parameter.get(1)?, argument);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// `ids`, and everything that they are made from.
    pub(crate) fn ancestors(&self, ids: impl IntoIterator<Item = u32>) -> HashSet<u32> {
        let mut pending = Vec::from_iter(ids);
        let mut found = HashSet::new();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(self.parents.get(&id).into_iter().flatten());
            }
        }
        found
    }

    /// The global variables that a function, or any that it calls, uses.
    pub(super) fn variables_of(&self, function: u32) -> Parsed<BTreeSet<u32>> {
        let mut pending = vec![function];
        let (mut visited, mut variables) = (HashSet::new(), BTreeSet::new());
        while let Some(id) = pending.pop() {
            if visited.insert(id) {
                let missing = || Malformed(format!("function {id} is missing; is it truncated?"));
                let function = self.functions.get(&id).ok_or_else(missing)?;
                variables.extend(&function.variables);
                pending.extend(&function.callees);
            }
        }
        Ok(variables)
    }
}

/// The operands that may be pointers. Any other may be a literal that looks like an id.
fn pointer_operands<'a>(module: &Declarations, it: &Instruction<'a>) -> &'a [u32] {
    let range = |range| it.operands.get(range).unwrap_or_default();
    let is_atomic = (Op::AtomicLoad as u32..=Op::AtomicXor as u32).contains(&(it.op as u32));
    match it.op {
        Op::AtomicStore | Op::ReturnValue | Op::CooperativeMatrixStoreKHR => range(0..1),
        Op::Store | Op::CopyMemory | Op::CopyMemorySized => range(0..2),
        Op::RayQueryInitializeKHR => range(0..2),
        Op::Load
        | Op::AccessChain
        | Op::InBoundsAccessChain
        | Op::PtrAccessChain
        | Op::InBoundsPtrAccessChain
        | Op::ArrayLength
        | Op::ImageTexelPointer
        | Op::CopyObject
        | Op::AtomicFAddEXT
        | Op::AtomicFMinEXT
        | Op::AtomicFMaxEXT
        | Op::CooperativeMatrixLoadKHR => range(2..3),
        _ if is_atomic => range(2..3),
        Op::FunctionCall | Op::Select | Op::Phi | Op::PtrEqual | Op::PtrNotEqual | Op::PtrDiff => {
            it.rest(2)
        }
        Op::ExtInst if it.get(2).is_ok_and(|set| !module.non_semantic_sets.contains(&set)) => {
            it.rest(4)
        }
        _ => &[],
    }
}

fn compares_depth(op: Op) -> bool {
    matches!(
        op,
        Op::ImageSampleDrefImplicitLod
            | Op::ImageSampleDrefExplicitLod
            | Op::ImageSampleProjDrefImplicitLod
            | Op::ImageSampleProjDrefExplicitLod
            | Op::ImageDrefGather
            | Op::ImageSparseSampleDrefImplicitLod
            | Op::ImageSparseSampleDrefExplicitLod
            | Op::ImageSparseDrefGather
    )
}
