//! naga's functions take textures and samplers by pointer, yet it passes an element of an array
//! of them by value, which is invalid. The call gets the pointer that the value was loaded from.

use std::collections::HashMap;

use spirv::Op;

use crate::binary::{Editor, Parsed};

pub(super) fn pass_by_pointer(editor: &mut Editor) -> Parsed<()> {
    let mut loaded_from = HashMap::new();
    for (index, it) in editor.instructions.iter().enumerate() {
        match (it.op, it.operands) {
            (Op::Load, &[ty, id, pointer, ..]) => {
                if matches!(editor.module.definition(ty)?.op, Op::TypeImage | Op::TypeSampler) {
                    loaded_from.insert(id, pointer);
                }
            }
            (Op::FunctionCall, operands) => {
                let by_pointer = |id: &u32| *loaded_from.get(id).unwrap_or(id);
                editor.put(index, it.op, &Vec::from_iter(operands.iter().map(by_pointer)));
            }
            _ => {}
        }
    }
    Ok(())
}
