//! The compilers. Their output depends on the text alone, never on a device.

#[cfg(feature = "glsl")]
mod glsl;
#[cfg(feature = "wgsl")]
mod wgsl;

use crate::{
    ContentHash, Language,
    preprocess::{Expanded, Mistake},
};

/// Part of every key on disk. Raise the revision when the same text would compile differently.
const COMPILERS: &str = concat!("kiln-shader ", env!("CARGO_PKG_VERSION"), " revision 2");

/// Why a compiler gave no SPIR-V.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// The text is wrong, and always will be.
    Rejected(Mistake),
    /// There is no compiler to ask, for this reason.
    Unavailable(String),
}

/// Names what [`compile`] would return, without needing a compiler.
pub(crate) fn key(source: &Expanded) -> ContentHash {
    ContentHash::of_all([COMPILERS.as_bytes(), source.hash().as_bytes()])
}

/// SPIR-V for each entry point.
pub(crate) fn compile(source: &Expanded) -> Result<Vec<Vec<u32>>, Failure> {
    if source.text.trim().is_empty() {
        return Err(Failure::Rejected(Mistake::unplaced("the shader is empty")));
    }
    match source.language {
        #[cfg(feature = "wgsl")]
        Language::Wgsl => wgsl::compile(source).map_err(Failure::Rejected),
        #[cfg(feature = "glsl")]
        Language::Glsl(_) => glsl::compile(source).map(|words| vec![words]),
        language => Err(Failure::Unavailable(format!(
            "this variant was not compiled ahead of time (see `kiln compile --cache-dir`), and \
             the `{}` feature is off",
            if language == Language::Wgsl { "wgsl" } else { "glsl" }
        ))),
    }
}
