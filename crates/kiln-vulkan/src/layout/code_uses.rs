//! What a program's code does with resources, beyond what its bindings declare.

use ahash::{AHashMap, AHashSet};

use super::spirv::{Instruction, bound_variables, declarations, reachable_code};
use crate::access::Access;
use crate::desc::{BindingKind, Slot};
use crate::shader::Module;

const OP_TYPE_POINTER: u32 = 32;
const OP_CONSTANT: u32 = 43;
const OP_LOAD: u32 = 61;
const OP_ACCESS_CHAIN: u32 = 65;
const OP_SAMPLED_IMAGE: u32 = 86;
/// The sampling instructions that filter and do not compare.
const OP_IMAGE_SAMPLES: [u32; 6] = [87, 88, 91, 92, 305, 306];
const PHYSICAL_STORAGE_BUFFER: u32 = 5349;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct CodeUses {
    /// How it uses buffers through their addresses.
    pub(super) addresses: Option<Access>,
    /// Each sampler with a texture of its group that it is known to sample.
    pub(super) sampled: Vec<(Slot, Slot)>,
}

impl CodeUses {
    pub(super) fn of(modules: &[Module]) -> Self {
        let mut uses = Self::default();
        for module in modules {
            let pointer_types = pointer_types(module.words());
            let mut kinds = module.reflection().bindings.iter().map(|binding| binding.kind);
            let has_samplers = kinds.any(|kind| matches!(kind, BindingKind::Sampler { .. }));
            if pointer_types.is_empty() && !has_samplers {
                continue;
            }
            let code = reachable_code(module);
            if let Some(writes) = writes_through_pointers(&pointer_types, &code) {
                let access = if writes { Access::storage_write } else { Access::storage_read };
                let access = access(module.stage().into()).of_buffer();
                uses.addresses = Some(uses.addresses.map_or(access, |other| other.union(access)));
            }
            uses.sampled.extend(sampled_pairs(module.words(), &code));
        }
        let order = |slot: &Slot| (slot.group(), slot.binding(), slot.element_index());
        uses.sampled.sort_by_key(|(sampler, texture)| (order(sampler), order(texture)));
        uses.sampled.dedup();
        uses
    }
}

/// The types that are addresses in buffers.
fn pointer_types(words: &[u32]) -> Vec<u32> {
    let id = |instruction: Instruction<'_>| match instruction {
        (OP_TYPE_POINTER, &[id, PHYSICAL_STORAGE_BUFFER, _]) => Some(id),
        _ => None,
    };
    declarations(words).filter_map(id).collect()
}

/// `None` if `code` holds no pointer of these `types` at all.
fn writes_through_pointers(types: &[u32], code: &[Instruction<'_>]) -> Option<bool> {
    // Whatever has a result starts with its type and then its id.
    let pointer = |(_, operands): &Instruction<'_>| match operands {
        [ty, id, ..] if types.contains(ty) => Some(*id),
        _ => None,
    };
    let pointers: AHashSet<u32> = code.iter().filter_map(pointer).collect();
    let written =
        |(opcode, operands): &Instruction<'_>| operands.get(written_operand(*opcode)?).copied();
    (!pointers.is_empty()).then(|| code.iter().filter_map(written).any(|it| pointers.contains(&it)))
}

/// Pairs that are chosen by a variable index, or passed to a function, are left out.
fn sampled_pairs(words: &[u32], code: &[Instruction<'_>]) -> Vec<(Slot, Slot)> {
    let mut slots: AHashMap<u32, Slot> = bound_variables(words)
        .map(|(variable, [group, binding])| (variable, Slot::new(words[group], words[binding])))
        .collect();
    let constants: AHashMap<u32, u32> = declarations(words)
        .filter_map(|instruction| match instruction {
            (OP_CONSTANT, &[_, id, value]) => Some((id, value)),
            _ => None,
        })
        .collect();
    let (mut combined, mut pairs) = (AHashMap::new(), Vec::new());
    for &instruction in code {
        let slot = |id| slots.get(&id).copied();
        match instruction {
            (OP_LOAD, &[_, id, from, ..]) => slots.extend(slot(from).map(|slot| (id, slot))),
            (OP_ACCESS_CHAIN, &[_, id, array, index]) => {
                let element = slot(array).zip(constants.get(&index));
                slots.extend(element.map(|(slot, &index)| (id, slot.element(index))));
            }
            (OP_SAMPLED_IMAGE, &[_, id, texture, sampler]) => {
                combined.extend(slot(sampler).zip(slot(texture)).map(|pair| (id, pair)));
            }
            (opcode, [_, _, sampled, ..]) if OP_IMAGE_SAMPLES.contains(&opcode) => {
                pairs.extend(combined.get(sampled).filter(|(a, b)| a.group() == b.group()));
            }
            _ => {}
        }
    }
    pairs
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
