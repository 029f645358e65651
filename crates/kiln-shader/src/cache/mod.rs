//! Building each module and each program once.

mod disk;
mod entry;
mod generator;
mod modules;
mod options;
mod programs;
mod recipe;
mod shader_cache;
mod specialized;
mod stats;

pub use generator::ProgramGenerator;
pub use options::ShaderCacheOptions;
pub use programs::Reload;
pub use shader_cache::ShaderCache;
pub use stats::{Counts, ShaderStats};
