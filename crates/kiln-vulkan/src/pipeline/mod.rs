//! The Vulkan backend of [`kiln_cache`], and that cache under Vulkan's names.
//!
//! Nothing here depends on more than a [`Device`](crate::Device), so an engine with its own
//! resources and command buffers can adopt this part alone.

// State in Vulkan's terms, baked or set by command.
mod convert;
mod dynamic;

// What the device can run, and the calls that make it.
mod create;
mod fit;

// Layouts that an engine brings.
mod set_layouts;

// Those, as the cache asks for them.
mod backend;

// The public types.
mod cache;
mod manifest;
mod types;

// Each draw.
mod binder;

pub use self::backend::Vulkan;
pub use self::binder::PipelineBinder;
pub use self::cache::PipelineCache;
pub use self::manifest::Manifest;
pub use self::set_layouts::SetLayouts;
pub use self::types::*;
