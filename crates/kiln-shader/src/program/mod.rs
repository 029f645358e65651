//! Modules that fit together.

mod link;
mod linked;
mod push_constants;
mod select;
mod signature;
mod sources;
mod specialize;

pub(crate) use linked::Identity;
pub use linked::{ProgramId, ShaderProgram};
pub use push_constants::PushConstantConflict;
pub(crate) use select::select;
pub(crate) use sources::Sources;
pub(crate) use specialize::Specialization;
