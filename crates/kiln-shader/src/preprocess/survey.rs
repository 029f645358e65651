//! Telling shaders from files that are only meant to be imported.

use std::{collections::HashSet, rc::Rc};

use super::{
    imports::{Imports, SourceFile},
    rules::Rules,
    slang::has_entry_point,
    tokens::{directive, first_word},
    wgsl_directives::wgsl_lines,
};
use crate::{
    error::Result,
    source::{FileName, Language, Shaders, decode},
};

impl Shaders {
    /// The name of each of its own Slang and HLSL files that has an entry point, sorted. They are
    /// not among its [`files`](Self::files), since a folder often holds HLSL for other engines.
    pub fn slang_files(&self) -> Result<Vec<String>> {
        let mut names = self.files_in(Language::is_slang_or_hlsl)?;
        names.retain(|name| {
            let bytes = FileName::new(name).and_then(|name| self.read(&name).ok()?);
            matches!(Language::of_file(name), Some(Language::Hlsl(Some(_))))
                || bytes.is_none_or(|bytes| has_entry_point(&decode(&bytes)))
        });
        Ok(names)
    }

    /// Whether `name` is WGSL with no entry point in any branch of it or of its imports. Such a
    /// file need not compile by itself.
    ///
    /// A file that cannot be read is not, so that compiling it reports why.
    pub fn is_import_only(&self, name: &str) -> bool {
        let root = FileName::new(name).filter(|_| Language::of_file(name) == Some(Language::Wgsl));
        let root = root.and_then(|root| {
            let bytes = self.read(&root).ok()??;
            SourceFile::new(root, name, &bytes, Language::Wgsl, Rules::Current).ok()
        });
        root.is_some_and(|root| matches!(reaches_entry_point(self, root), Ok(false)))
    }
}

fn reaches_entry_point(library: &Shaders, root: SourceFile) -> Result<bool> {
    let mut imports = Imports::new(library);
    let mut seen = HashSet::from([root.name.clone()]);
    let mut pending = vec![Rc::new(root)];
    while let Some(file) = pending.pop() {
        for (line, at) in wgsl_lines(&file, Rules::Current) {
            if let Some(("import", argument)) = directive(&line) {
                let imported = imports.find(&file, argument, &at)?;
                pending.extend(seen.insert(imported.name.clone()).then_some(imported));
            } else if line.split('@').skip(1).any(is_stage) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn is_stage(attribute: &str) -> bool {
    matches!(first_word(attribute).0, "vertex" | "fragment" | "compute" | "task" | "mesh")
}
