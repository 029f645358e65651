//! From a file and its imports to one text for a compiler, with the origin of every line.
//!
//! This needs no compiler, so a build without one can still hash the text and find its SPIR-V.

mod bundle;
mod comments;
mod condition;
mod declarations;
mod expand;
mod expanded;
mod glsl;
mod glsl_lines;
mod imports;
mod rules;
mod slang;
mod survey;
mod tokens;
mod wgsl;
mod wgsl_directives;

pub(crate) use bundle::Bundle;
#[cfg(feature = "slang")]
pub(crate) use bundle::BundledFile;
pub(crate) use expand::expand;
pub(crate) use expanded::{Expanded, Mistake};
#[cfg(feature = "glsl")]
pub(crate) use glsl::check_macros;
pub(crate) use imports::SourceFile;
pub(crate) use rules::Rules;
#[cfg(feature = "glsl")]
pub(crate) use tokens::directive;
#[cfg(feature = "wgsl")]
pub(crate) use tokens::{code_tokens, override_names, tokens};
