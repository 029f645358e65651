//! Writing a pipeline's values into a module, and checking that its types are still valid.

use std::collections::BTreeMap;

use kiln_desc::Constant;
use spirv::{Decoration, Op};

use crate::binary::{
    Declarations, Editor, Instruction, NumberType, Parsed, Sizes, Values, instructions, malformed,
};

/// The module with an ordinary constant for each specialization constant that has a value.
pub(crate) fn set_constants(words: &[u32], values: &BTreeMap<u32, Constant>) -> Parsed<Vec<u32>> {
    let mut before = Sizes::default();
    let words = Editor::edit(words, |editor| {
        before = Sizes::new(editor.module, &Values::new(editor.module))?;
        replace(editor, values)
    })?;
    check_types(&Declarations::new(&instructions(&words)?)?, &before)?;
    Ok(words)
}

fn replace(editor: &mut Editor, values: &BTreeMap<u32, Constant>) -> Parsed<()> {
    let module = editor.module;
    let value_of = |id: u32| values.get(&module.decoration(id, Decoration::SpecId)?).copied();
    for (index, it) in editor.instructions.iter().enumerate() {
        match (it.op, it.operands) {
            (Op::Decorate, &[id, which, ..])
                if which == Decoration::SpecId as u32 && value_of(id).is_some() =>
            {
                editor.remove(index);
            }
            (Op::SpecConstantTrue | Op::SpecConstantFalse, &[ty, id]) => {
                let Some(value) = value_of(id) else { continue };
                let op = if value.bits() == 0 { Op::ConstantFalse } else { Op::ConstantTrue };
                editor.put(index, op, &[ty, id]);
            }
            (Op::SpecConstant, &[ty, id, ..]) => {
                let Some(value) = value_of(id) else { continue };
                let number = NumberType::of(module.definition(ty)?);
                let Some(literal) = number.and_then(|number| number.literal(value)) else {
                    let (name, bits) = (module.name(id), number.map_or(0, NumberType::bits));
                    return malformed(format!(
                        "{value:?} does not fit the {bits} bits of `{name}`"
                    ));
                };
                editor.put(index, Op::Constant, &[&[ty, id], &literal[..]].concat());
            }
            _ => {}
        }
    }
    Ok(())
}

/// A compiler lays a block out for the default lengths of its arrays. GLSL promises that the
/// layout then stays, so a longer array would run into whatever follows it.
fn check_types(module: &Declarations, before: &Sizes) -> Parsed<()> {
    let values = Values::new(module);
    let sizes = Sizes::new(module, &values)?;
    let outgrows = |ty: u32, room: u32| sizes.bytes(ty) > before.bytes(ty).max(room.into());
    for (id, ty) in module.definitions() {
        if ty.op == Op::TypeArray {
            match values.integer(ty.get(2)?) {
                Some(1..) => {}
                Some(length) => return malformed(format!("an array would have {length} elements")),
                None => return malformed("the length of an array would be undefined"),
            }
        }
        match ty.op {
            Op::TypeArray | Op::TypeRuntimeArray => {
                let (stride, element) =
                    (module.decoration(id, Decoration::ArrayStride), ty.get(1)?);
                if stride.is_some_and(|stride| outgrows(element, stride)) {
                    return overlap("an element of an array", "the next");
                }
            }
            Op::TypeStruct => check_members(module, id, ty, outgrows)?,
            _ => {}
        }
    }
    Ok(())
}

fn check_members(
    module: &Declarations,
    id: u32,
    ty: Instruction,
    outgrows: impl Fn(u32, u32) -> bool,
) -> Parsed<()> {
    let place =
        |(index, &ty)| Some((module.decoration((id, index), Decoration::Offset)?, index, ty));
    let mut members = Vec::from_iter((0..).zip(ty.rest(1)).filter_map(place));
    members.sort_unstable();
    for &[(start, index, ty), (next_start, next, _)] in members.array_windows() {
        if outgrows(ty, next_start - start) {
            let [name, next] = [index, next].map(|index| format!("`{}`", module.name((id, index))));
            return overlap(&name, &next);
        }
    }
    Ok(())
}

fn overlap(what: &str, next: &str) -> Parsed<()> {
    malformed(format!(
        "{what} would overlap {next}, since a block keeps the layout that it has at the defaults; \
         put the array last, or give its length the largest default that you need"
    ))
}
