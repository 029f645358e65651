//! Asking for a pipeline ahead of its first draw.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::task::{Context, Poll, ready};

use super::shared::PipelineCache;
use crate::backend::Backend;
use crate::build::Build;
use crate::desc::TargetDesc;
use crate::error::Error;
use crate::jobs::{Attempt, JobState, Priority};
use crate::pipeline::{ComputePipeline, GraphicsPipeline};
use crate::variant::Version;

/// A pipeline on its way. Poll it, wait for it, or await it: it needs no async runtime.
///
/// Dropping it lets the compile go on, for as long as the pipeline has a handle.
pub struct PipelineRequest<B: Backend> {
    build: Arc<Build<B>>,
    priority: Priority,
    /// The [`Attempt`] that it counts towards.
    attempt: AtomicU32,
    /// Keeps the workers running.
    _cache: PipelineCache<B>,
}

impl<B: Backend> PipelineCache<B> {
    /// Checks that `pipeline` fits `target`, and starts building it on a worker.
    pub fn prepare(
        &self,
        pipeline: &GraphicsPipeline<B>,
        target: &TargetDesc,
        priority: Priority,
    ) -> Result<PipelineRequest<B>, B::Error> {
        pipeline.check_belongs_to(self.core().id)?;
        self.prepare_version(&pipeline.registration.version.get(), target, priority)
    }

    /// As [`prepare`](Self::prepare), for what [`Policy::Fallback`](crate::Policy::Fallback) draws
    /// in place of `pipeline`. One with no fragment stage and no fallback of its own is prepared itself.
    pub fn prepare_fallback(
        &self,
        pipeline: &GraphicsPipeline<B>,
        target: &TargetDesc,
        priority: Priority,
    ) -> Result<PipelineRequest<B>, B::Error> {
        pipeline.check_belongs_to(self.core().id)?;
        if let Some(fallback) = &pipeline.fallback {
            return self.prepare_version(&fallback.version.get(), target, priority);
        }
        let version = pipeline.registration.version.get();
        self.prepare_version(
            version.solid_color(self.core())?.unwrap_or(&version),
            target,
            priority,
        )
    }

    /// Follows the compile that registering `pipeline` began, and may raise its priority.
    pub fn prepare_compute(
        &self,
        pipeline: &ComputePipeline<B>,
        priority: Priority,
    ) -> Result<PipelineRequest<B>, B::Error> {
        pipeline.registration.check_belongs_to(self.core().id)?;
        let version = pipeline.registration.version.get();
        let build = version.early_build.as_ref().ok_or(Error::NoComputePipeline)?;
        Ok(PipelineRequest::new(self, build, priority))
    }

    fn prepare_version(
        &self,
        version: &Version<B>,
        target: &TargetDesc,
        priority: Priority,
    ) -> Result<PipelineRequest<B>, B::Error> {
        let variant = version.variant(self.core(), &self.target(target)?, false)?;
        Ok(PipelineRequest::new(self, &variant.build, priority))
    }
}

impl<B: Backend> PipelineRequest<B> {
    pub(super) fn new(cache: &PipelineCache<B>, build: &Arc<Build<B>>, priority: Priority) -> Self {
        let attempt = AtomicU32::new(build.request(priority).0);
        Self { build: Arc::clone(build), priority, attempt, _cache: cache.clone() }
    }

    /// How it ended, or `None` while it has not. This never blocks.
    pub fn result(&self) -> Option<Result<(), B::Error>> {
        match self.build.job.state() {
            JobState::Done(result) => return Some(result),
            JobState::Unwanted => self.renew(),
            JobState::Queued(_) | JobState::Running => {}
        }
        None
    }

    /// Raises it to the highest priority, and blocks until it has ended.
    pub fn wait(&self) -> Result<(), B::Error> {
        self.build.wait()
    }

    /// Withdraws it. The compile is dropped unless it has begun or somebody else wants it too.
    pub fn cancel(self) {
        self.build.job.cancel(Attempt(self.attempt.load(Relaxed)));
    }

    pub(super) fn poll_result(&self, context: &Context<'_>) -> Poll<Result<(), B::Error>> {
        loop {
            match ready!(self.build.job.poll(context.waker())) {
                Some(result) => return Poll::Ready(result),
                None => self.renew(),
            }
        }
    }

    /// Asks again, after `retry_failed` has put the build back to the start.
    fn renew(&self) {
        self.attempt.store(self.build.request(self.priority).0, Relaxed);
    }
}

impl<B: Backend> Future for PipelineRequest<B> {
    type Output = Result<(), B::Error>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.poll_result(context)
    }
}

impl<B: Backend> fmt::Debug for PipelineRequest<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PipelineRequest")
            .field("name", &self.build.name)
            .field("result", &self.build.job.result())
            .finish()
    }
}
