//! Asking for a pipeline ahead of its first draw.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use super::build::Build;
use super::graphics::Revision;
use super::{ComputePipeline, GraphicsPipeline, PipelineCache, Priority};
use crate::desc::TargetDesc;
use crate::error::Result;

/// A pipeline on its way. Poll it, wait for it, or await it: it needs no async runtime.
///
/// Dropping it lets the compile go on, for as long as the pipeline has a handle.
pub struct PipelineRequest {
    cache: PipelineCache,
    build: Arc<Build>,
    priority: Priority,
}

impl PipelineCache {
    /// Checks that `pipeline` fits `target`, and starts building it on a worker.
    pub fn prepare(
        &self,
        pipeline: &GraphicsPipeline,
        target: &TargetDesc,
        priority: Priority,
    ) -> Result<PipelineRequest> {
        pipeline.check_belongs_to(self.0.id)?;
        self.prepare_revision(&pipeline.registered.revision.get(), target, priority)
    }

    /// As [`prepare`](Self::prepare), for what [`Policy::Fallback`](super::Policy::Fallback) draws
    /// in place of `pipeline`. One with no fragment stage and no fallback of its own is prepared itself.
    pub fn prepare_fallback(
        &self,
        pipeline: &GraphicsPipeline,
        target: &TargetDesc,
        priority: Priority,
    ) -> Result<PipelineRequest> {
        pipeline.check_belongs_to(self.0.id)?;
        if let Some(fallback) = &pipeline.fallback {
            return self.prepare_revision(&fallback.revision.get(), target, priority);
        }
        let revision = pipeline.registered.revision.get();
        self.prepare_revision(revision.solid_color(self)?.unwrap_or(&revision), target, priority)
    }

    /// Follows the compile that registering `pipeline` began, and may raise its priority.
    pub fn prepare_compute(
        &self,
        pipeline: &ComputePipeline,
        priority: Priority,
    ) -> Result<PipelineRequest> {
        pipeline.check_belongs_to(self.0.id)?;
        Ok(PipelineRequest::new(self, &pipeline.registered.revision.get().build, priority))
    }

    fn prepare_revision(
        &self,
        revision: &Revision,
        target: &TargetDesc,
        priority: Priority,
    ) -> Result<PipelineRequest> {
        let variant = revision.variant(self, &self.target(target)?, false)?;
        Ok(PipelineRequest::new(self, &variant.build, priority))
    }
}

impl PipelineRequest {
    pub(super) fn new(cache: &PipelineCache, build: &Arc<Build>, priority: Priority) -> Self {
        cache.0.compiler.workers.request(&build.job, priority);
        Self { cache: cache.clone(), build: Arc::clone(build), priority }
    }

    /// How it ended, or `None` while it has not. This never blocks.
    pub fn result(&self) -> Option<Result<()>> {
        self.build.job.result()
    }

    /// Raises it to the highest priority, and blocks until it has ended.
    pub fn wait(&self) -> Result<()> {
        self.cache.0.compiler.workers.wait_for(&self.build.job)
    }

    /// Withdraws it. The compile is dropped unless it has begun or somebody else wants it too.
    pub fn cancel(self) {
        self.build.job.cancel();
    }

    pub(super) fn poll_result(&self, context: &Context<'_>) -> Poll<Result<()>> {
        loop {
            match std::task::ready!(self.build.job.poll(context)) {
                Some(result) => return Poll::Ready(result),
                // `retry_failed` has put it back to the start.
                None => self.cache.0.compiler.workers.request(&self.build.job, self.priority),
            }
        }
    }
}

impl Future for PipelineRequest {
    type Output = Result<()>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<()>> {
        self.poll_result(context)
    }
}

impl fmt::Debug for PipelineRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PipelineRequest")
            .field("name", &self.build.name)
            .field("result", &self.result())
            .finish()
    }
}
