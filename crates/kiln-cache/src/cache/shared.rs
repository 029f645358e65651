//! What a cache owns, what it hands out, and how it starts and ends.

use std::fmt;
use std::sync::Arc;

use ahash::AHashMap;

use super::folder::Folder;
use crate::backend::Backend;
use crate::build::{Build, Compiler, PipelineForm};
use crate::core::Core;
use crate::desc::{ComputePipelineDesc, DynamicStates, GraphicsPipelineDesc, TargetDesc};
use crate::error::Error;
use crate::jobs::Priority;
use crate::manifest::Manifest;
use crate::mistake::Mistakes;
use crate::options::{PipelineCacheOptions, Policy};
use crate::pipeline::{ComputePipeline, GraphicsPipeline, Registry};
use crate::program::{Program, Programs};
use crate::shader::lock::{Mutex, Rank};
use crate::shader::{ContentHash, ProgramGenerator, ProgramId, ShaderCache};
use crate::variant::{PipelineDesc, PipelineTarget, Targets};

/// Turns shaders into programs and descriptions into pipelines, each once, from any thread.
///
/// Clones share the cache. When the last is dropped, it waits for running compiles and saves its
/// folder, if it has one.
#[derive(Clone)]
pub struct PipelineCache<B: Backend>(pub(super) Arc<Shared<B>>);

/// The edits that the last reload refused, and why.
pub(super) type Refusals = AHashMap<ProgramId, (ContentHash, String)>;

pub(super) struct Shared<B: Backend> {
    pub(super) core: Arc<Core<B>>,
    pub(super) programs: Arc<Programs<B>>,
    pub(super) registry: Registry<B>,
    /// Warmed builds by address, kept alive although they may have no handle.
    pub(super) warmed: Mutex<AHashMap<usize, Arc<Build<B>>>>,
    /// Held throughout a reload, so that two do not interleave.
    pub(super) reloading: Mutex<Refusals>,
    targets: Targets,
    folder: Option<Folder>,
}

impl<B: Backend> PipelineCache<B> {
    /// A cache for `backend`. A folder that is missing, damaged or read-only costs only time.
    pub fn new(backend: B, options: PipelineCacheOptions) -> Result<Self, B::Error> {
        let folder = Folder::new(&options);
        let blob = folder.as_ref().and_then(|folder| folder.load_driver_blob(&backend));
        let core = Arc::new(Core::new(Compiler::new(backend, blob, &options)?, options));
        Ok(Self(Arc::new(Shared {
            programs: Programs::new(&core),
            registry: Registry::new(core.options.max_unused),
            warmed: Mutex::new(Rank::UnusedPipelines, AHashMap::new()),
            reloading: Mutex::new(Rank::PipelineReload, Refusals::new()),
            targets: Targets::new(),
            folder,
            core,
        })))
    }

    /// The program for a [`ProgramSource`](crate::shader::ProgramSource) or any other generator.
    ///
    /// The first call for a key compiles the shaders on this thread, or reads them from disk.
    pub fn program(&self, generator: impl ProgramGenerator) -> Result<Program<B>, B::Error> {
        self.0.programs.get(&self.shaders().program(generator).map_err(Error::from)?)
    }

    /// Checks `desc` against its program and the device, and registers it. This does not wait for
    /// the driver.
    ///
    /// With libraries its shaders start compiling now. Without them nothing can until the target is
    /// known: at [`prepare`](Self::prepare) or at the first draw.
    pub fn pipeline(
        &self,
        desc: GraphicsPipelineDesc<Program<B>>,
    ) -> Result<GraphicsPipeline<B>, B::Error> {
        let registration = self.0.registry.register(self.core(), PipelineDesc::Graphics(desc))?;
        let (policy, cache) = (self.core().options.policy, self.core().id);
        Ok(GraphicsPipeline { registration, fallback: None, policy, cache })
    }

    /// As [`pipeline`](Self::pipeline), for a compute pipeline. It starts compiling now.
    pub fn compute_pipeline(
        &self,
        desc: ComputePipelineDesc<Program<B>>,
    ) -> Result<ComputePipeline<B>, B::Error> {
        let registration = self.0.registry.register(self.core(), PipelineDesc::Compute(desc))?;
        Ok(ComputePipeline { registration, policy: Policy::Wait })
    }

    /// Checks that the device can draw to `desc`, and returns its one handle.
    pub fn target(&self, desc: &TargetDesc) -> Result<PipelineTarget, B::Error> {
        self.0.targets.get(self.core(), desc)
    }

    /// The module and program caches beneath it.
    pub fn shaders(&self) -> &ShaderCache {
        &self.core().shaders
    }

    /// Where it reports what is legal and probably not meant.
    pub fn mistakes(&self) -> &Mistakes {
        &self.core().mistakes
    }

    /// What this device sets while drawing, and so leaves out of its keys.
    pub fn dynamic_states(&self) -> DynamicStates {
        self.core().compiler.dynamic
    }

    /// Waits until nothing is queued or compiling, the faster pipelines for hot ones included.
    pub fn wait_idle(&self) {
        self.core().compiler.workers.wait_idle();
    }

    /// Lets pipelines that the driver refused be built again, as after memory has been freed.
    pub fn retry_failed(&self) {
        let mut builds = self.core().builds.all();
        // Libraries go first, or a pipeline that is asked for meanwhile would fail with them again.
        builds.sort_by_key(|build| build.key().is_some());
        for build in builds {
            // No draw waits for a baked pipeline, so none would ask for it again.
            if build.job.forget_failure() && build.form() == PipelineForm::Baked {
                build.request(Priority::Idle);
            }
        }
    }

    /// Frees the pipelines, programs and shaders that have no handle, as after unloading a level.
    ///
    /// Warmed pipelines stay until [`release_warmed`](Self::release_warmed).
    pub fn release_unused(&self) {
        drop(self.0.registry.unused.take_all(|_| true));
        self.0.registry.live.lock().sweep();
        self.0.programs.release_unused(|_| true);
        self.core().builds.sweep();
        self.shaders().release_unused();
    }

    /// Every pipeline that has been drawn with, prepared or warmed, freed since or not.
    pub fn manifest(&self) -> Manifest {
        self.core().recording.lock().manifest()
    }

    /// The manifest in the cache's folder: empty if there is none, or if it is damaged.
    pub fn saved_manifest(&self) -> Manifest {
        self.0.folder.as_ref().map(Folder::load_manifest).unwrap_or_default()
    }

    /// Saves the driver's cache and the manifest, merged with whatever other runs have saved.
    ///
    /// Dropping the cache does this too, but can only log a failure. With no folder, or nothing
    /// new, it does nothing. After a failure, what was saved before is intact.
    pub fn save(&self) -> Result<(), B::Error> {
        self.0.save()
    }

    pub(crate) fn core(&self) -> &Core<B> {
        &self.0.core
    }
}

impl<B: Backend> Shared<B> {
    fn save(&self) -> Result<(), B::Error> {
        self.folder.as_ref().map_or(Ok(()), |folder| folder.save(&self.core))
    }
}

impl<B: Backend> Drop for Shared<B> {
    fn drop(&mut self) {
        self.core.compiler.workers.close();
        if let Err(error) = self.save() {
            tracing::warn!("the pipeline cache was not saved: {error}");
        }
    }
}

impl<B: Backend> fmt::Debug for PipelineCache<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PipelineCache").field(self.core().backend()).finish()
    }
}
