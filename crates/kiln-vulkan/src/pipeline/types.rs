//! The cache's types, for Vulkan.

use super::backend::Vulkan;
use crate::cache;
pub use crate::cache::{
    Executable, Mistake, PipelineCacheOptions, PipelineForm, PipelineKey, PipelineStats,
    PipelineTarget, Policy, Priority, ProgramCode, Statistic, VertexBufferNeed,
};
use crate::error::Error;

/// The shaders of a pipeline. Clones share them, and follow hot reloads.
pub type Program = cache::Program<Vulkan>;
/// What a program needs bound, and the [layout](crate::PipelineLayout) to bind it with.
pub type ProgramInterface = cache::ProgramInterface<Vulkan>;
/// A way to draw, for any target that fits. Clones share it.
pub type GraphicsPipeline = cache::GraphicsPipeline<Vulkan>;
/// A compute shader with its constants. Clones share it.
pub type ComputePipeline = cache::ComputePipeline<Vulkan>;
/// What the pipeline that was really bound, which may be a fallback, reads and writes.
pub type DrawNeeds = cache::DrawNeeds<Vulkan>;
/// A pipeline on its way. Poll it, wait for it, or await it: it needs no async runtime.
pub type PipelineRequest = cache::PipelineRequest<Vulkan>;
/// A manifest being built in the background. Poll it, wait for it or await it.
pub type WarmUp = cache::WarmUp<Vulkan>;
/// How a warm-up ended.
pub type WarmUpReport = cache::WarmUpReport<Vulkan>;
/// An entry of a manifest that this device cannot build.
pub type SkippedPipeline = cache::SkippedPipeline<Vulkan>;
/// What became of one program whose files changed.
pub type ReloadedProgram = cache::ReloadedProgram<Vulkan>;

/// One pipeline in the cache.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CachedPipeline {
    /// The name of the first description that needed it.
    pub name: String,
    /// What is baked into it.
    pub key: PipelineKey,
    /// How far it has got.
    pub status: PipelineStatus,
    /// How it is made.
    pub form: PipelineForm,
    /// What the driver compiled, with [`PipelineCacheOptions::capture_statistics`] on a device that
    /// has `VK_KHR_pipeline_executable_properties`.
    pub executables: Vec<Executable>,
}

// No alias, because variants cannot be imported through one.
/// How far a pipeline has got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PipelineStatus {
    /// Nothing is asking for it, as after a cancelled request.
    Unwanted,
    /// It is queued or compiling.
    Compiling,
    /// It can be drawn with, and an optimised one that is due has not replaced it yet.
    FastLinked,
    /// It can be drawn with, and no more work on it is due.
    Ready,
    /// The driver refused it.
    Failed(Error),
}

impl CachedPipeline {
    pub(super) fn new(listed: cache::CachedPipeline<Vulkan>) -> Self {
        let status = match listed.status {
            cache::PipelineStatus::Unwanted => PipelineStatus::Unwanted,
            cache::PipelineStatus::Compiling => PipelineStatus::Compiling,
            cache::PipelineStatus::FastLinked => PipelineStatus::FastLinked,
            cache::PipelineStatus::Ready => PipelineStatus::Ready,
            cache::PipelineStatus::Failed(error) => PipelineStatus::Failed(error),
        };
        Self {
            name: listed.name,
            key: listed.key,
            status,
            form: listed.form,
            executables: listed.executables,
        }
    }
}
