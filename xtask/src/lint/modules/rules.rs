//! Finds the imports that break the order, and the circles of files.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;
use std::path::Path;

use super::resolve::{Target, resolve};
use super::tree::{ModuleId, ModuleTree, Reference, ReferenceKind};

pub(super) enum Breach<'a> {
    LaterModule { at: Site<'a>, module: &'a str, later: &'a str },
    ThroughRoot { at: Site<'a> },
    Cycle(Vec<Site<'a>>),
}

/// Where a path is written.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    file: &'a Path,
    reference: &'a Reference,
}

/// For each file, the files that it needs, and the first place where it names each.
type FileGraph<'a> = BTreeMap<&'a Path, BTreeMap<&'a Path, Site<'a>>>;

pub(super) fn breaches(tree: &ModuleTree) -> Vec<Breach<'_>> {
    let mut breaches = Vec::new();
    let mut graph = FileGraph::new();
    for (id, module) in tree.modules.iter().enumerate() {
        let Some(top) = tree.top_level(id) else { continue };
        for reference in &module.references {
            let at = Site { file: &module.file, reference };
            let targets = resolve(tree, id, &reference.path);
            breaches.extend(out_of_order(tree, id, at, &targets));
            for target in targets {
                let file = &tree.modules[target.module()].file;
                // A circle that leaves the top-level module is already a breach of the order.
                if matches!(target, Target::ItemIn(other) if tree.top_level(other) == Some(top))
                    && reference.kind != ReferenceKind::ReExport
                    && file != at.file
                {
                    graph.entry(at.file).or_default().entry(file).or_insert(at);
                }
            }
        }
    }
    let mut seen = BTreeSet::new();
    let cycles = graph.keys().filter_map(|file| shortest_cycle(&graph, file));
    let distinct = cycles.filter(|c| seen.insert(BTreeSet::from_iter(c.iter().map(|at| at.file))));
    breaches.extend(distinct.map(Breach::Cycle));
    breaches
}

/// Judges the top-level module that a path spells out. Whatever that module re-exports is judged
/// where it does so, and a name that was imported is judged at its `use`.
fn out_of_order<'a>(
    tree: &'a ModuleTree,
    module: ModuleId,
    at: Site<'a>,
    targets: &[Target],
) -> Option<Breach<'a>> {
    let path = &at.reference.path;
    let leading = path.iter().take_while(|s| ["crate", "self", "super"].contains(&&***s)).count();
    let start = resolve(tree, module, &path[..leading.max(1)]).first()?.module();
    let is_from_root = tree.top_level(start).is_none() && leading > 0;
    if !is_from_root || (leading == path.len() && at.reference.kind == ReferenceKind::Code) {
        return None;
    }
    let mut children = (0..tree.modules.len()).filter(|&id| tree.top_level(id) == Some(id));
    let own = tree.top_level(module)?;
    match children.find(|&id| Some(&tree.modules[id].name) == path.get(leading)) {
        Some(named) => (named > own).then(|| Breach::LaterModule {
            at,
            module: &tree.modules[own].name,
            later: &tree.modules[named].name,
        }),
        // With no target, it is a lower crate that the root re-exports.
        None => (!targets.is_empty()).then_some(Breach::ThroughRoot { at }),
    }
}

fn shortest_cycle<'a>(graph: &FileGraph<'a>, start: &'a Path) -> Option<Vec<Site<'a>>> {
    let mut reached = BTreeSet::new();
    let mut queue = VecDeque::from([(start, Vec::new())]);
    while let Some((file, route)) = queue.pop_front() {
        for (&next, &at) in graph.get(file).into_iter().flatten() {
            let route = [route.as_slice(), &[at]].concat();
            if next == start {
                return Some(route);
            }
            if reached.insert(next) {
                queue.push_back((next, route));
            }
        }
    }
    None
}

impl fmt::Display for Site<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.to_string_lossy().replace('\\', "/");
        write!(f, "{file}:{}: `{}`", self.reference.line, self.reference.path.join("::"))
    }
}

impl fmt::Display for Breach<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LaterModule { at, module, later } => {
                write!(f, "{at} is in `{later}`, which comes after `{module}`")
            }
            Self::ThroughRoot { at } => {
                write!(f, "{at} comes from the crate's root; import it from a module")
            }
            Self::Cycle(sites) => {
                write!(f, "these files import each other:")?;
                sites.iter().try_for_each(|at| write!(f, "\n    {at}"))
            }
        }
    }
}
