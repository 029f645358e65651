//! Builds: one backend pipeline for each key, compiled whole or linked from libraries.
//!
//! The table finds builds but does not own them. They are owned by the variants that draw with
//! them and by the builds that link them, and a build's job holds it weakly, so dropping the last
//! owner cancels a compile that has not begun.

mod compiler;
mod pipeline;
mod table;

pub(crate) use self::compiler::Compiler;
pub(crate) use self::pipeline::Build;
pub use self::pipeline::PipelineForm;
pub(crate) use self::table::Builds;
