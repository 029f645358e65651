//! Direct3D 12 as a backend of the pipeline cache, and the binder for what it builds.

mod backend;
mod binder;
mod cache;
mod create;
mod library;

pub use self::backend::{ComputePipeline, Direct3d12, GraphicsPipeline, Program, ProgramInterface};
pub use self::binder::{Bound, DrawStart, PipelineBinder};
pub use self::cache::PipelineCache;
