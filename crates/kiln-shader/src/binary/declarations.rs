//! An index of everything that a module declares.

use std::collections::{HashMap, HashSet};

use spirv::{Decoration, Op, StorageClass};

use super::instruction::{Instruction, Malformed, Parsed, malformed};
use crate::limits::MAX_ENTRY_POINTS;

/// What a name or a decoration applies to: an id, or one member of a struct.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Target {
    id: u32,
    member: Option<u32>,
}

impl From<u32> for Target {
    fn from(id: u32) -> Self {
        Self { id, member: None }
    }
}

impl From<(u32, u32)> for Target {
    fn from((id, member): (u32, u32)) -> Self {
        Self { id, member: Some(member) }
    }
}

pub(crate) struct EntryPoint<'a> {
    pub(crate) model: u32,
    pub(crate) function: u32,
    pub(crate) name: String,
    pub(crate) interface: &'a [u32],
}

/// A variable outside any function.
#[derive(Clone, Copy)]
pub(crate) struct Global {
    /// `None` if it is newer than the `spirv` crate.
    pub(crate) class: Option<StorageClass>,
    /// The type that it points to.
    pub(crate) ty: u32,
    pub(crate) initializer: Option<u32>,
}

impl Global {
    pub(crate) fn is_initialized_workgroup(&self) -> bool {
        self.class == Some(StorageClass::Workgroup) && self.initializer.is_some()
    }
}

#[derive(Default)]
pub(crate) struct Declarations<'a> {
    pub(crate) capabilities: Vec<u32>,
    pub(crate) extensions: Vec<String>,
    pub(crate) entry_points: Vec<EntryPoint<'a>>,
    pub(crate) execution_modes: Vec<Instruction<'a>>,
    /// The text of each `OpModuleProcessed`.
    pub(crate) notes: Vec<String>,
    /// Ids of types and constants, in order.
    order: Vec<u32>,
    pub(crate) globals: HashMap<u32, Global>,
    /// Each function's instructions, from `OpFunction` on.
    pub(crate) functions: HashMap<u32, &'a [Instruction<'a>]>,
    /// Ids of instruction sets that only describe the code.
    non_semantic_sets: HashSet<u32>,
    definitions: HashMap<u32, Instruction<'a>>,
    names: HashMap<Target, String>,
    /// The first operand of each decoration, or zero if it has none.
    decorations: HashMap<(Target, u32), u32>,
}

