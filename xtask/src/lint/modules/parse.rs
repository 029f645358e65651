//! Reads source files into a [`ModuleTree`].

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Attribute, Item, Meta, Token, UseTree, Visibility};

use super::tree::{Meaning, Module, ModuleId, ModuleTree, Name, Reference, ReferenceKind};

/// Gives a file's text, if there is such a file.
pub(super) type ReadFile<'a> = &'a dyn Fn(&Path) -> Option<String>;

pub(super) fn read_crate(root: &Path, read: ReadFile) -> anyhow::Result<ModuleTree> {
    let mut reader = CrateReader { tree: ModuleTree::default(), read };
    let module = Module { file: root.to_owned(), ..Module::default() };
    reader.file(module, &root.with_file_name(""))?;
    Ok(reader.tree)
}

struct CrateReader<'a> {
    tree: ModuleTree,
    read: ReadFile<'a>,
}

impl CrateReader<'_> {
    /// `folder` is where the files of the module's children are.
    fn file(&mut self, module: Module, folder: &Path) -> anyhow::Result<ModuleId> {
        let path = module.file.display();
        let text = (self.read)(&module.file).with_context(|| format!("cannot read {path}"))?;
        let file = syn::parse_file(&text)
            .map_err(|error| anyhow!("{path}:{}: {error}", error.span().start().line))?;
        self.items(module, folder, if is_test_only(&file.attrs) { &[] } else { &file.items })
    }

    fn items(&mut self, module: Module, folder: &Path, items: &[Item]) -> anyhow::Result<ModuleId> {
        let id = self.tree.modules.len();
        self.tree.modules.push(module);
        for item in items {
            let (attributes, definition) = outline(item);
            if is_test_only(attributes) {
                continue;
            }
            let meaning = match item {
                Item::Mod(child) => Meaning::Module(self.child(id, folder, child)?),
                _ => Meaning::Item,
            };
            let mut scan = Scan { module: &mut self.tree.modules[id], locals: HashSet::new() };
            if let Some((visibility, name)) = definition {
                scan.define(name.to_string(), visibility, meaning);
            }
            match item {
                Item::Mod(_) => continue,
                Item::Macro(call) if call.ident.is_none() => scan.macro_types(&call.mac.tokens),
                _ => {}
            }
            scan.visit_item(item);
        }
        Ok(id)
    }

    fn child(
        &mut self,
        parent: ModuleId,
        folder: &Path,
        item: &syn::ItemMod,
    ) -> anyhow::Result<ModuleId> {
        let name = item.ident.to_string();
        let own_folder = folder.join(name.trim_start_matches("r#"));
        let file = self.tree.modules[parent].file.clone();
        let module = Module { name, parent: Some(parent), file, ..Module::default() };
        if let Some((_, items)) = &item.content {
            return self.items(module, &own_folder, items);
        }
        if let Some(path) = path_attribute(&item.attrs) {
            let file = module.file.with_file_name("").join(path);
            let folder = file.with_file_name("");
            return self.file(Module { file, ..module }, &folder);
        }
        let single = Some(own_folder.with_extension("rs")).filter(|f| (self.read)(f).is_some());
        let file = single.unwrap_or_else(|| own_folder.join("mod.rs"));
        self.file(Module { file, ..module }, &own_folder)
    }
}

/// Collects the paths in one item. A `use` in a function counts as the whole module's.
struct Scan<'a> {
    module: &'a mut Module,
    /// Variables, which hide whatever else has their name.
    locals: HashSet<String>,
}

impl Scan<'_> {
    fn define(&mut self, name: String, visibility: &Visibility, meaning: Meaning) {
        let is_private = matches!(visibility, Visibility::Inherited);
        self.module.names.push(Name { name, is_private, meaning });
    }

    fn refer(&mut self, path: &[&Ident], kind: ReferenceKind) {
        let Some(last) = path.last() else { return };
        if kind == ReferenceKind::Code && path.len() == 1 && self.locals.contains(&last.to_string())
        {
            return;
        }
        let line = last.span().start().line;
        self.module.references.push(Reference { path: strings(path), line, kind });
    }

    fn import<'a>(&mut self, prefix: &[&'a Ident], tree: &'a UseTree, visibility: &Visibility) {
        let with = |last: &'a Ident| {
            prefix.iter().copied().chain(Some(last).filter(|l| *l != "self")).collect::<Vec<_>>()
        };
        let (path, name) = match tree {
            UseTree::Path(path) => {
                return self.import(&[prefix, &[&path.ident]].concat(), &path.tree, visibility);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(prefix, tree, visibility));
            }
            UseTree::Name(name) => (with(&name.ident), None),
            UseTree::Rename(rename) => (with(&rename.ident), Some(rename.rename.to_string())),
            UseTree::Glob(_) => (prefix.to_vec(), Some("*".to_owned())),
        };
        let name = name.or(path.last().map(ToString::to_string)).unwrap_or_default();
        self.define(name, visibility, Meaning::Import(strings(&path)));
        let is_private = matches!(visibility, Visibility::Inherited);
        self.refer(&path, if is_private { ReferenceKind::Import } else { ReferenceKind::ReExport });
    }

    /// The types that a macro such as `bitflags!` declares.
    fn macro_types(&mut self, tokens: &TokenStream) {
        let tokens: Vec<_> = tokens.clone().into_iter().collect();
        for pair in tokens.windows(2) {
            if let [TokenTree::Ident(keyword), TokenTree::Ident(name)] = pair
                && (keyword == "struct" || keyword == "enum")
            {
                let name = name.to_string();
                self.module.names.push(Name { name, is_private: false, meaning: Meaning::Item });
            }
        }
    }
}

