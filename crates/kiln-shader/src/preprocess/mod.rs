//! From a file and its imports to one text for a compiler, with the origin of every line.
//!
//! This needs no compiler, so a build without one can still hash the text and find its SPIR-V.

mod comments;
mod condition;
mod expanded;
mod glsl;
mod guards;
mod imports;
mod survey;
mod tokens;
mod wgsl;

pub(crate) use expanded::{Expanded, Mistake};
pub(crate) use imports::SourceFile;
#[cfg(feature = "wgsl")]
pub(crate) use tokens::{override_names, tokens};

use crate::{Error, Language, Result, Shaders, source::Defines};

/// Expands `root`, which is WGSL or GLSL.
pub(crate) fn expand(
    library: &Shaders,
    root: &SourceFile,
    language: Language,
    defines: &Defines,
) -> Result<Expanded> {
    for (name, value) in defines {
        let is_one_line = value.as_ref().is_none_or(|value| !value.0.contains(['\n', '\r', '\0']));
        if !tokens::is_identifier(name) || !is_one_line {
            return Err(Error::InvalidDefine { name: name.clone() });
        }
    }
    let imports = imports::Imports::new(library, language);
    match language {
        Language::Wgsl => wgsl::expand(imports, root, defines),
        _ => glsl::expand(imports, root, defines),
    }
}