impl<'a> Declarations<'a> {
    pub(crate) fn new(instructions: &'a [Instruction<'a>]) -> Parsed<Self> {
        let mut module = Self::default();
        let mut function_start = None;
        for (index, &instruction) in instructions.iter().enumerate() {
            match (instruction.op, function_start) {
                (Op::Function, None) => function_start = Some(index),
                (Op::FunctionEnd, Some(start)) => {
                    let body = &instructions[start..index];
                    module.functions.insert(instructions[start].get(1)?, body);
                    function_start = None;
                }
                (Op::Function | Op::FunctionEnd, _) => return malformed("its functions overlap"),
                (_, Some(_)) => {}
                (_, None) => module.declare(instruction)?,
            }
        }
        match (function_start, module.entry_points.len()) {
            (Some(_), _) => malformed("it ends inside a function"),
            (_, 0) => malformed("it has no entry point"),
            (_, ..=MAX_ENTRY_POINTS) => Ok(module),
            _ => malformed(format!("it has more than {MAX_ENTRY_POINTS} entry points")),
        }
    }

    fn declare(&mut self, it: Instruction<'a>) -> Parsed<()> {
        match it.op {
            Op::Capability => self.capabilities.push(it.get(0)?),
            Op::Extension => self.extensions.push(it.string(0)?.0),
            Op::ExtInstImport if it.string(1)?.0.starts_with("NonSemantic.") => {
                self.non_semantic_sets.insert(it.get(0)?);
            }
            Op::EntryPoint => {
                let (name, interface) = it.string(2)?;
                let (model, function) = (it.get(0)?, it.get(1)?);
                self.entry_points.push(EntryPoint { model, function, name, interface });
            }
            Op::ExecutionMode | Op::ExecutionModeId => self.execution_modes.push(it),
            Op::ModuleProcessed => self.notes.extend(it.string(0).ok().map(|(text, _)| text)),
            Op::Name => _ = self.names.insert(it.get(0)?.into(), it.string(1)?.0),
            Op::MemberName => {
                self.names.insert((it.get(0)?, it.get(1)?).into(), it.string(2)?.0);
            }
            Op::Decorate => {
                self.decorations.insert((it.get(0)?.into(), it.get(1)?), it.get(2).unwrap_or(0));
            }
            Op::MemberDecorate => {
                let target = (it.get(0)?, it.get(1)?).into();
                self.decorations.insert((target, it.get(2)?), it.get(3).unwrap_or(0));
            }
            Op::DecorationGroup => {
                return malformed("it has decoration groups; run spirv-opt --flatten-decorations");
            }
            Op::Variable => {
                let pointer = self.definition(it.get(0)?)?;
                if pointer.op != Op::TypePointer {
                    return malformed("the type of a variable is not a pointer");
                }
                let class = StorageClass::from_u32(it.get(2)?);
                let global = Global { class, ty: pointer.get(2)?, initializer: it.get(3).ok() };
                self.globals.insert(it.get(1)?, global);
            }
            Op::TypeForwardPointer => {}
            op if op.is_type() => self.define(it.get(0)?, it)?,
            op if op.is_constant() => self.define(it.get(1)?, it)?,
            _ => {}
        }
        Ok(())
    }

    fn define(&mut self, id: u32, instruction: Instruction<'a>) -> Parsed<()> {
        self.order.push(id);
        match self.definitions.insert(id, instruction) {
            Some(_) => malformed(format!("id {id} is defined twice")),
            None => Ok(()),
        }
    }

    /// The instruction that defines a type or a constant.
    pub(crate) fn definition(&self, id: u32) -> Parsed<Instruction<'a>> {
        let definition = self.definitions.get(&id).copied();
        definition.ok_or_else(|| Malformed(format!("id {id} is used but not defined")))
    }

    /// Every type and constant with its id, in order.
    pub(crate) fn definitions(&self) -> impl Iterator<Item = (u32, Instruction<'a>)> {
        self.order.iter().filter_map(|id| Some((*id, *self.definitions.get(id)?)))
    }

    /// The operands that may be pointers. Any other may be a literal that looks like an id.
    pub(crate) fn pointer_operands(&self, it: &Instruction<'a>) -> &'a [u32] {
        let range = |range| it.operands.get(range).unwrap_or_default();
        let is_atomic = (Op::AtomicLoad as u32..=Op::AtomicXor as u32).contains(&(it.op as u32));
        match it.op {
            Op::AtomicStore | Op::ReturnValue | Op::CooperativeMatrixStoreKHR => range(0..1),
            Op::Store | Op::CopyMemory | Op::CopyMemorySized => range(0..2),
            Op::RayQueryInitializeKHR => range(0..2),
            Op::EmitMeshTasksEXT => range(3..4),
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
            Op::FunctionCall
            | Op::Select
            | Op::Phi
            | Op::PtrEqual
            | Op::PtrNotEqual
            | Op::PtrDiff => it.rest(2),
            Op::ExtInst if it.get(2).is_ok_and(|set| !self.non_semantic_sets.contains(&set)) => {
                it.rest(4)
            }
            _ => &[],
        }
    }

    /// The instructions of every function, in no particular order.
    pub(crate) fn code(&self) -> impl Iterator<Item = &Instruction<'a>> {
        self.functions.values().copied().flatten()
    }

    /// Empty if there is none.
    pub(crate) fn name(&self, target: impl Into<Target>) -> &str {
        self.names.get(&target.into()).map_or("", String::as_str)
    }

    pub(crate) fn decoration(&self, target: impl Into<Target>, which: Decoration) -> Option<u32> {
        self.decorations.get(&(target.into(), which as u32)).copied()
    }

    pub(crate) fn has(&self, target: impl Into<Target>, which: Decoration) -> bool {
        self.decoration(target, which).is_some()
    }
}
