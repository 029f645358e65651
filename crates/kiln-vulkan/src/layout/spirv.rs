//! What a layout reads from a shader's code, and changes in it.

use std::borrow::Cow;

use ahash::{AHashMap, AHashSet};

use crate::access::Access;
use crate::desc::ShaderStages;
use crate::shader::Module;

const HEADER_WORDS: usize = 5;
const OP_TYPE_POINTER: u32 = 32;
const OP_FUNCTION: u32 = 54;
const OP_DECORATE: u32 = 71;
const BINDING: u32 = 33;
const DESCRIPTOR_SET: u32 = 34;
const PHYSICAL_STORAGE_BUFFER: u32 = 5349;

/// Each instruction's opcode and operands, and where those start.
fn instructions(words: &[u32]) -> impl Iterator<Item = (u32, &[u32], usize)> {
    let mut next = HEADER_WORDS;
    std::iter::from_fn(move || {
        let (first, start) = (*words.get(next)?, next + 1);
        next += (first >> 16).max(1) as usize;
        Some((first & 0xFFFF, words.get(start..next)?, start))
    })
}

/// `words`, with whatever is bound at the first group and binding of a move now at the second.
pub(super) fn relocated<'a>(words: &'a [u32], moves: &[[(u32, u32); 2]]) -> Cow<'a, [u32]> {
    let mut moved = Cow::Borrowed(words);
    if moves.is_empty() {
        return moved;
    }
    // For each variable, the words that hold its group and its binding.
    let mut places = AHashMap::<u32, [Option<usize>; 2]>::new();
    for instruction in instructions(words) {
        if let (OP_DECORATE, &[variable, which @ (DESCRIPTOR_SET | BINDING), _], start) =
            instruction
        {
            places.entry(variable).or_default()[usize::from(which == BINDING)] = Some(start + 2);
        }
    }
    for place in places.into_values() {
        if let [Some(group), Some(binding)] = place
            && let Some([_, to]) = moves.iter().find(|it| it[0] == (words[group], words[binding]))
        {
            let words = moved.to_mut();
            (words[group], words[binding]) = *to;
        }
    }
    moved
}

/// How `modules` use buffers through their addresses, if they do.
pub(super) fn address_use(modules: &[Module]) -> Option<Access> {
    let of_module = |module: &Module| {
        let stage = ShaderStages::from(module.stage());
        let access = match writes_through_addresses(module.words())? {
            true => Access::storage_write(stage),
            false => Access::storage_read(stage),
        };
        Some(access.of_buffer())
    };
    modules.iter().filter_map(of_module).reduce(Access::union)
}

/// `None` if the code holds no address at all.
fn writes_through_addresses(words: &[u32]) -> Option<bool> {
    let declarations = instructions(words).take_while(|it| it.0 != OP_FUNCTION);
    let types: AHashSet<u32> = declarations
        .filter_map(|instruction| match instruction {
            (OP_TYPE_POINTER, &[id, PHYSICAL_STORAGE_BUFFER, _], _) => Some(id),
            _ => None,
        })
        .collect();
    if types.is_empty() {
        return None;
    }
    // Whatever has a result starts with its type and then its id.
    let code = || instructions(words).skip_while(|it| it.0 != OP_FUNCTION);
    let pointers: AHashSet<u32> = code()
        .filter_map(|(_, operands, _)| match operands {
            [ty, id, ..] if types.contains(ty) => Some(*id),
            _ => None,
        })
        .collect();
    let writes = |(opcode, operands, _): (u32, &[u32], _)| {
        written_operand(opcode)
            .and_then(|at| operands.get(at))
            .is_some_and(|it| pointers.contains(it))
    };
    (!pointers.is_empty()).then(|| code().any(writes))
}

/// Which operand of an instruction is a pointer that it may write through.
fn written_operand(opcode: u32) -> Option<usize> {
    match opcode {
        // OpStore, OpCopyMemory(Sized), OpAtomicStore and the stores of cooperative matrices.
        62..=64 | 228 | 4458 | 5360 => Some(0),
        // The atomics that return the old value, of integers and of floats.
        229..=242 | 5614 | 5615 | 6035 => Some(2),
        // OpExtInst, of which Modf and Frexp have a second result.
        12 => Some(5),
        _ => None,
    }
}
