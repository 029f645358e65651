//! Vulkan forbids offsets and strides on types in workgroup memory, and naga puts them on all.
//!
//! The same struct may also be in a buffer, so workgroup pointers get a bare copy of each array
//! and struct, and whole values are converted as they are loaded and stored.

use std::collections::HashMap;

use spirv::{Op, StorageClass};

use crate::binary::{Editor, Parsed};

pub(super) fn remove(editor: &mut Editor) -> Parsed<()> {
    // From a type to its bare copy.
    let mut copies = HashMap::new();
    // From each changed pointer type, and each pointer of such a type, to what it now points to.
    let mut pointees = HashMap::new();
    for (index, it) in editor.instructions.iter().enumerate() {
        match (it.op, it.operands) {
            (Op::TypePointer, &[id, class, ty]) if class == StorageClass::Workgroup as u32 => {
                let bare = bare_copy(editor, index, ty, &mut copies)?;
                editor.put(index, Op::TypePointer, &[id, class, bare]);
                pointees.extend((bare != ty).then_some((id, bare)));
            }
            (Op::Variable | Op::AccessChain | Op::FunctionParameter, &[ty, id, ..]) => {
                pointees.extend(pointees.get(&ty).map(|&bare| (id, bare)));
            }
            (Op::Load, &[ty, id, pointer, ref rest @ ..]) => {
                let Some(&bare) = pointees.get(&pointer) else { continue };
                let loaded = editor.new_id();
                editor.put(index, Op::Load, &[&[bare, loaded, pointer], rest].concat());
                editor.put(index, Op::CopyLogical, &[ty, id, loaded]);
            }
            (Op::Store, &[pointer, value, ref rest @ ..]) => {
                let Some(&bare) = pointees.get(&pointer) else { continue };
                let converted = editor.new_id();
                editor.put(index, Op::CopyLogical, &[bare, converted, value]);
                editor.put(index, Op::Store, &[&[pointer, converted], rest].concat());
            }
            _ => {}
        }
    }
    copy_names(editor, &copies);
    Ok(())
}

/// Mesa 22 refuses a logical copy between structs whose names differ.
fn copy_names(editor: &mut Editor, copies: &HashMap<u32, u32>) {
    for (index, it) in editor.instructions.iter().enumerate() {
        if let (Op::Name | Op::MemberName, [ty, name @ ..]) = (it.op, it.operands)
            && let Some(&copy) = copies.get(ty)
        {
            editor.put(index, it.op, it.operands);
            editor.put(index, it.op, &[&[copy], name].concat());
        }
    }
}

/// Declares, at `index`, an undecorated copy of `ty` if it is an array or a struct.
fn bare_copy(
    editor: &mut Editor,
    index: usize,
    ty: u32,
    copies: &mut HashMap<u32, u32>,
) -> Parsed<u32> {
    if let Some(&copy) = copies.get(&ty) {
        return Ok(copy);
    }
    let definition = editor.module.definition(ty)?;
    let parts = match definition.op {
        Op::TypeArray => 1,
        Op::TypeStruct => definition.rest(1).len(),
        _ => return Ok(ty),
    };
    let copy = editor.new_id();
    let mut operands = [&[copy], definition.rest(1)].concat();
    for part in operands.iter_mut().skip(1).take(parts) {
        *part = bare_copy(editor, index, *part, copies)?;
    }
    editor.put(index, definition.op, &operands);
    copies.insert(ty, copy);
    Ok(copy)
}
