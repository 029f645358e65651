//! Registered compute pipelines.

use std::fmt;
use std::sync::Arc;

use super::build::Build;
use super::cache::CacheId;
use super::current::Current;
use super::{PipelineCache, Policy, Priority, Program, ProgramInterface, fit};
use crate::desc::ComputePipelineDesc;
use crate::error::{PipelineError, Result};
use crate::key::PipelineKey;

/// A compute shader with its constants. Clones share it.
///
/// When the last handle is dropped, its Vulkan pipeline is freed once the GPU is done with it.
#[derive(Clone)]
pub struct ComputePipeline {
    pub(super) registered: Arc<RegisteredCompute>,
    pub(super) policy: Policy,
}

pub(super) struct RegisteredCompute {
    pub(super) revision: Current<ComputeRevision>,
    pub(super) cache: CacheId,
    pub(super) desc: Arc<ComputePipelineDesc<Program>>,
}

/// A description as it stands with one version of its program.
pub(super) struct ComputeRevision {
    pub(super) build: Arc<Build>,
    pub(super) interface: Arc<ProgramInterface>,
}

impl ComputePipeline {
    /// The description it was registered with.
    pub fn desc(&self) -> &ComputePipelineDesc<Program> {
        &self.registered.desc
    }

    /// Its program.
    pub fn program(&self) -> &Program {
        &self.desc().program
    }

    /// The same pipeline, with its own answer to not being ready.
    ///
    /// Later work depends on a dispatch, so it waits unless told otherwise here, whatever the
    /// cache's policy. It has no fallback: [`Policy::Fallback`] skips it.
    #[must_use]
    pub fn with_policy(&self, policy: Policy) -> Self {
        Self { policy, ..self.clone() }
    }

    #[inline]
    pub(super) fn check_belongs_to(&self, cache: CacheId) -> Result<()> {
        cache
            .check_owns(self.registered.cache, || self.registered.revision.get().build.name.clone())
    }
}

impl fmt::Debug for ComputePipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ComputePipeline").field(&self.registered.revision.get().build.name).finish()
    }
}

impl PipelineCache {
    /// Checks `desc` against its program, registers it and starts compiling it. This does not wait.
    pub fn compute_pipeline(&self, desc: ComputePipelineDesc<Program>) -> Result<ComputePipeline> {
        let mut registry = self.0.registry.lock();
        let registered = if let Some(registered) = registry.compute.get(&desc) {
            self.0.compiler.counters.reused.add(1);
            registered
        } else {
            let revision = ComputeRevision::new(self, desc.program.interface(), &desc)?;
            revision.record(self);
            self.0.compiler.workers.request(&revision.build.job, Priority::Normal);
            let registered = Arc::new(RegisteredCompute {
                revision: Current::new(self.device(), Arc::new(revision)),
                cache: self.0.id,
                desc: Arc::new(desc),
            });
            registry.compute.insert(Arc::clone(&registered.desc), &registered);
            registered
        };
        Ok(ComputePipeline { registered, policy: Policy::Wait })
    }
}

impl ComputeRevision {
    pub(super) fn new<P: Clone>(
        cache: &PipelineCache,
        interface: Arc<ProgramInterface>,
        desc: &ComputePipelineDesc<P>,
    ) -> Result<Self> {
        let name = if desc.name.is_empty() { interface.name() } else { &desc.name };
        cache.0.id.check_owns(interface.cache, || interface.name().to_owned())?;
        interface.warn_of_unknown_constants(&desc.constants);
        let key = desc.with_program(interface.code.clone()).key(&interface.signature);
        let key = key.map_err(PipelineError::desc(name))?;
        fit::compute(cache.device(), name, &key)?;
        Ok(Self { build: cache.build(PipelineKey::Compute(key), &interface, name), interface })
    }

    /// Adds it to the cache's manifest.
    pub(super) fn record(&self, cache: &PipelineCache) {
        if let Some(key) = self.build.key() {
            cache.0.recording.lock().used(key.clone());
        }
    }
}
