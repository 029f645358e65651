//! Where the demo's shaders come from.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Result, ensure};
use indicatif::ProgressIterator;
pub use kiln_demo_shaders::SOURCE_FOLDER;
use kiln_graph::prelude::*;
use kiln_graph::shader::ShaderCache;

/// The shaders that are built into the program.
pub fn embedded() -> Shaders {
    Shaders::embedded(kiln_demo_shaders::files())
}

/// The shaders in a folder, which must exist.
pub fn in_folder(folder: &Path) -> Result<Shaders> {
    ensure!(folder.is_dir(), "there are no shaders in {}; see --shader-dir", folder.display());
    Ok(Shaders::folder(folder))
}

/// Compiles every source and returns how many there were. A mistake in a file that many of them
/// import is reported once.
pub fn check(sources: &[ProgramSource]) -> Result<usize> {
    let cache = ShaderCache::default();
    let errors = sources.iter().progress().filter_map(|source| cache.program(source).err());
    let errors = Vec::from_iter(errors.map(|error| error.to_string()).collect::<BTreeSet<_>>());
    ensure!(errors.is_empty(), "{}", errors.join("\n"));
    Ok(sources.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistake_in_an_import_is_reported_once_with_its_line() {
        let user = "#import \"common.wgsl\"\n@compute @workgroup_size(1) fn main() {}";
        let files = [("a.wgsl", user), ("b.wgsl", user), ("common.wgsl", "\nconst x = ;")];
        let shaders = Shaders::embedded(files);
        let error = check(&[shaders.load("a.wgsl"), shaders.load("b.wgsl")]).unwrap_err();
        assert_eq!(error.to_string().matches("common.wgsl:2").count(), 1, "{error}");
    }
}
