//! The order of modules.
//!
//! The `mod` lines of a crate's `lib.rs` or `main.rs` are its order. A top-level module imports
//! only from those before it, and never from the crate's root. Within one, no files import each
//! other in a circle. Tests and doc links are exempt.
//!
//! A file depends on the file that defines what it names, whatever re-exports lie between, so a
//! `mod.rs` that only re-exports is in no circle. The check reads names and knows no types: it does
//! not see a method call, so it cannot tell when that reaches an `impl` block in a later file.

mod parse;
mod resolve;
mod rules;
#[cfg(test)]
mod tests;
mod tree;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::ensure;

use crate::workspace::{BENCH_MANIFEST, Workspace};

/// Checks these crates, or every crate if none is named.
pub(super) fn check(workspace: &Workspace, packages: &[String]) -> anyhow::Result<()> {
    let bench = workspace.root.join(BENCH_MANIFEST);
    let manifests = workspace.packages.iter().map(|p| (p.name.as_str(), &p.manifest_path));
    let roots: Vec<PathBuf> = manifests
        .chain([("kiln-bench", &bench)])
        .filter(|(name, _)| packages.is_empty() || packages.iter().any(|asked| asked == name))
        .flat_map(|(_, manifest)| ["src/lib.rs", "src/main.rs"].map(|f| manifest.with_file_name(f)))
        .filter(|root| root.is_file())
        .collect();
    ensure!(!roots.is_empty(), "no crate is called {packages:?}");

    let read = |file: &Path| fs::read_to_string(workspace.root.join(file)).ok();
    let mut count = 0;
    for root in roots {
        let tree = parse::read_crate(root.strip_prefix(&workspace.root)?, &read)?;
        for breach in rules::breaches(&tree) {
            eprintln!("{breach}");
            count += 1;
        }
    }
    ensure!(count == 0, "{count} imports break the order of modules");
    Ok(())
}
