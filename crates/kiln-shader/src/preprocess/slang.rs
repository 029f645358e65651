//! Gathering the files of a Slang or HLSL shader.
//!
//! slangc preprocesses and imports by itself. But the key on disk must be known with no compiler,
//! and embedded files are in no folder. So Kiln collects every file that any branch names, and the
//! compiler is given copies of just those. A file that is missing is left for it to report.

use std::{collections::HashSet, rc::Rc};

use super::{
    bundle::{Bundle, BundledFile},
    expanded::Expanded,
    glsl_lines::{blank_comments, logical_lines},
    imports::{Imports, SourceFile},
    tokens::{code_tokens, directive},
};
use crate::{
    error::{Error, Result},
    source::{Defines, Language, Shaders},
};

pub(super) fn gather(
    library: &Shaders,
    root: &SourceFile,
    language: Language,
    defines: &Defines,
) -> Result<Expanded> {
    let mut output = Expanded::new(language, root.path.clone());
    let (mut imports, mut files) = (Imports::new(library), Vec::new());
    let (mut seen, mut pending) =
        (HashSet::from([root.name.clone()]), Vec::<Rc<SourceFile>>::new());
    let mut add = |file: &SourceFile, pending: &mut Vec<_>| {
        let (start, lines_before) = (output.text.len(), output.line_count());
        file.text()
            .lines()
            .zip(1..)
            .try_for_each(|(line, number)| output.push([line], &file.origin(number)))?;
        let path = format!("{}/{}", file.name.folder(), file.name.as_str());
        files.push(BundledFile { path, bytes: start..output.text.len(), lines_before });
        for name in named_files(file.text()) {
            match imports.find(file, &name, &file.start()) {
                Ok(found) => pending.extend(seen.insert(found.name.clone()).then_some(found)),
                Err(error @ Error::Limit { .. }) => return Err(error),
                Err(_) => {}
            }
        }
        Ok(())
    };
    add(root, &mut pending)?;
    while let Some(file) = pending.pop() {
        add(&file, &mut pending)?;
    }
    let defines = defines
        .iter()
        .map(|(name, value)| format!("{name}={}", value.as_ref().map_or("1", |it| &it.0)));
    output.bundle = Some(Bundle { files, defines: defines.collect() });
    Ok(output)
}

/// Every file that `text` may include or import, in quotes.
fn named_files(text: &str) -> Vec<String> {
    let code = blank_comments(text, &mut true).unwrap_or_else(|_| text.to_owned());
    let mut names = Vec::new();
    for line in logical_lines(&code) {
        if let Some(("include", name)) = directive(&line.joined) {
            names.push(name.to_owned());
        }
    }
    let keywords = ["import", "__import", "__include", "implementing"];
    for (offset, keyword) in code_tokens(&code).filter(|(_, token)| keywords.contains(token)) {
        let rest = &code[offset + keyword.len()..];
        let module = rest.split([';', '{']).next().unwrap_or_default().trim();
        match module.strip_prefix('"').and_then(|it| it.strip_suffix('"')) {
            Some(path) => names.extend([format!("\"{path}\""), format!("\"{path}.slang\"")]),
            // A module's dots are folders, and its underscores may be hyphens.
            None if module.len() < 1024 => {
                let path = module.replace(char::is_whitespace, "").replace('.', "/");
                names.extend([&path, &path.replace('_', "-")].map(|it| format!("\"{it}.slang\"")));
            }
            None => {}
        }
    }
    names
}

/// Whether `text` marks a function as an entry point.
pub(super) fn has_entry_point(text: &str) -> bool {
    let code = blank_comments(text, &mut true).unwrap_or_else(|_| text.to_owned());
    let mut previous = "";
    code_tokens(&code).any(|(_, token)| {
        matches!(
            (std::mem::replace(&mut previous, token), token),
            ("[" | ",", "shader" | "numthreads")
        )
    })
}
