//! From a file and its imports to one text for a compiler, with the origin of every line.
//!
//! This needs no compiler, so a build without one can still hash the text and find its SPIR-V.

mod comments;
mod condition;
mod declarations;
mod expand;
mod expanded;
mod glsl;
mod guards;
mod imports;
mod rules;
mod survey;
mod tokens;
mod wgsl;

pub(crate) use expand::expand;
pub(crate) use expanded::{Expanded, Mistake};
pub(crate) use imports::SourceFile;
pub(crate) use rules::Rules;
#[cfg(feature = "wgsl")]
pub(crate) use tokens::{code_tokens, override_names, tokens};
