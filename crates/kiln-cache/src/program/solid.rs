//! The fallback's fragment shader, assembled here so that a shipped game needs no compiler for it.

use std::collections::BTreeMap;

use spirv::{
    AddressingModel, Capability, Decoration, ExecutionMode, ExecutionModel, MemoryModel, Op,
    StorageClass,
};

use crate::desc::{DeclaredVariable, ScalarKind};

const VERSION_1_3: u32 = 0x0001_0300;
/// "main" and its terminator.
const NAME: [u32; 2] = [u32::from_le_bytes(*b"main"), 0];

/// Writes `color` to each float output, and zero to each integer one.
pub(super) fn fragment_shader(outputs: &[DeclaredVariable], color: [f32; 4]) -> Vec<u32> {
    let mut next_id = 0;
    let mut id = || {
        next_id += 1;
        next_id
    };
    let [main, void, signature, label] = [id(), id(), id(), id()];
    let (mut decorations, mut globals, mut body) =
        (Code::default(), Code::default(), Code::default());
    globals.op(Op::TypeVoid, &[void]);
    globals.op(Op::TypeFunction, &[signature, void]);

    let kinds: BTreeMap<_, _> =
        outputs.iter().map(|output| (output.location, output.kind)).collect();
    let mut variables = Vec::new();
    for kind in [ScalarKind::Float, ScalarKind::Sint, ScalarKind::Uint] {
        let [scalar, vector, pointer, value] = [id(), id(), id(), id()];
        match kind {
            ScalarKind::Float => globals.op(Op::TypeFloat, &[scalar, 32]),
            _ => globals.op(Op::TypeInt, &[scalar, 32, (kind == ScalarKind::Sint).into()]),
        }
        globals.op(Op::TypeVector, &[vector, scalar, 4]);
        globals.op(Op::TypePointer, &[pointer, StorageClass::Output as u32, vector]);
        let [r, g, b, a] = color.map(|channel| {
            let (constant, bits) =
                (id(), if kind == ScalarKind::Float { channel.to_bits() } else { 0 });
            globals.op(Op::Constant, &[scalar, constant, bits]);
            constant
        });
        globals.op(Op::ConstantComposite, &[vector, value, r, g, b, a]);
        for (&location, _) in kinds.iter().filter(|&(_, &other)| other == kind) {
            let variable = id();
            decorations.op(Op::Decorate, &[variable, Decoration::Location as u32, location]);
            globals.op(Op::Variable, &[pointer, variable, StorageClass::Output as u32]);
            body.op(Op::Store, &[variable, value]);
            variables.push(variable);
        }
    }

    let mut module = Code(vec![spirv::MAGIC_NUMBER, VERSION_1_3, 0, id(), 0]);
    module.op(Op::Capability, &[Capability::Shader as u32]);
    module.op(Op::MemoryModel, &[AddressingModel::Logical as u32, MemoryModel::GLSL450 as u32]);
    module.op(
        Op::EntryPoint,
        &[&[ExecutionModel::Fragment as u32, main], &NAME, &variables[..]].concat(),
    );
    module.op(Op::ExecutionMode, &[main, ExecutionMode::OriginUpperLeft as u32]);
    module.0.extend(decorations.0.into_iter().chain(globals.0));
    module.op(Op::Function, &[void, main, 0, signature]);
    module.op(Op::Label, &[label]);
    module.0.extend(body.0);
    module.op(Op::Return, &[]);
    module.op(Op::FunctionEnd, &[]);
    module.0
}

#[derive(Default)]
struct Code(Vec<u32>);

impl Code {
    fn op(&mut self, op: Op, operands: &[u32]) {
        self.0.push((operands.len() as u32 + 1) << 16 | op as u32);
        self.0.extend(operands);
    }
}
