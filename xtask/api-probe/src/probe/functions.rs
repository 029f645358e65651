//! Probes that call a function, or read a constant.

use rustdoc_types::{Function, GenericParamDefKind, Id, Impl, Item, ItemEnum, Type};

use crate::syntax::{Parameters, Syntax, angled, explicit};

pub(super) fn of_inherent_impls<'a>(syntax: Syntax<'a>, impls: &'a [Id]) -> Vec<String> {
    let mut lines = Vec::new();
    for block in syntax.names.items(impls) {
        let ItemEnum::Impl(block @ Impl { trait_: None, .. }) = &block.inner else { continue };
        for item in syntax.names.items(&block.items) {
            let name = item.name.as_deref().unwrap_or_default();
            let probe = header(syntax, block).and_then(|(parameters, this)| {
                let path = format!("<{this}>::{name}");
                of_value(Syntax { this: &this, ..syntax }, &parameters, &path, item)
            });
            match probe {
                Some(probe) => lines.push(probe),
                None => eprintln!("warning: `{name}` names a private type, and is not checked"),
            }
        }
    }
    lines
}

/// The generics and the type of an `impl` block, with a name for its elided lifetimes.
pub(super) fn header(syntax: Syntax, block: &Impl) -> Option<(Parameters, String)> {
    let this = Syntax { elided: Some(ELIDED), ..syntax }.ty(&block.for_)?;
    let inner = Syntax { this: &this, ..syntax };
    let mut parameters = inner.parameters(&Parameters::default(), &block.generics)?;
    parameters.lifetimes.extend(this.contains(ELIDED).then(|| ELIDED.to_owned()));
    Some((parameters, this))
}

pub(super) const ELIDED: &str = "'elided";
const RECEIVER: &str = "'this";

pub(super) fn of_value(
    syntax: Syntax,
    outer: &Parameters,
    path: &str,
    item: &Item,
) -> Option<String> {
    match &item.inner {
        ItemEnum::Function(function) => call(syntax, outer, path, function),
        ItemEnum::Constant { type_, .. } | ItemEnum::AssocConst { type_, .. } => {
            let ty = Syntax { elided: Some("'static"), ..syntax }.ty(type_)?;
            Some(outer.function("const ", &format!("() -> {ty}"), path))
        }
        _ => None,
    }
}

fn call(syntax: Syntax, outer: &Parameters, path: &str, function: &Function) -> Option<String> {
    let Function { sig, generics, header, .. } = function;
    let mut parameters = syntax.parameters(outer, generics)?;
    let mut inputs = syntax.types(sig.inputs.iter().map(|(_, ty)| ty))?;
    let mut output = syntax.output(sig.output.as_ref())?;
    // A free function has no `&self` to lend its lifetime to the result, so the probe names it.
    if let Some((name, receiver @ Type::BorrowedRef { lifetime: None, .. })) = sig.inputs.first()
        && name == "self"
    {
        let named = Syntax { elided: Some(RECEIVER), ..syntax };
        output = named.output(sig.output.as_ref())?;
        if output.contains(RECEIVER) {
            inputs[0] = named.ty(receiver)?;
            parameters.lifetimes.push(RECEIVER.to_owned());
        }
    }

    let names: Vec<_> = ('a'..='z').take(inputs.len()).map(String::from).collect();
    let inputs: Vec<_> =
        names.iter().zip(inputs).map(|(name, ty)| format!("{name}: {ty}")).collect();
    let types =
        explicit(generics).filter(|it| !matches!(it.kind, GenericParamDefKind::Lifetime { .. }));
    let turbofish = angled(&types.map(|it| it.name.clone()).collect::<Vec<_>>());
    let separator = if turbofish.is_empty() { "" } else { "::" };
    let call = format!("{path}{separator}{turbofish}({})", names.join(", "));
    Some(parameters.function(
        if header.is_const { "const " } else { "" },
        &format!("({}){output}", inputs.join(", ")),
        &if header.is_unsafe { format!("unsafe {{ {call} }}") } else { call },
    ))
}
