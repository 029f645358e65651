//! Vulkan's sample mask is an array of words, and naga declares one bare word.

use spirv::{BuiltIn, Decoration, Op};

use crate::binary::{Editor, Parsed};

/// Each load and store then goes through a pointer to the first element.
pub(super) fn make_array(editor: &mut Editor) -> Parsed<()> {
    let (module, all) = (editor.module, editor.instructions);
    let is_mask =
        |id| module.decoration(id, Decoration::BuiltIn) == Some(BuiltIn::SampleMask as u32);
    // Each mask, with its old pointer type and a constant zero.
    let mut masks = Vec::new();
    for (index, it) in all.iter().enumerate() {
        let (pointer_at, operands) = match (it.op, it.operands) {
            (Op::Variable, &[word_pointer, id, class, ..]) if is_mask(id) => {
                let word = module.definition(word_pointer)?.get(2)?;
                let [zero, one, array, pointer] = [(); 4].map(|()| editor.new_id());
                editor.put(index, Op::Constant, &[word, zero, 0]);
                editor.put(index, Op::Constant, &[word, one, 1]);
                editor.put(index, Op::TypeArray, &[array, word, one]);
                editor.put(index, Op::TypePointer, &[pointer, class, array]);
                editor.put(index, Op::Variable, &[pointer, id, class]);
                masks.push((id, word_pointer, zero));
                continue;
            }
            (Op::Load, operands) => (2, operands),
            (Op::Store, operands) => (0, operands),
            _ => continue,
        };
        let pointer = it.get(pointer_at)?;
        if let Some(&(mask, word_pointer, zero)) = masks.iter().find(|mask| mask.0 == pointer) {
            let mut operands = operands.to_vec();
            operands[pointer_at] = editor.new_id();
            editor.put(index, Op::AccessChain, &[word_pointer, operands[pointer_at], mask, zero]);
            editor.put(index, it.op, &operands);
        }
    }
    Ok(())
}
