//! A crate's modules, with the names that each defines, imports and uses.

use std::path::PathBuf;

/// An index into [`ModuleTree::modules`]. A module's is greater than those declared before it.
pub(super) type ModuleId = usize;

pub(super) const ROOT: ModuleId = 0;

#[derive(Default)]
pub(super) struct ModuleTree {
    pub modules: Vec<Module>,
}

#[derive(Default)]
pub(super) struct Module {
    pub name: String,
    pub parent: Option<ModuleId>,
    /// An inline module shares its parent's.
    pub file: PathBuf,
    pub names: Vec<Name>,
    pub references: Vec<Reference>,
}

/// Something in a module's scope.
pub(super) struct Name {
    /// `*` for a glob.
    pub name: String,
    pub is_private: bool,
    pub meaning: Meaning,
}

pub(super) enum Meaning {
    Module(ModuleId),
    Item,
    Import(Vec<String>),
}

/// A path, as it is written.
pub(super) struct Reference {
    pub path: Vec<String>,
    pub line: usize,
    pub kind: ReferenceKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ReferenceKind {
    Import,
    /// A `pub use`, which offers a name to others and needs nothing of it.
    ReExport,
    Code,
}

impl ModuleTree {
    /// `module` and those that it is in, ending with the root.
    pub(super) fn ancestors(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(module), |&id| self.modules[id].parent)
    }

    /// The child of the root that holds `module`. What is written in the root's file has none.
    pub(super) fn top_level(&self, module: ModuleId) -> Option<ModuleId> {
        let top = self.ancestors(module).find(|&id| self.modules[id].parent == Some(ROOT));
        top.filter(|_| self.modules[module].file != self.modules[ROOT].file)
    }
}
