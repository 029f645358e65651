//! The probes of a library.

mod data;
mod functions;
mod traits;

use rustdoc_types::{Crate, Item, ItemEnum};

use crate::names::Names;
use crate::syntax::{Parameters, Syntax};

/// One line each, for a crate that imports all of `library`'s root, and `lower` by their names.
pub(crate) fn all(library: &Crate, lower: &[Crate]) -> Vec<String> {
    let names = Names::new(library, lower);
    let syntax = Syntax::new(&names);
    let mut lines = Vec::new();
    for (path, item) in &names.exports {
        lines.push(format!("use library::{path} as _;"));
        if let Some(item) = item.filter(|item| names.path(item.id).as_ref() == Some(path)) {
            lines.extend(of_item(syntax, path, item).unwrap_or_else(|| {
                eprintln!("warning: `{path}` names a private type, so only its path is checked");
                Vec::new()
            }));
        }
    }
    lines.extend(traits::implementations(syntax));
    lines
}

fn of_item(syntax: Syntax, path: &str, item: &Item) -> Option<Vec<String>> {
    let (own, impls) = match &item.inner {
        ItemEnum::Struct(it) => (data::of_struct(syntax, path, item, it)?, it.impls.as_slice()),
        ItemEnum::Enum(it) => (data::of_enum(syntax, path, item, it)?, it.impls.as_slice()),
        ItemEnum::TypeAlias(it) => return data::of_alias(syntax, path, it),
        ItemEnum::Trait(it) => return traits::of_trait(syntax, path, it),
        ItemEnum::Module(_) => return Some(Vec::new()),
        _ => return Some(vec![functions::of_value(syntax, &Parameters::default(), path, item)?]),
    };
    Some([own, functions::of_inherent_impls(syntax, impls)].concat())
}
