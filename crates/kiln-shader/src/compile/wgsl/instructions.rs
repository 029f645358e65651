//! Single instructions and decorations that naga gets wrong.

use std::collections::{BTreeSet, HashMap, HashSet};

use spirv::{Decoration, GlslStd450Op, Op, StorageClass};

use crate::binary::{Editor, NumberType, Parsed, STORAGE_IMAGE};

/// `textureNumLayers` asks for a level's size, and a storage texture has no levels to ask about.
pub(super) fn query_storage_without_level(editor: &mut Editor) -> Parsed<()> {
    let mut storage_images = HashSet::new();
    for (index, it) in editor.instructions.iter().enumerate() {
        match (it.op, it.operands) {
            (Op::Load, &[ty, id, ..]) => {
                let ty = editor.module.definition(ty)?;
                if ty.op == Op::TypeImage && ty.get(6)? == STORAGE_IMAGE {
                    storage_images.insert(id);
                }
            }
            (Op::ImageQuerySizeLod, &[ty, id, image, _]) if storage_images.contains(&image) => {
                editor.put(index, Op::ImageQuerySize, &[ty, id, image]);
            }
            _ => {}
        }
    }
    Ok(())
}

/// The elements of an array of uniform buffers must be marked as blocks.
pub(super) fn mark_uniform_blocks(editor: &mut Editor) -> Parsed<()> {
    let module = editor.module;
    let mut blocks = BTreeSet::new();
    for global in module.globals.values().filter(|it| it.class == Some(StorageClass::Uniform)) {
        let ty = module.definition(global.ty)?;
        if matches!(ty.op, Op::TypeArray | Op::TypeRuntimeArray) {
            blocks.insert(ty.get(1)?);
        }
    }
    for block in blocks.into_iter().filter(|&it| !module.has(it, Decoration::Block)) {
        editor.decorate(block, Decoration::Block, &[]);
    }
    Ok(())
}

/// SPIR-V's `frexp` gives a 32-bit exponent, and naga expects one as wide as the fraction.
pub(super) fn convert_exponents(editor: &mut Editor) -> Parsed<()> {
    let (module, all) = (editor.module, editor.instructions);
    let is_frexp = |operands: &[u32]| operands.get(3) == Some(&(GlslStd450Op::FrexpStruct as u32));
    let calls =
        || all.iter().enumerate().filter(|(_, it)| it.op == Op::ExtInst && is_frexp(it.operands));
    // New types go last among the declarations, where all that they are made of is known.
    let Some(first_function) = all.iter().position(|it| it.op == Op::Function) else {
        return Ok(());
    };
    let mut types: HashMap<_, _> =
        module.definitions().map(|(id, it)| ((it.op, it.rest(1).to_vec()), id)).collect();
    for (index, call) in calls() {
        let (result_type, result) = (call.get(0)?, call.get(1)?);
        let pair = module.definition(result_type)?;
        let (fraction_type, exponent_type) = (pair.get(1)?, pair.get(2)?);
        let exponent = module.definition(exponent_type)?;
        let scalar = if exponent.op == Op::TypeVector {
            module.definition(exponent.get(1)?)?
        } else {
            exponent
        };
        if NumberType::of(scalar) == Some(NumberType::Sint(32)) {
            continue;
        }
        let mut declare = |op: Op, operands: &[u32]| {
            *types.entry((op, operands.to_vec())).or_insert_with(|| {
                let id = editor.new_id();
                editor.insert(first_function, op, &[&[id], operands].concat());
                id
            })
        };
        let mut int = declare(Op::TypeInt, &[32, 1]);
        if exponent.op == Op::TypeVector {
            int = declare(Op::TypeVector, &[int, exponent.get(2)?]);
        }
        let valid_type = declare(Op::TypeStruct, &[fraction_type, int]);

        let [valid, fraction, wide, converted] = [(); 4].map(|()| editor.new_id());
        editor.put(index, Op::ExtInst, &[&[valid_type, valid], call.rest(2)].concat());
        editor.put(index, Op::CompositeExtract, &[fraction_type, fraction, valid, 0]);
        editor.put(index, Op::CompositeExtract, &[int, wide, valid, 1]);
        editor.put(index, Op::SConvert, &[exponent_type, converted, wide]);
        editor.put(index, Op::CompositeConstruct, &[result_type, result, fraction, converted]);
    }
    Ok(())
}
