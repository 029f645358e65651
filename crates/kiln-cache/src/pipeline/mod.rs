//! Handles to descriptions, and which descriptions a cache keeps.
//!
//! Equal descriptions share one registration, which their handles own. When the last handle goes,
//! its version moves to the unused list, so that code which asks for a pipeline in every frame
//! builds it once. A draw never touches that list.

mod handles;
mod registry;
mod unused;

pub use self::handles::{ComputePipeline, GraphicsPipeline};
pub(crate) use self::registry::{Registration, Registry};
