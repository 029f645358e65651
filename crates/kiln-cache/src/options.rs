//! How a pipeline cache is set up.

use std::path::PathBuf;
use std::thread;

use crate::shader::store::Store;
use crate::shader::{ShaderCache, ShaderCacheOptions};

/// What a draw does while its pipeline is compiling. Each outcome is counted in
/// [`PipelineStats`](crate::PipelineStats).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// Block until a worker has compiled it.
    #[default]
    Wait,
    /// Draw its fallback: the same geometry in a solid colour, unless it was given another. If
    /// that is not ready either, skip the draw.
    Fallback,
    /// Leave the draw out.
    Skip,
}

/// Settings for a [`PipelineCache`](crate::PipelineCache). The default keeps nothing on disk.
#[derive(Clone, Debug)]
pub struct PipelineCacheOptions {
    pub(crate) dir: Option<PathBuf>,
    pub(crate) max_bytes: u64,
    pub(crate) workers: usize,
    pub(crate) policy: Policy,
    pub(crate) fallback_color: [f32; 4],
    pub(crate) fallback_on_failure: bool,
    pub(crate) max_unused: usize,
    pub(crate) hot_after: u32,
    pub(crate) max_baked: usize,
    pub(crate) capture_statistics: bool,
    pub(crate) deny_mistakes: bool,
    pub(crate) allow_unused_bindings: bool,
    pub(crate) shaders: Option<ShaderCache>,
}

impl Default for PipelineCacheOptions {
    fn default() -> Self {
        Self {
            dir: None,
            max_bytes: Store::DEFAULT_MAX_BYTES,
            workers: thread::available_parallelism().map_or(2, |cores| cores.get().clamp(2, 16)),
            policy: Policy::Wait,
            fallback_color: [1.0, 0.0, 1.0, 1.0],
            fallback_on_failure: false,
            max_unused: 1024,
            hot_after: 32,
            max_baked: 4096,
            capture_statistics: false,
            deny_mistakes: false,
            allow_unused_bindings: false,
            shaders: None,
        }
    }
}

impl PipelineCacheOptions {
    /// Keeps SPIR-V, the driver's cache and a manifest in `dir`, which processes may share.
    #[must_use]
    pub fn dir(self, dir: impl Into<PathBuf>) -> Self {
        Self { dir: Some(dir.into()), ..self }
    }

    /// Caps the folder's size, 512 MiB by default. The manifest may take a quarter of it, and the
    /// driver's cache half.
    #[must_use]
    pub fn max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes, ..self }
    }

    /// Limits the threads that compile. The default is one a core, from 2 to 16.
    #[must_use]
    pub fn workers(self, workers: usize) -> Self {
        Self { workers, ..self }
    }

    /// Sets what a draw does when its pipeline is not ready, unless the pipeline says otherwise.
    #[must_use]
    pub fn policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Sets the colour of the built-in fallback, which is magenta by default.
    #[must_use]
    pub fn fallback_color(self, fallback_color: [f32; 4]) -> Self {
        Self { fallback_color, ..self }
    }

    /// Draws the fallback for a pipeline that failed to build under every policy, and not only
    /// under [`Policy::Fallback`]. Otherwise such a draw is an error.
    #[must_use]
    pub fn fallback_on_failure(self, fallback_on_failure: bool) -> Self {
        Self { fallback_on_failure, ..self }
    }

    /// Sets how many descriptions keep their pipelines after their last handle is dropped, so that
    /// asking again builds nothing. Those dropped longest ago go first. The default is 1,024.
    #[must_use]
    pub fn max_unused(self, max_unused: usize) -> Self {
        Self { max_unused, ..self }
    }

    /// Sets how often a description is bound for one target before it is hot, and gets a faster
    /// pipeline in the background. The default is 32.
    #[must_use]
    pub fn hot_after(self, binds: u32) -> Self {
        Self { hot_after: binds, ..self }
    }

    /// Limits the pipelines that are baked for hot descriptions, 4,096 by default. Beyond it they
    /// keep their dynamic state, and only their links are optimised.
    #[must_use]
    pub fn max_baked(self, max_baked: usize) -> Self {
        Self { max_baked, ..self }
    }

    /// Asks the driver for each pipeline's instructions, registers and the like, which
    /// [`list`](crate::PipelineCache::list) then gives. A driver may compile more slowly for it.
    #[must_use]
    pub fn capture_statistics(self, capture_statistics: bool) -> Self {
        Self { capture_statistics, ..self }
    }

    /// Makes each [`Mistake`](crate::Mistake) an error, where it would be a warning.
    #[must_use]
    pub fn deny_mistakes(self, deny_mistakes: bool) -> Self {
        Self { deny_mistakes, ..self }
    }

    /// Gives [`Slot::UNUSED`](crate::desc::Slot::UNUSED) for a name that a shader declares and does
    /// not use, where it would be an error. Commenting out a line then does not break the frame.
    #[must_use]
    pub fn allow_unused_bindings(self, allow_unused_bindings: bool) -> Self {
        Self { allow_unused_bindings, ..self }
    }

    /// Uses this shader cache, such as one with precompiled modules. Pipeline caches may share one.
    #[must_use]
    pub fn shaders(self, shaders: ShaderCache) -> Self {
        Self { shaders: Some(shaders), ..self }
    }

    /// The shader cache that these options give: the one that was set, or a new one in the folder.
    pub fn shader_cache(&self) -> ShaderCache {
        self.shaders.clone().unwrap_or_else(|| {
            let shaders = ShaderCacheOptions::default().max_bytes(self.max_store_bytes());
            ShaderCache::new(self.dir.iter().fold(shaders, ShaderCacheOptions::dir))
        })
    }

    pub(crate) fn max_manifest_bytes(&self) -> u64 {
        self.max_bytes / 4
    }

    pub(crate) fn max_blob_bytes(&self) -> u64 {
        self.max_bytes / 2
    }

    /// What is left for SPIR-V and the driver's cache, which share one store.
    pub(crate) fn max_store_bytes(&self) -> u64 {
        self.max_bytes - self.max_manifest_bytes()
    }
}
