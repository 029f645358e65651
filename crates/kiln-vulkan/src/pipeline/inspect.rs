//! Listing the cache, and explaining its misses.

use std::mem;
use std::sync::Arc;

use super::build::Build;
use super::jobs::JobState;
use super::{GraphicsPipeline, PipelineCache, ProgramInterface};
use crate::desc::{Difference, GraphicsKey, TargetDesc};
use crate::error::{Error, PipelineError, Result};
use crate::key::{PipelineKey, ProgramCode};

/// The log target on which misses are explained, at debug level.
const MISS: &str = "kiln_vulkan::pipeline::miss";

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
}

/// How far a pipeline has got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PipelineStatus {
    /// Nothing is asking for it, as after a cancelled request.
    Unwanted,
    /// It is queued or compiling.
    Compiling,
    /// It can be drawn with, and an optimised one has not replaced it yet.
    FastLinked,
    /// It is in its final form.
    Ready,
    /// The driver refused it.
    Failed(Error),
}

impl PipelineCache {
    /// Every pipeline that is alive, by name.
    pub fn list(&self) -> Vec<CachedPipeline> {
        let describe = |build: &Arc<Build>| {
            let status = match build.job.state() {
                JobState::Unwanted => PipelineStatus::Unwanted,
                JobState::Queued(_) | JobState::Running => PipelineStatus::Compiling,
                JobState::Done(Ok(())) if build.awaits_optimization() => PipelineStatus::FastLinked,
                JobState::Done(Ok(())) => PipelineStatus::Ready,
                JobState::Done(Err(error)) => PipelineStatus::Failed(error),
            };
            Some(CachedPipeline { name: build.name.clone(), key: build.key()?.clone(), status })
        };
        let mut listed: Vec<_> = self.0.builds.all().iter().filter_map(describe).collect();
        listed.sort_by_cached_key(|pipeline| (pipeline.name.clone(), pipeline.key.to_string()));
        listed
    }

    /// How the key for `pipeline` on `target` differs from the nearest in the cache: in nothing if
    /// it would hit, and `None` if the cache has no graphics pipeline.
    ///
    /// Each miss is explained like this at debug level, on the log target
    /// `kiln_vulkan::pipeline::miss`.
    pub fn explain(
        &self,
        pipeline: &GraphicsPipeline,
        target: &TargetDesc,
    ) -> Result<Option<Vec<Difference>>> {
        pipeline.check_belongs_to(self.0.id)?;
        let revision = pipeline.registered.revision.get();
        let key = revision.desc.key(&revision.interface.signature, target, self.dynamic_states());
        let (key, _) = key.map_err(PipelineError::desc(&revision.desc.name))?;
        Ok(nearest(&key, self.0.builds.all().iter()).map(|(_, differences)| differences))
    }

    /// The one build for `key`, with the hit counted or the miss explained.
    pub(super) fn build(
        &self,
        key: PipelineKey,
        interface: &ProgramInterface,
        name: &str,
    ) -> Arc<Build> {
        let (build, is_new) = self.0.builds.pipeline(key, interface, name);
        if !is_new {
            self.0.compiler.counters.reused.add(1);
        } else if let Some(PipelineKey::Graphics(key)) = build.key()
            && tracing::enabled!(target: MISS, tracing::Level::DEBUG)
        {
            let all = self.0.builds.all();
            match nearest(key, all.iter().filter(|other| !Arc::ptr_eq(other, &build))) {
                Some((other, differences)) => {
                    let differences: Vec<_> = differences.iter().map(ToString::to_string).collect();
                    tracing::debug!(target: MISS, "`{name}` is not `{other}`: {}", differences.join("; "));
                }
                None => tracing::debug!(target: MISS, "`{name}` is the first pipeline"),
            }
        }
        build
    }
}

/// The name of the pipeline that differs least, preferring one with the same program.
fn nearest<'a>(
    key: &GraphicsKey<ProgramCode>,
    builds: impl Iterator<Item = &'a Arc<Build>>,
) -> Option<(&'a str, Vec<Difference>)> {
    let candidates = builds.filter_map(|build| match build.key()? {
        PipelineKey::Graphics(other) => {
            Some((other.program != key.program, key.diff(other), &*build.name))
        }
        PipelineKey::Compute(_) => None,
    });
    let best = candidates.min_by_key(|(other_program, differences, name)| {
        (*other_program, differences.len(), *name)
    });
    let (_, mut differences, name) = best?;
    for difference in &mut differences {
        difference.field = key.program.name_constants(mem::take(&mut difference.field));
    }
    Some((name, differences))
}
