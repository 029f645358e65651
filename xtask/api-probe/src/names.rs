//! How a user names an item. Rustdoc gives the path of its definition, which is often private.

use std::collections::{HashMap, VecDeque};

use rustdoc_types::{Attribute, Crate, Id, Item, ItemEnum};

/// Names from the standard prelude, unless the library has its own.
const PRELUDE: &str = "AsMut AsRef Box Clone Copy Default DoubleEndedIterator Eq ExactSizeIterator \
    Extend Fn FnMut FnOnce From FromIterator Into IntoIterator Iterator Option Ord PartialEq \
    PartialOrd Result Send Sized String Sync TryFrom Unpin Vec";

/// What the compiler implements by itself, and stable code cannot name.
const UNSTABLE: [&str; 4] = ["Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"];

pub(crate) struct Names<'a> {
    pub library: &'a Crate,
    /// Every public path from the library's root, shortest first, and the item if it is our own.
    pub exports: Vec<(String, Option<&'a Item>)>,
    /// From the path of a definition, in the library or below it, to its shortest public path.
    public: HashMap<&'a [String], String>,
    own_crates: Vec<&'a str>,
}

impl<'a> Names<'a> {
    pub(crate) fn new(library: &'a Crate, lower: &'a [Crate]) -> Self {
        let mut public = HashMap::new();
        let prefixes = lower.iter().map(|krate| (krate, format!("{}::", crate_name(krate))));
        for (krate, prefix) in prefixes.chain([(library, String::new())]) {
            for (path, item) in exports(krate, &[]) {
                if let Some(summary) = item.and_then(|item| krate.paths.get(&item.id)) {
                    public.entry(summary.path.as_slice()).or_insert(format!("{prefix}{path}"));
                }
            }
        }
        let own_crates = lower.iter().chain([library]).map(crate_name).collect();
        Self { library, exports: exports(library, lower), public, own_crates }
    }

    /// Nothing, if users cannot name it.
    pub(crate) fn path(&self, id: Id) -> Option<String> {
        let path = &self.library.paths.get(&id)?.path;
        if self.own_crates.contains(&path[0].as_str()) {
            return self.public.get(path.as_slice()).cloned();
        }
        // These are guesses, which compiling the probes against their own library confirms.
        let (module, name) = (path[1].as_str(), path.last()?.as_str());
        let is_in_prelude = PRELUDE.split(' ').any(|own| own == name)
            && !["fmt", "io"].contains(&module)
            && self.exports.iter().all(|(own, _)| own != name);
        Some(match (path[0].as_str(), module) {
            ("core" | "alloc" | "std", _) if UNSTABLE.contains(&name) => return None,
            ("core" | "alloc" | "std", _) if is_in_prelude => name.to_owned(),
            ("core" | "alloc" | "std", _) => format!("std::{module}::{name}"),
            (_, "__private") => return None,
            ("bitflags", _) if name == "PublicFlags" => return None,
            ("serde_core", _) => format!("serde::{name}"),
            (krate, "vk" | "iter") => format!("{krate}::{module}::{name}"),
            (krate, _) => format!("{krate}::{name}"),
        })
    }

    /// The items of `ids` that are part of the API.
    pub(crate) fn items(&self, ids: &'a [Id]) -> impl Iterator<Item = &'a Item> + Clone {
        let index = &self.library.index;
        ids.iter().filter_map(|id| index.get(id)).filter(|item| !is_hidden(item))
    }
}

pub(crate) fn is_hidden(item: &Item) -> bool {
    item.attrs.iter().any(|it| matches!(it, Attribute::Other(text) if text.contains("doc(hidden)")))
}

fn crate_name(krate: &Crate) -> &str {
    krate.index[&krate.root].name.as_deref().unwrap_or_default()
}

fn exports<'a>(krate: &'a Crate, lower: &[Crate]) -> Vec<(String, Option<&'a Item>)> {
    let mut exports = Vec::new();
    let mut modules = VecDeque::from([(String::new(), &krate.index[&krate.root])]);
    while let Some((prefix, module)) = modules.pop_front() {
        let ItemEnum::Module(module) = &module.inner else { continue };
        for child in module.items.iter().map(|id| &krate.index[id]).filter(|it| !is_hidden(it)) {
            let (name, item) = match (&child.inner, &child.name) {
                (ItemEnum::Use(import), _) => {
                    let item = import.id.and_then(|id| krate.index.get(&id));
                    if import.is_glob {
                        modules.extend(item.map(|item| (prefix.clone(), item)));
                        let source = import.id.and_then(|id| krate.paths.get(&id));
                        let names = source.into_iter().flat_map(|it| names_in(&it.path, lower));
                        exports.extend(names.map(|name| (format!("{prefix}{name}"), None)));
                        continue;
                    }
                    (&import.name, item)
                }
                (_, Some(name)) => (name, Some(child)),
                (_, None) => continue,
            };
            let item = item.filter(|item| item.crate_id == 0);
            modules.extend(item.map(|item| (format!("{prefix}{name}::"), item)));
            exports.push((format!("{prefix}{name}"), item));
        }
    }
    exports
}

/// What a glob imports, if `module` is in one of these crates.
fn names_in(module: &[String], crates: &[Crate]) -> Vec<String> {
    let prefix: String = module[1..].iter().map(|name| format!("{name}::")).collect();
    let owner = crates.iter().filter(|krate| crate_name(krate) == module[0]);
    let paths = owner.flat_map(|krate| exports(krate, &[]));
    paths.filter_map(|(path, _)| Some(path.strip_prefix(&prefix)?.to_owned())).collect()
}
