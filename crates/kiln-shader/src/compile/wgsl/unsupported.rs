//! What naga's own extensions accept, and it then writes as SPIR-V that Vulkan forbids.

use naga::{
    Expression, Function, MathFunction as Math, Module, Span, Statement,
    valid::{FunctionInfo, ModuleInfo},
};

use super::blocks::{functions, visit_all};

/// The place of the first such thing, and what to do about it.
pub(super) fn find(module: &mut Module, info: &ModuleInfo) -> Option<(Span, &'static str)> {
    let called = module.functions.iter().map(|(handle, function)| (function, &info[handle]));
    let entry_points = module.entry_points.iter().enumerate();
    let entry_points = entry_points.map(|(index, it)| (&it.function, info.get_entry_point(index)));
    let bits =
        called.chain(entry_points).find_map(|(it, info)| wide_bit_operation(module, it, info));
    bits.map(|span| (span, "Vulkan has this operation for 32-bit integers only")).or_else(|| {
        let span = functions(module).find_map(atomic_in_array)?;
        Some((span, "naga cannot use atomics on a texture in a `binding_array`; bind it singly"))
    })
}

fn wide_bit_operation(module: &Module, function: &Function, info: &FunctionInfo) -> Option<Span> {
    let (handle, _) = function.expressions.iter().find(|(_, expression)| {
        let Expression::Math { fun, arg, .. } = **expression else { return false };
        matches!(fun, Math::CountOneBits | Math::ReverseBits | Math::ExtractBits | Math::InsertBits)
            && info[arg].ty.inner_with(&module.types).scalar_width() != Some(4)
    })?;
    Some(function.expressions.get_span(handle))
}

fn atomic_in_array(function: &mut Function) -> Option<Span> {
    let (expressions, mut found) = (&function.expressions, None);
    visit_all(&mut function.body, &mut |block| {
        for (statement, &span) in block.span_iter() {
            if let Statement::ImageAtomic { image, .. } = *statement
                && !matches!(expressions[image], Expression::GlobalVariable(_))
            {
                found.get_or_insert(span);
            }
        }
    });
    found
}
