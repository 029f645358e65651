//! Choosing the preprocessor for a file.

use super::{expanded::Expanded, glsl, imports::SourceFile, rules::Rules, slang, tokens, wgsl};
use crate::{
    error::{Error, Result},
    source::{Defines, Language, Shaders},
};

/// Expands `root`, which is not SPIR-V.
pub(crate) fn expand(
    library: &Shaders,
    root: &SourceFile,
    language: Language,
    defines: &Defines,
    rules: Rules,
) -> Result<Expanded> {
    for (name, value) in defines {
        let is_one_line = value.as_ref().is_none_or(|value| !value.0.contains(['\n', '\r', '\0']));
        if !tokens::is_identifier(name) || !is_one_line {
            return Err(Error::InvalidDefine { name: name.clone() });
        }
    }
    match (language, rules) {
        (Language::Wgsl, _) => wgsl::expand(library, root, defines, rules),
        (Language::Slang | Language::Hlsl(_), _) => slang::gather(library, root, language, defines),
        (_, Rules::Current) => glsl::expand(library, root, language, defines),
        (_, Rules::FirstRelease) => glsl::expand_as_first_release(library, root, language, defines),
    }
}
