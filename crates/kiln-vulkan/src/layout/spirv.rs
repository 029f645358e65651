//! Reading a shader's code, and moving its bindings.

use std::borrow::Cow;

use ahash::AHashMap;

use crate::shader::Module;

const HEADER_WORDS: usize = 5;
const OP_ENTRY_POINT: u32 = 15;
const OP_FUNCTION: u32 = 54;
const OP_FUNCTION_CALL: u32 = 57;
const OP_DECORATE: u32 = 71;
const BINDING: u32 = 33;
const DESCRIPTOR_SET: u32 = 34;

/// An opcode and its operands.
pub(super) type Instruction<'a> = (u32, &'a [u32]);

/// Each instruction's opcode and operands, and where those start.
fn instructions(words: &[u32]) -> impl Iterator<Item = (u32, &[u32], usize)> {
    let mut next = HEADER_WORDS;
    std::iter::from_fn(move || {
        let (first, start) = (*words.get(next)?, next + 1);
        next += (first >> 16).max(1) as usize;
        Some((first & 0xFFFF, words.get(start..next)?, start))
    })
}

/// All that comes before the functions.
pub(super) fn declarations(words: &[u32]) -> impl Iterator<Item = Instruction<'_>> {
    let all = instructions(words).map(|(opcode, operands, _)| (opcode, operands));
    all.take_while(|(opcode, _)| *opcode != OP_FUNCTION)
}

/// The functions that the entry point can reach. Other entry points may share the words.
pub(super) fn reachable_code(module: &Module) -> Vec<Instruction<'_>> {
    let (mut functions, mut current) = (AHashMap::<u32, Vec<_>>::new(), None);
    let mut pending = Vec::new();
    for (opcode, operands, _) in instructions(module.words()) {
        match (opcode, operands) {
            (OP_ENTRY_POINT, [_, function, name @ ..]) => {
                let name =
                    name.iter().flat_map(|word| word.to_le_bytes()).take_while(|&it| it != 0);
                pending.extend(name.eq(module.entry_point().bytes()).then_some(*function));
            }
            (OP_FUNCTION, [_, id, ..]) => current = Some(functions.entry(*id).or_default()),
            _ => current.iter_mut().for_each(|code| code.push((opcode, operands))),
        }
    }
    let mut reached = Vec::new();
    while let Some(function) = pending.pop() {
        let code = functions.remove(&function).unwrap_or_default();
        let calls = code.iter().filter(|(opcode, _)| *opcode == OP_FUNCTION_CALL);
        pending.extend(calls.filter_map(|(_, operands)| operands.get(2)));
        reached.extend(code);
    }
    reached
}

/// Each bound variable, with the indices of the words that hold its group and its binding.
pub(super) fn bound_variables(words: &[u32]) -> impl Iterator<Item = (u32, [usize; 2])> {
    let mut places = AHashMap::<u32, [Option<usize>; 2]>::new();
    for instruction in instructions(words).take_while(|it| it.0 != OP_FUNCTION) {
        if let (OP_DECORATE, &[variable, which @ (DESCRIPTOR_SET | BINDING), _], start) =
            instruction
        {
            places.entry(variable).or_default()[usize::from(which == BINDING)] = Some(start + 2);
        }
    }
    places
        .into_iter()
        .filter_map(|(variable, [group, binding])| Some((variable, [group?, binding?])))
}

/// `words`, with whatever is bound at the first group and binding of a move now at the second.
pub(super) fn relocated<'a>(words: &'a [u32], moves: &[[(u32, u32); 2]]) -> Cow<'a, [u32]> {
    let mut moved = Cow::Borrowed(words);
    if moves.is_empty() {
        return moved;
    }
    for (_, [group, binding]) in bound_variables(words) {
        if let Some([_, to]) = moves.iter().find(|it| it[0] == (words[group], words[binding])) {
            let words = moved.to_mut();
            (words[group], words[binding]) = *to;
        }
    }
    moved
}
