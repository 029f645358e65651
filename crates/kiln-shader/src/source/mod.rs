//! Where shaders come from. Everything here is a plain value: nothing is compiled.

mod decode;
mod define;
mod language;
mod library;
mod name;
mod program_source;
mod size;

pub(crate) use decode::decode;
pub use define::DefineValue;
pub(crate) use define::Defines;
pub use language::Language;
pub use library::Shaders;
pub(crate) use name::FileName;
pub use program_source::ProgramSource;
pub(crate) use program_source::{Content, Part};
pub(crate) use size::check_size;
