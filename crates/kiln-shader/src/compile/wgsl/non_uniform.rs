//! What Vulkan asks of a shader that indexes an array of descriptors.
//!
//! naga marks some accesses as non-uniform, but it overlooks `arrayLength` and indices that
//! control flow chose. Vulkan wants the mark on the operand of the instruction that uses the
//! resource, and a capability for each type of descriptor.
//!
//! So every index into a bindless table that is not a constant counts as non-uniform. An array of
//! fixed length must also work on a device without those features, so there an index that plainly
//! is uniform is left unmarked.

use std::collections::HashSet;

use spirv::{BuiltIn, Capability, Decoration, Op, StorageClass};

use crate::binary::{Declarations, Editor, Instruction, Parsed, STORAGE_IMAGE, Usage};

const EXTENSION: &str = "SPV_EXT_descriptor_indexing";

pub(super) fn decorate(editor: &mut Editor) -> Parsed<()> {
    let (module, all) = (editor.module, editor.instructions);
    let array_of = |id: u32| {
        let global = module.globals.get(&id).filter(|_| module.has(id, Decoration::Binding))?;
        let array = module.definition(global.ty).ok()?;
        matches!(array.op, Op::TypeArray | Op::TypeRuntimeArray).then_some((global.class, array))
    };
    let arrays = Vec::from_iter(module.globals.keys().filter_map(|&id| array_of(id)));
    if arrays.is_empty() {
        return Ok(());
    }
    if arrays.iter().any(|(_, array)| array.op == Op::TypeRuntimeArray) {
        editor.require(Capability::RuntimeDescriptorArray, EXTENSION);
    }

    let usage = Usage::new(module)?;
    let marks = all.iter().filter(|it| it.op == Op::Decorate).filter_map(|it| it.get(0).ok());
    let marked_by_naga =
        usage.ancestors(marks.filter(|&id| module.has(id, Decoration::NonUniform)));
    let uniform = uniform_values(module, all);
    let mut varying = HashSet::new();
    for it in all {
        let (Op::AccessChain, &[_, id, base, index, ..]) = (it.op, it.operands) else { continue };
        let Some((class, array)) = array_of(base) else { continue };
        let is_constant = module.definition(index).is_ok();
        let is_uniform = is_constant || array.op == Op::TypeArray && uniform.contains(&index);
        if !is_uniform || marked_by_naga.contains(&id) && !is_constant {
            varying.insert(id);
            editor.require(Capability::ShaderNonUniform, EXTENSION);
            editor.require(capability(class, module.definition(array.get(1)?)?), EXTENSION);
        }
    }

    for it in all.iter().filter(|it| makes_handle_or_pointer(module, it)) {
        let id = it.get(1)?;
        if !module.has(id, Decoration::NonUniform) && !usage.ancestors([id]).is_disjoint(&varying) {
            editor.decorate(id, Decoration::NonUniform, &[]);
        }
    }
    Ok(())
}

fn makes_handle_or_pointer(module: &Declarations, it: &Instruction) -> bool {
    let derives = matches!(
        it.op,
        Op::AccessChain
            | Op::Load
            | Op::SampledImage
            | Op::FunctionParameter
            | Op::ImageTexelPointer
    );
    derives
        && it.get(0).and_then(|ty| module.definition(ty)).is_ok_and(|ty| {
            matches!(
                ty.op,
                Op::TypeSampledImage | Op::TypeImage | Op::TypeSampler | Op::TypePointer
            )
        })
}

fn capability(class: Option<StorageClass>, element: Instruction) -> Capability {
    match (class, element.op, element.operands.get(6)) {
        (Some(StorageClass::Uniform), ..) => Capability::UniformBufferArrayNonUniformIndexing,
        (Some(StorageClass::StorageBuffer), ..) => Capability::StorageBufferArrayNonUniformIndexing,
        (_, Op::TypeImage, Some(&STORAGE_IMAGE)) => Capability::StorageImageArrayNonUniformIndexing,
        _ => Capability::SampledImageArrayNonUniformIndexing,
    }
}

/// The values that are the same in a whole draw or workgroup, as far as arithmetic on constants
/// and read-only memory shows it. A pointer counts if what it points to does.
fn uniform_values(module: &Declarations, all: &[Instruction]) -> HashSet<u32> {
    let per_workgroup = [BuiltIn::WorkgroupId, BuiltIn::NumWorkgroups].map(|it| Some(it as u32));
    let globals = module.globals.iter().filter(|&(&id, global)| {
        matches!(global.class, Some(StorageClass::Uniform | StorageClass::PushConstant))
            || module.has(id, Decoration::NonWritable)
            || per_workgroup.contains(&module.decoration(id, Decoration::BuiltIn))
    });
    let constants = module.definitions().map(|(id, _)| id);
    let mut uniform: HashSet<_> = globals.map(|(&id, _)| id).chain(constants).collect();
    let between = |op: Op, first: Op, last: Op| (first as u32..=last as u32).contains(&(op as u32));
    for it in all {
        let operands = match it.op {
            Op::Load | Op::CompositeExtract => it.operands.get(2..3).unwrap_or_default(),
            Op::VectorShuffle => it.operands.get(2..4).unwrap_or_default(),
            Op::ExtInst => it.rest(4),
            Op::AccessChain | Op::CompositeConstruct | Op::VectorExtractDynamic => it.rest(2),
            // Conversions, arithmetic, comparisons and operations on bits.
            op if between(op, Op::ConvertFToU, Op::BitCount) => it.rest(2),
            _ => continue,
        };
        if operands.iter().all(|id| uniform.contains(id)) {
            uniform.extend(it.get(1));
        }
    }
    uniform
}
