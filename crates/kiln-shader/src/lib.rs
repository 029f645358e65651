//! Shader compilation to SPIR-V, reflection, caching and hot reload. No GPU is needed.
//!
//! A [`Shaders`] library holds files. A [`ProgramSource`] says which of them, with which defines,
//! make a program. A [`ShaderCache`] turns that into a [`ShaderProgram`]: one reflected [`Module`]
//! for each stage.
//!
//! | Feature | Adds |
//! |---|---|
//! | `wgsl` (default) | Compiling WGSL, with naga |
//! | `glsl` | Compiling GLSL, by running glslang |
//! | `watch` | `Watcher`, which notices edits |
//!
//! With none of them, the crate loads SPIR-V and whatever was compiled ahead of time.

#![forbid(unsafe_code)]

// In the order that a shader passes through them.
mod source;

mod preprocess;

mod compile;

mod reflect;

mod module;

mod program;

mod cache;

mod error;
mod hash;
pub mod limits;
pub mod store;
#[cfg(feature = "watch")]
mod watch;

pub use kiln_desc as desc;
pub use spirv;

pub use cache::{Counts, ProgramGenerator, Reload, ShaderCache, ShaderCacheOptions, ShaderStats};
pub use error::{Error, Location, Result};
pub use hash::ContentHash;
pub use module::Module;
pub use program::{LinkError, ProgramId, ShaderProgram};
pub use reflect::{Reflection, Requirement, SpecConstant, UnsupportedBinding, Variable};
pub use source::{DefineValue, Language, ProgramSource, Shaders};
#[cfg(feature = "watch")]
pub use watch::Watcher;
