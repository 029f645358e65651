//! Counting and listing what is in the cache, and explaining its misses.

use std::sync::Arc;

use super::shared::PipelineCache;
use crate::backend::Backend;
use crate::build::{Build, PipelineForm};
use crate::desc::{Difference, TargetDesc};
use crate::executable::Executable;
use crate::jobs::JobState;
use crate::key::PipelineKey;
use crate::pipeline::GraphicsPipeline;
use crate::stats::PipelineStats;

/// One pipeline in the cache.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CachedPipeline<B: Backend> {
    /// The name of the first description that needed it.
    pub name: String,
    /// What is baked into it.
    pub key: PipelineKey,
    /// How far it has got.
    pub status: PipelineStatus<B::Error>,
    /// How it is made.
    pub form: PipelineForm,
    /// What the driver compiled, with
    /// [`capture_statistics`](crate::PipelineCacheOptions::capture_statistics) and where it says.
    pub executables: Vec<Executable>,
}

/// How far a pipeline has got.
#[derive(Clone, Debug)]
pub enum PipelineStatus<E> {
    /// Nothing is asking for it, as after a cancelled request.
    Unwanted,
    /// It is queued or compiling.
    Compiling,
    /// It can be drawn with, and an optimised one that is due has not replaced it yet.
    FastLinked,
    /// It can be drawn with, and no more work on it is due.
    Ready,
    /// The driver refused it.
    Failed(E),
}

impl<B: Backend> PipelineCache<B> {
    /// The counts so far. It is cheap enough to call every frame.
    pub fn stats(&self) -> PipelineStats {
        let compiler = &self.core().compiler;
        compiler.counters.stats(self.shaders().stats(), compiler.workers.pending())
    }

    /// Zeroes the counts of waits, skipped draws and fallback draws, as when loading ends.
    pub fn reset_draw_stats(&self) {
        self.core().compiler.counters.reset_draws();
    }

    /// Every pipeline that is alive, by name.
    pub fn list(&self) -> Vec<CachedPipeline<B>> {
        let describe = |build: &Arc<Build<B>>| {
            let status = match build.job.state() {
                JobState::Unwanted => PipelineStatus::Unwanted,
                JobState::Queued(_) | JobState::Running => PipelineStatus::Compiling,
                JobState::Done(Ok(())) if build.awaits_optimization() => PipelineStatus::FastLinked,
                JobState::Done(Ok(())) => PipelineStatus::Ready,
                JobState::Done(Err(error)) => PipelineStatus::Failed(error),
            };
            Some(CachedPipeline {
                name: build.name.clone(),
                key: build.key()?.clone(),
                status,
                form: build.form(),
                executables: build.executables(),
            })
        };
        let mut listed: Vec<_> = self.core().builds.all().iter().filter_map(describe).collect();
        listed.sort_by_cached_key(|pipeline| (pipeline.name.clone(), pipeline.key.to_string()));
        listed
    }

    /// How the key for `pipeline` on `target` differs from the nearest in the cache: in nothing if
    /// it would hit, and `None` if the cache has no graphics pipeline.
    pub fn explain(
        &self,
        pipeline: &GraphicsPipeline<B>,
        target: &TargetDesc,
    ) -> Result<Option<Vec<Difference>>, B::Error> {
        pipeline.check_belongs_to(self.core().id)?;
        let (key, _) =
            pipeline.registration.version.get().split(target, false, self.dynamic_states())?;
        Ok(self.core().builds.nearest(&key, None).map(|(_, differences)| differences))
    }
}
