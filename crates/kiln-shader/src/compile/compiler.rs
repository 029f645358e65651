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
    match source.language {
        #[cfg(feature = "wgsl")]
        Language::Wgsl => super::wgsl::compile(source),
        #[cfg(feature = "glsl")]
        Language::Glsl(_) => super::glsl::compile(source).map(|words| vec![words]),
        language => Err(Failure::Unavailable(format!(
            "this variant was not compiled ahead of time (see `kiln compile --cache-dir`), and \
             the `{}` feature is off",
            if language == Language::Wgsl { "wgsl" } else { "glsl" }
        ))),
    }
}
