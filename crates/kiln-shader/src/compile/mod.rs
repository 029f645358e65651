//! The compilers. Their output depends on the text alone, never on a device.

mod compiler;
mod failure;
#[cfg(feature = "glsl")]
mod glsl;
mod hlsl;
mod revision;
#[cfg(feature = "slang")]
mod slang;
#[cfg(any(feature = "glsl", feature = "slang"))]
mod tool;
#[cfg(feature = "wgsl")]
mod wgsl;

pub(crate) use compiler::compile;
pub(crate) use failure::Failure;
pub(crate) use hlsl::compile_hlsl;
pub(crate) use revision::{EARLIER_REVISIONS, dxil_key, key};
