//! The pipeline cache itself. `shared` holds its parts, and each later file adds one subject.

mod folder;
mod shared;

mod inspect;
mod reload;
mod request;
mod warm_up;

pub use self::inspect::{CachedPipeline, PipelineStatus};
pub use self::reload::ReloadedProgram;
pub use self::request::PipelineRequest;
pub use self::shared::PipelineCache;
pub use self::warm_up::{SkippedPipeline, WarmUp, WarmUpReport};
