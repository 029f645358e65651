#![doc = include_str!("../README.md")]

// Each module imports only from those before it. First, locks and containers.
mod sync;
mod weak_map;

// Releasing objects once the GPU has finished with them.
#[allow(unsafe_code, reason = "no lifetime can say how long a command list lasts")]
pub mod epoch;

// What is legal and probably not meant.
mod mistake;

// What can go wrong, what a driver compiled, and what identifies a pipeline.
mod error;
mod executable;
mod key;

// Work that runs once, and lists of pipelines that outlast a run.
mod jobs;
mod manifest;

// The contract with a graphics API.
pub mod backend;

// Settings and counts.
mod options;
mod stats;

// One backend pipeline for each key.
mod build;

// What programs and variants need of a cache.
mod core;

// Shaders with their layout.
mod program;

// A description's key and dynamic state for each target.
mod variant;

// Handles, and which descriptions a cache keeps.
mod pipeline;

// The whole: requests, warm-up, reload, saving and inspection.
mod cache;

// Each draw.
#[allow(unsafe_code, reason = "a draw reads pinned pointers")]
mod draw;

// The tests that every backend must pass.
#[cfg(feature = "suite")]
pub mod suite;

pub use kiln_shader as shader;
pub use kiln_shader::desc;

pub use self::backend::Backend;
pub use self::build::PipelineForm;
pub use self::cache::{
    CachedPipeline, PipelineCache, PipelineRequest, PipelineStatus, ReloadedProgram,
    SkippedPipeline, WarmUp, WarmUpReport,
};
pub use self::draw::PipelineSelector;
pub use self::error::Error;
pub use self::executable::{Executable, Statistic};
pub use self::jobs::Priority;
pub use self::key::{PipelineKey, ProgramCode};
pub use self::manifest::Manifest;
pub use self::mistake::{Mistake, Mistakes, nearest_name};
pub use self::options::{PipelineCacheOptions, Policy};
pub use self::pipeline::{ComputePipeline, GraphicsPipeline};
pub use self::program::{Program, ProgramInterface};
pub use self::stats::PipelineStats;
pub use self::variant::{Bindable, DrawNeeds, PipelineTarget, Variant, VertexBufferNeed};