impl<'ast> Visit<'ast> for Scan<'_> {
    fn visit_item(&mut self, item: &'ast Item) {
        if !is_test_only(outline(item).0) {
            visit::visit_item(self, item);
        }
    }

    fn visit_impl_item_fn(&mut self, function: &'ast syn::ImplItemFn) {
        if !is_test_only(&function.attrs) {
            self.locals.clear();
            visit::visit_impl_item_fn(self, function);
        }
    }

    fn visit_item_use(&mut self, item: &'ast syn::ItemUse) {
        if item.leading_colon.is_none() {
            self.import(&[], &item.tree, &item.vis);
        }
    }

    fn visit_path(&mut self, path: &'ast syn::Path) {
        if path.leading_colon.is_none() {
            let idents: Vec<_> = path.segments.iter().map(|segment| &segment.ident).collect();
            self.refer(&idents, ReferenceKind::Code);
        }
        visit::visit_path(self, path);
    }

    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        let name = pattern.ident.to_string();
        if name.starts_with(char::is_uppercase) {
            self.refer(&[&pattern.ident], ReferenceKind::Code);
        } else {
            self.locals.insert(name);
        }
        visit::visit_pat_ident(self, pattern);
    }

    /// `pub(in path)` says who may look, and imports nothing.
    fn visit_visibility(&mut self, _: &'ast Visibility) {}

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        self.visit_path(&call.path);
        self.tokens(call.tokens.clone());
    }

    fn visit_attribute(&mut self, attribute: &'ast Attribute) {
        if let Meta::List(list) = &attribute.meta {
            self.tokens(list.tokens.clone());
        }
    }
}

impl Scan<'_> {
    /// Finds what looks like a path in a macro's input, whose grammar is unknown.
    fn tokens(&mut self, tokens: TokenStream) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let is = |token: &TokenTree, c| matches!(token, TokenTree::Punct(p) if p.as_char() == c);
        let mut rest = tokens.as_slice();
        while let [first, after @ ..] = rest {
            let before = &tokens[..tokens.len() - rest.len()];
            rest = after;
            let mut path = match first {
                TokenTree::Ident(ident) => vec![ident],
                TokenTree::Group(group) => {
                    self.tokens(group.stream());
                    continue;
                }
                _ => continue,
            };
            while let [a, b, TokenTree::Ident(next), after @ ..] = rest
                && is(a, ':')
                && is(b, ':')
            {
                path.push(next);
                rest = after;
            }
            // A lone lower-case word is a field or a variable, unless it is called as a function.
            let is_called = matches!(rest.first(), Some(TokenTree::Group(_)))
                && !before.last().is_some_and(|token| is(token, '.'));
            if path.len() > 1 || is_called || path[0].to_string().starts_with(char::is_uppercase) {
                self.refer(&path, ReferenceKind::Code);
            }
        }
    }
}

fn strings(path: &[&Ident]) -> Vec<String> {
    path.iter().map(ToString::to_string).collect()
}

/// An item's attributes, and the name that it defines.
fn outline(item: &Item) -> (&[Attribute], Option<(&Visibility, &Ident)>) {
    match item {
        Item::Const(it) => (&it.attrs, Some((&it.vis, &it.ident))),
        Item::Enum(it) => (&it.attrs, Some((&it.vis, &it.ident))),
        Item::Fn(it) => (&it.attrs, Some((&it.vis, &it.sig.ident))),
        Item::Mod(it) => (&it.attrs, Some((&it.vis, &it.ident))),
        Item::Static(it) => (&it.attrs, Some((&it.vis, &it.ident))),
        Item::Struct(it) => (&it.attrs, Some((&it.vis, &it.ident))),
        Item::Trait(it) => (&it.attrs, Some((&it.vis, &it.ident))),
        Item::Type(it) => (&it.attrs, Some((&it.vis, &it.ident))),
        Item::Union(it) => (&it.attrs, Some((&it.vis, &it.ident))),
        Item::Macro(it) => (&it.attrs, it.ident.as_ref().map(|i| (&Visibility::Inherited, i))),
        Item::Impl(it) => (&it.attrs, None),
        Item::Use(it) => (&it.attrs, None),
        _ => (&[], None),
    }
}

fn is_test_only(attributes: &[Attribute]) -> bool {
    fn needs_test(condition: &Meta) -> bool {
        match condition {
            Meta::Path(name) => name.is_ident("test") || name.is_ident("doctest"),
            Meta::List(list) if list.path.is_ident("cfg") || list.path.is_ident("all") => list
                .parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)
                .is_ok_and(|conditions| conditions.iter().any(needs_test)),
            _ => false,
        }
    }
    attributes.iter().any(|attribute| needs_test(&attribute.meta))
}

fn path_attribute(attributes: &[Attribute]) -> Option<PathBuf> {
    let attribute = attributes.iter().find(|attribute| attribute.path().is_ident("path"))?;
    match &attribute.meta.require_name_value().ok()?.value {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(path), .. }) => Some(path.value().into()),
        _ => None,
    }
}
