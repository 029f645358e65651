//! What Vulkan asks of a shader that indexes an array of descriptors.
//!
//! naga marks the load from such an array as non-uniform. Vulkan wants the mark on the operand of
//! the instruction that samples, and a capability for each type of descriptor.

use spirv::{Capability, Decoration, Op, StorageClass};

use crate::binary::{Editor, Parsed, STORAGE_IMAGE, Usage};

const EXTENSION: &str = "SPV_EXT_descriptor_indexing";

pub(super) fn decorate(editor: &mut Editor) -> Parsed<()> {
    let module = editor.module;
    let usage = Usage::new(module)?;
    let is_marked = |id: &u32| module.has(*id, Decoration::NonUniform);

    let mut marked = Vec::new();
    for instruction in editor.instructions {
        match instruction.op {
            Op::Decorate if instruction.get(1)? == Decoration::NonUniform as u32 => {
                marked.push(instruction.get(0)?);
            }
            Op::SampledImage | Op::FunctionParameter | Op::Load if !marked.is_empty() => {
                let (ty, id) = (module.definition(instruction.get(0)?)?, instruction.get(1)?);
                let is_handle = matches!(
                    ty.op,
                    Op::TypeSampledImage | Op::TypeImage | Op::TypeSampler | Op::TypePointer
                );
                if is_handle && !is_marked(&id) && usage.ancestors([id]).iter().any(is_marked) {
                    editor.decorate(id, Decoration::NonUniform, &[]);
                }
            }
            _ => {}
        }
    }

    let indexed_non_uniformly = usage.ancestors(marked);
    for (id, global) in &module.globals {
        let array = module.definition(global.ty)?;
        if array.op == Op::TypeRuntimeArray {
            editor.require(Capability::RuntimeDescriptorArray, EXTENSION);
        }
        if matches!(array.op, Op::TypeArray | Op::TypeRuntimeArray)
            && indexed_non_uniformly.contains(id)
        {
            let element = module.definition(array.get(1)?)?;
            let capability = match (global.class, element.op, element.operands.get(6)) {
                (Some(StorageClass::Uniform), ..) => {
                    Capability::UniformBufferArrayNonUniformIndexing
                }
                (Some(StorageClass::StorageBuffer), ..) => {
                    Capability::StorageBufferArrayNonUniformIndexing
                }
                (_, Op::TypeImage, Some(&STORAGE_IMAGE)) => {
                    Capability::StorageImageArrayNonUniformIndexing
                }
                _ => Capability::SampledImageArrayNonUniformIndexing,
            };
            editor.require(capability, EXTENSION);
        }
    }
    Ok(())
}
