//! Choosing the preprocessor for a file.

use super::{
    expanded::Expanded,
    glsl,
    imports::{self, SourceFile},
    rules::Rules,
    tokens, wgsl,
};
use crate::{
    error::{Error, Result},
    source::{Defines, Language, Shaders},
};

/// Expands `root`, which is WGSL or GLSL.
pub(crate) fn expand(
    library: &Shaders,
    root: &SourceFile,
    language: Language,
    defines: &Defines,
    _rules: Rules,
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
