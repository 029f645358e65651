//! Programs and pipelines: each built once, off the render thread, and bound in nanoseconds.
//!
//! Nothing here depends on more than a [`Device`](crate::Device), so an engine with its own
//! resources and command buffers can adopt this part alone.
//!
//! A description is registered with the [`PipelineCache`], which returns a [`GraphicsPipeline`].
//! For each [`PipelineTarget`] it is drawn to, that handle gains a *variant*: the dynamic state to set, and
//! the *build* (a `VkPipeline`) for the variant's key, shared with every other that has the key.

// The cache, and what it hands out.
mod cache;
mod compute;
mod graphics;
mod options;
mod program;
mod target;

// From a description to a `VkPipeline`.
mod build;
mod fit;
mod jobs;
mod prepare;

// Each draw.
mod draw;

// Over time: edits, later runs and other machines.
mod disk;
mod reload;

// Seeing what happened.
mod inspect;
mod stats;

// Containers.
mod current;
mod weak_map;

pub use self::cache::PipelineCache;
pub use self::compute::ComputePipeline;
pub use self::disk::{Manifest, SkippedPipeline, WarmUp, WarmUpReport};
pub use self::draw::{DrawNeeds, PipelineBinder, Policy, VertexBufferNeed};
pub use self::graphics::GraphicsPipeline;
pub use self::inspect::{CachedPipeline, PipelineStatus};
pub use self::jobs::Priority;
pub use self::options::PipelineCacheOptions;
pub use self::prepare::PipelineRequest;
pub use self::program::{Program, ProgramInterface};
pub use self::reload::ReloadedProgram;
pub use self::stats::PipelineStats;
pub use self::target::PipelineTarget;
