//! Choosing the compiler for a text.

use super::failure::Failure;
use crate::{
    preprocess::{Expanded, Mistake},
    source::Language,
};

/// SPIR-V for each entry point.
pub(crate) fn compile(source: &Expanded) -> Result<Vec<Vec<u32>>, Failure> {
    if source.text.trim().is_empty() {
        return Err(Failure::Rejected(Mistake::unplaced("the shader is empty")));
    }
    let feature = match (source.language, &source.bundle) {
        #[cfg(feature = "wgsl")]
        (Language::Wgsl, _) => return super::wgsl::compile(source).map_err(Failure::Rejected),
        #[cfg(feature = "glsl")]
        (Language::Glsl(_), _) => return super::glsl::compile(source).map(|words| vec![words]),
        #[cfg(feature = "slang")]
        (_, Some(bundle)) => return super::slang::compile(source, bundle).map(|words| vec![words]),
        (language, _) => feature(language),
    };
    Err(Failure::Unavailable(format!(
        "this variant was not compiled ahead of time (see `kiln compile --cache-dir`), and the \
         `{feature}` feature is off"
    )))
}

fn feature(language: Language) -> &'static str {
    match language {
        Language::Glsl(_) => "glsl",
        Language::Slang | Language::Hlsl(_) => "slang",
        _ => language.extension(),
    }
}
