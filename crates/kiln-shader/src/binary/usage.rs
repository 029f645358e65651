//! Which variables each function touches, and where each value came from.

use std::collections::{BTreeSet, HashMap, HashSet};

use spirv::Op;

use super::{
    declarations::Declarations,
    instruction::{Instruction, Malformed, Parsed},
};

#[derive(Default)]
struct Function {
    variables: Vec<u32>,
    callees: Vec<u32>,
}

/// A step from a global variable toward its use.
pub(crate) struct Access {
    pub(crate) result: u32,
    /// The id of the index, if the step has exactly one.
    pub(crate) index: Option<u32>,
}

/// For each way to use an image, every id that leads to it, the variables among them.
#[derive(Default)]
pub(crate) struct ImageUses {
    pub(crate) compared: HashSet<u32>,
    /// Sampled, gathered or fetched without a comparison.
    pub(crate) sampled: HashSet<u32>,
    pub(crate) read: HashSet<u32>,
    pub(crate) written: HashSet<u32>,
}

#[derive(Default)]
pub(crate) struct Usage {
    functions: HashMap<u32, Function>,
    /// For a pointer, handle, parameter or computed constant, the ids that it is made from.
    parents: HashMap<u32, Vec<u32>>,
    accesses: HashMap<u32, Vec<Access>>,
    pub(crate) images: ImageUses,
}

impl Usage {
    pub(crate) fn new(module: &Declarations) -> Parsed<Self> {
        let mut usage = Self::default();
        for (id, definition) in module.definitions() {
            if let Some(operands) = constant_operands(definition) {
                usage.parents.insert(id, operands.to_vec());
            }
        }
        let mut images = ImageUses::default();
        for (&id, body) in &module.functions {
            let mut function = Function::default();
            for it in *body {
                let pointers = module.pointer_operands(it).iter();
                function.variables.extend(pointers.filter(|p| module.globals.contains_key(p)));
                usage.trace(module, it)?;
                match it.op {
                    Op::FunctionCall => function.callees.push(it.get(2)?),
                    Op::ImageRead | Op::ImageSparseRead => _ = images.read.insert(it.get(2)?),
                    Op::ImageWrite => _ = images.written.insert(it.get(0)?),
                    op if compares_depth(op) => _ = images.compared.insert(it.get(2)?),
                    op if samples(op) => _ = images.sampled.insert(it.get(2)?),
                    _ => {}
                }
            }
            usage.functions.insert(id, function);
        }
        usage.images = ImageUses {
            compared: usage.ancestors(images.compared),
            sampled: usage.ancestors(images.sampled),
            read: usage.ancestors(images.read),
            written: usage.ancestors(images.written),
        };
        Ok(usage)
    }

    fn trace(&mut self, module: &Declarations, it: &Instruction) -> Parsed<()> {
        let index = match (it.op, it.rest(3)) {
            (Op::AccessChain | Op::InBoundsAccessChain, &[index]) => Some(index),
            _ => None,
        };
        let mut derive = |result, parent| {
            self.parents.entry(result).or_default().push(parent);
            if let Some(global) = module.globals.get(&parent) {
                // The first index into an array of arrays is not an element's number.
                let element =
                    module.definition(global.ty).and_then(|it| module.definition(it.get(1)?));
                let index = index.filter(|_| element.is_ok_and(|it| it.op != Op::TypeArray));
                self.accesses.entry(parent).or_default().push(Access { result, index });
            }
        };
        match it.op {
            Op::Load
            | Op::AccessChain
            | Op::InBoundsAccessChain
            | Op::CopyObject
            | Op::Image
            | Op::ImageTexelPointer => {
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

    pub(crate) fn accesses_of(&self, global: u32) -> &[Access] {
        self.accesses.get(&global).map_or(&[], Vec::as_slice)
    }

    /// A function, and all that it calls.
    pub(crate) fn call_tree(&self, function: u32) -> Parsed<BTreeSet<u32>> {
        let (mut pending, mut found) = (vec![function], BTreeSet::new());
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                let missing = || Malformed(format!("function {id} is missing; is it truncated?"));
                pending.extend(&self.functions.get(&id).ok_or_else(missing)?.callees);
            }
        }
        Ok(found)
    }

    /// The global variables that some functions use.
    pub(crate) fn variables_of(&self, functions: &BTreeSet<u32>) -> BTreeSet<u32> {
        let functions = functions.iter().filter_map(|id| self.functions.get(id));
        functions.flat_map(|function| &function.variables).copied().collect()
    }
}

/// The ids that a constant is computed from, without the literals that follow them.
fn constant_operands<'a>(it: Instruction<'a>) -> Option<&'a [u32]> {
    match it.op {
        Op::SpecConstantComposite => Some(it.rest(2)),
        Op::SpecConstantOp => match Op::from_u32(it.get(2).ok()?)? {
            Op::CompositeExtract => it.operands.get(3..4),
            Op::CompositeInsert | Op::VectorShuffle => it.operands.get(3..5),
            _ => Some(it.rest(3)),
        },
        _ => None,
    }
}

fn samples(op: Op) -> bool {
    matches!(
        op,
        Op::ImageSampleImplicitLod
            | Op::ImageSampleExplicitLod
            | Op::ImageSampleProjImplicitLod
            | Op::ImageSampleProjExplicitLod
            | Op::ImageFetch
            | Op::ImageGather
            | Op::ImageSparseSampleImplicitLod
            | Op::ImageSparseSampleExplicitLod
            | Op::ImageSparseFetch
            | Op::ImageSparseGather
    )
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
