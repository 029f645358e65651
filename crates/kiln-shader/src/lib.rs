#![doc = include_str!("../README.md")]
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
#[doc(hidden)]
pub mod lock;
pub mod store;
#[cfg(feature = "watch")]
mod watch;

pub use kiln_desc as desc;

pub use cache::{Counts, ProgramGenerator, Reload, ShaderCache, ShaderCacheOptions, ShaderStats};
pub use error::{Error, Location, Result};
pub use hash::ContentHash;
pub use module::Module;
pub use program::{LinkError, ProgramId, ShaderProgram};
pub use reflect::{Reflection, Requirement, StageVariable, UnsupportedBinding};
pub use source::{DefineValue, Language, ProgramSource, Shaders};
#[cfg(feature = "watch")]
pub use watch::Watcher;
