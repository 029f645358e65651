//! Probes that use and implement a trait, and that need a type to have one.

use std::collections::{BTreeMap, BTreeSet};

use rustdoc_types::{Impl, Item, ItemEnum, Trait};

use super::functions::{ELIDED, header, of_value};
use crate::names::is_hidden;
use crate::syntax::{Parameters, Syntax, angled};

/// Each type is returned as `impl` all of its traits, auto traits included.
pub(super) fn implementations(syntax: Syntax) -> Vec<String> {
    let mut traits = BTreeMap::<_, BTreeSet<_>>::new();
    for item in syntax.names.library.index.values().filter(|item| !is_hidden(item)) {
        if let ItemEnum::Impl(block @ Impl { is_negative: false, blanket_impl: None, .. }) =
            &item.inner
            && let Some((parameters, this, bound)) = implementation(syntax, block)
        {
            traits.entry((this, parameters)).or_default().insert(bound);
        }
    }
    let probe = |((this, parameters), bounds): ((String, Parameters), BTreeSet<String>)| {
        let bounds = Vec::from_iter(bounds).join(" + ");
        parameters.function("", &format!("(a: {this}) -> impl {bounds}"), "a")
    };
    traits.into_iter().map(probe).collect()
}

fn implementation<'a>(syntax: Syntax<'a>, block: &'a Impl) -> Option<(Parameters, String, String)> {
    let implemented = block.trait_.as_ref().filter(|it| it.path != "Drop")?;
    let (mut parameters, this) = header(syntax, block)?;
    let inner = Syntax { this: &this, elided: Some(ELIDED), ..syntax };
    let associated = syntax.names.items(&block.items).filter_map(|item| match &item.inner {
        ItemEnum::AssocType { type_: Some(ty), .. } => {
            Some(format!("{} = {}", item.name.as_ref()?, inner.ty(ty)?))
        }
        _ => None,
    });
    let bound = inner.path_with(implemented, associated.collect())?;
    if bound.contains(ELIDED) && !this.contains(ELIDED) {
        parameters.lifetimes.push(ELIDED.to_owned());
    }
    Some((parameters, this, bound))
}

pub(super) fn of_trait<'a>(syntax: Syntax<'a>, path: &str, it: &'a Trait) -> Option<Vec<String>> {
    let arguments: Vec<_> = it.generics.params.iter().map(|it| it.name.clone()).collect();
    let bound = format!("{path}{}", angled(&arguments));
    let own = syntax.parameters(&Parameters::default(), &it.generics)?;
    let (user, mut generic) = (Syntax { this: "S", ..syntax }, own.clone());
    generic.types.push(format!("S: {bound}"));

    let mut lines = Vec::new();
    let implies = |ty: &str, bounds| {
        let bounds = user.bounds(bounds).filter(|bounds| !bounds.is_empty())?;
        Some(generic.function("", &format!("(a: {ty}) -> impl {bounds}"), "a"))
    };
    lines.extend(implies("S", &it.bounds));
    for item in syntax.names.items(&it.items) {
        let path = format!("<S as {bound}>::{}", item.name.as_ref()?);
        match &item.inner {
            ItemEnum::AssocType { bounds, .. } => {
                lines.push(generic.function("", &format!("(_: &{path})"), ""));
                lines.extend(implies(&path, bounds));
            }
            _ => lines.push(of_value(user, &generic, &path, item)?),
        }
    }

    // A hidden item or a private supertrait seals it.
    let items: Vec<_> = syntax.names.items(&it.items).collect();
    if items.len() < it.items.len() || syntax.bounds(&it.bounds).is_none() {
        return Some(lines);
    }
    let required: Vec<_> = items.iter().copied().filter(|item| !is_provided(item)).collect();
    lines.push(implement(syntax, &own, &bound, it, &required)?);
    if required.len() < items.len() {
        lines.push(implement(syntax, &own, &bound, it, &items)?);
    }
    if it.is_dyn_compatible {
        let names = items.iter().filter(|item| matches!(item.inner, ItemEnum::AssocType { .. }));
        let chosen = names.filter_map(|item| item.name.as_ref());
        let chosen = chosen.map(|name| format!("{name} = <S as {bound}>::{name}"));
        let object = angled(&arguments.into_iter().chain(chosen).collect::<Vec<_>>());
        lines.push(generic.function("", &format!("(a: &S) -> &dyn {path}{object}"), "a"));
    }
    Some(lines)
}

fn is_provided(item: &Item) -> bool {
    match &item.inner {
        ItemEnum::Function(function) => function.has_body,
        ItemEnum::AssocConst { value, .. } => value.is_some(),
        _ => false,
    }
}

/// Implements a trait for a type that has its supertraits and nothing more, with associated types
/// that have their bounds and nothing more.
fn implement(
    syntax: Syntax,
    own: &Parameters,
    bound: &str,
    it: &Trait,
    items: &[&Item],
) -> Option<String> {
    let (mut parameters, mut types, mut body) = (own.clone(), Vec::new(), String::new());
    for item in items {
        let name = item.name.as_ref()?;
        body += &match &item.inner {
            ItemEnum::AssocType { bounds, .. } => {
                types.push(format!("Any{name}"));
                parameters.types.push(format!("Any{name}: {}", syntax.bounds(bounds)?));
                format!("type {name} = Any{name}; ")
            }
            ItemEnum::AssocConst { type_, .. } => {
                format!("const {name}: {} = panic!(); ", syntax.ty(type_)?)
            }
            ItemEnum::Function(function) => {
                let generics = syntax.parameters(&Parameters::default(), &function.generics)?;
                let inputs = function.sig.inputs.iter().map(|(name, ty)| {
                    Some(format!("{}: {}", if name == "self" { name } else { "_" }, syntax.ty(ty)?))
                });
                format!(
                    "{}fn {name}{}({}){}{} {{ loop {{}} }} ",
                    if function.header.is_unsafe { "unsafe " } else { "" },
                    generics.declaration(),
                    inputs.collect::<Option<Vec<_>>>()?.join(", "),
                    syntax.output(function.sig.output.as_ref())?,
                    generics.where_clause(),
                )
            }
            _ => return None,
        };
    }
    parameters.types.push("Any".to_owned());
    types.push("Any".to_owned());
    parameters.predicates.push(format!("Self: Sized + {}", syntax.bounds(&it.bounds)?));
    let (mine, fields) = (format!("Mine{}", angled(&types)), types.join(", "));
    let (generics, clause) = (parameters.declaration(), parameters.where_clause());
    let qualifier = if it.is_unsafe { "unsafe " } else { "" };
    Some(format!(
        "const _: () = {{ struct {mine}({fields}); {qualifier}impl{generics} {bound} for {mine}{clause} {{ {body}}} }};"
    ))
}
