#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// Each module imports only from those before it.
#[doc(hidden)]
pub mod lock;

// A hash that is the same on every machine.
mod hash;

// Versioned files that survive crashes.
pub mod store;

// What a shader may not exceed.
pub mod limits;

// Reading and editing SPIR-V.
mod binary;

// What SPIR-V asks of a pipeline and a device.
mod reflect;

// Changes to SPIR-V from any compiler.
mod rewrite;

// DXIL, which Direct3D 12 takes in place of SPIR-V.
pub mod dxil;

// What can go wrong in all that follows.
mod error;

// Libraries of files, and recipes for programs.
mod source;

// From files to one text.
mod preprocess;

// From a text to SPIR-V.
mod compile;

// One entry point.
mod module;

// Entry points that fit together.
mod program;

// Building each module and program once, and again when its files change.
mod cache;

// Noticing that files have changed.
#[cfg(feature = "watch")]
mod watch;

pub use kiln_desc as desc;

pub use cache::{Counts, ProgramGenerator, Reload, ShaderCache, ShaderCacheOptions, ShaderStats};
pub use error::{Error, LinkError, Location, Result};
pub use hash::ContentHash;
pub use module::Module;
pub use program::{ProgramId, PushConstantConflict, ShaderProgram};
pub use reflect::{Reflection, Requirement, StageVariable, UnsupportedBinding};
pub use source::{DefineValue, Language, ProgramSource, Shaders};
#[cfg(feature = "watch")]
pub use watch::Watcher;
