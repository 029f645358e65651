//! Follows a path through imports, re-exports and globs to what it names.

use super::tree::{Meaning, ModuleId, ModuleTree, Name, ROOT};

/// Something in this crate. A path into another crate has no target.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Module(ModuleId),
    ItemIn(ModuleId),
}

impl Target {
    pub(super) fn module(self) -> ModuleId {
        let (Self::Module(id) | Self::ItemIn(id)) = self;
        id
    }
}

/// All that `path` may name in `module`: namespaces and `cfg` can give a name several meanings.
pub(super) fn resolve(tree: &ModuleTree, module: ModuleId, path: &[String]) -> Vec<Target> {
    Resolver { tree, following: Vec::new() }.path(module, path)
}

struct Resolver<'a> {
    tree: &'a ModuleTree,
    /// The imports being followed, since globs may lead back to themselves.
    following: Vec<&'a Name>,
}

impl<'a> Resolver<'a> {
    fn path(&mut self, from: ModuleId, path: &[String]) -> Vec<Target> {
        let mut targets = vec![Target::Module(from)];
        for (index, segment) in path.iter().enumerate() {
            let module = targets.iter().find(|target| matches!(target, Target::Module(_)));
            // What follows an item is its variant or its method.
            let Some(module) = module.map(|target| target.module()) else { break };
            targets = match segment.as_str() {
                "crate" => vec![Target::Module(ROOT)],
                "self" => vec![Target::Module(module)],
                "super" => Vec::from_iter(self.tree.modules[module].parent.map(Target::Module)),
                name => match self.name(from, module, name) {
                    Some(found) => found,
                    // Only a macro can have defined it.
                    None if index > 0 && !self.has_glob(module) => vec![Target::ItemIn(module)],
                    None => Vec::new(),
                },
            };
        }
        targets
    }

    /// What `name` means in `module`, as `from` sees it, if the module has such a name.
    fn name(&mut self, from: ModuleId, module: ModuleId, name: &str) -> Option<Vec<Target>> {
        let is_inside = self.tree.ancestors(from).any(|id| id == module);
        let visible = self.tree.modules[module].names.iter().filter(|n| is_inside || !n.is_private);

        let mut found = None::<Vec<Target>>;
        for entry in visible.clone().filter(|entry| entry.name == name) {
            let targets = match &entry.meaning {
                Meaning::Module(child) => Some(vec![Target::Module(*child)]),
                Meaning::Item => Some(vec![Target::ItemIn(module)]),
                Meaning::Import(path) => self.follow(entry, |this| Some(this.path(module, path))),
            };
            if let Some(targets) = targets {
                found.get_or_insert_default().extend(targets);
            }
        }
        found.or_else(|| {
            visible.filter(|entry| entry.name == "*").find_map(|glob| self.glob(module, glob, name))
        })
    }

    fn glob(&mut self, module: ModuleId, glob: &'a Name, name: &str) -> Option<Vec<Target>> {
        let Meaning::Import(path) = &glob.meaning else { return None };
        self.follow(glob, |this| match this.path(module, path).first()? {
            Target::Module(source) => this.name(module, *source, name),
            Target::ItemIn(_) => None,
        })
    }

    fn follow<T>(
        &mut self,
        import: &'a Name,
        then: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if self.following.iter().any(|other| std::ptr::eq(*other, import)) {
            return None;
        }
        self.following.push(import);
        let result = then(self);
        self.following.pop();
        result
    }

    fn has_glob(&self, module: ModuleId) -> bool {
        self.tree.modules[module].names.iter().any(|entry| entry.name == "*")
    }
}
