//! Building a manifest's pipelines before anything draws with them.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use ahash::AHashMap;

use super::request::PipelineRequest;
use super::shared::PipelineCache;
use crate::backend::Backend;
use crate::build::Build;
use crate::desc::{GraphicsKey, TargetKinds};
use crate::error::Error;
use crate::jobs::Priority;
use crate::key::{PipelineKey, ProgramCode};
use crate::manifest::{Manifest, Reason};
use crate::program::ProgramInterface;
use crate::variant::{PipelineTarget, Version};

/// A manifest being built in the background. Poll it, wait for it or await it.
///
/// Dropping it lets the work go on.
#[derive(Debug)]
pub struct WarmUp<B: Backend> {
    requests: Vec<(PipelineKey, PipelineRequest<B>)>,
    /// Entries that failed the checks, and so never reached the driver.
    refused: Vec<SkippedPipeline<B>>,
    /// The baked pipelines of what was hot. No draw needs them, so nothing waits for them.
    baking: Vec<PipelineRequest<B>>,
    /// How many of `requests`, from the first, a poll has found finished.
    polled: usize,
}

/// How a warm-up ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WarmUpReport<B: Backend> {
    /// How many entries are ready to draw with. Several may share one pipeline on this device.
    pub ready: usize,
    /// The entries that this device cannot build.
    pub skipped: Vec<SkippedPipeline<B>>,
}

/// An entry that this device cannot build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SkippedPipeline<B: Backend> {
    /// The entry.
    pub key: PipelineKey,
    /// Why not.
    pub error: B::Error,
}

impl<B: Backend> PipelineCache<B> {
    /// Checks each entry of `manifest`, and queues it behind whatever is needed sooner.
    ///
    /// The cache keeps the pipelines until [`release_warmed`](Self::release_warmed).
    pub fn warm_up(&self, manifest: &Manifest) -> WarmUp<B> {
        let _span = tracing::debug_span!("warm up", pipelines = manifest.len()).entered();
        let mut warm_up =
            WarmUp { requests: Vec::new(), refused: Vec::new(), baking: Vec::new(), polled: 0 };
        let mut interfaces = AHashMap::new();
        let mut version_of = |key: &PipelineKey| {
            let interface = interfaces.entry(key.program().clone()).or_insert_with(|| {
                let ProgramCode { shader, ycbcr } = key.program().clone();
                ProgramInterface::new(self.core(), shader, ycbcr, TargetKinds::all())
            });
            // A key from a file is a description again, and goes through every check.
            Version::new(self.core(), interface.clone()?, &key.into())
        };
        for key in manifest.keys_for(self.dynamic_states()) {
            match version_of(key).and_then(|version| self.replay(key, &version)) {
                Ok(build) => {
                    warm_up
                        .requests
                        .push((key.clone(), PipelineRequest::new(self, &build, Priority::Low)));
                    self.core().recording.lock().add_warmed(key);
                    self.0.warmed.lock().insert(Arc::as_ptr(&build).addr(), build);
                }
                Err(error) => {
                    tracing::info!("not warming {key}: {error}");
                    warm_up.refused.push(SkippedPipeline { key: key.clone(), error });
                }
            }
        }
        self.core().recording.lock().add_details(manifest);
        for key in manifest.hot_keys() {
            // An entry that does not fit has been reported above, under its portable key.
            if let Ok(Some(baked)) =
                version_of(key).and_then(|version| self.replay_hot(key, &version))
            {
                warm_up.baking.push(PipelineRequest::new(self, &baked, Priority::Idle));
                self.0.warmed.lock().insert(Arc::as_ptr(&baked).addr(), baked);
            }
        }
        warm_up
    }

    /// Frees the warmed pipelines that no description uses, and leaves the rest to those.
    pub fn release_warmed(&self) {
        let warmed = std::mem::take(&mut *self.0.warmed.lock());
        drop(warmed);
    }

    /// A cache like this one for another device, already warming every pipeline that this one has
    /// had. It keeps the options and the compiled shaders, and works after this device is lost.
    ///
    /// Programs and pipelines are not carried over: ask the new cache for them again.
    pub fn successor(&self, backend: B) -> Result<(Self, WarmUp<B>), B::Error> {
        let successor =
            Self::new(backend, self.core().options.clone().shaders(self.shaders().clone()))?;
        let warm_up = successor.warm_up(&self.manifest());
        Ok((successor, warm_up))
    }

    fn replay(&self, key: &PipelineKey, version: &Version<B>) -> Result<Arc<Build<B>>, B::Error> {
        match key {
            PipelineKey::Graphics(key) => {
                Ok(version.plan(self.core(), self.target_for(key)?.desc(), false)?.build)
            }
            PipelineKey::Compute(_) => {
                Ok(version.early_build.clone().ok_or(Error::NoComputePipeline)?)
            }
        }
    }

    /// The baked build for a hot key. Without one, its link is optimised instead.
    fn replay_hot(
        &self,
        key: &PipelineKey,
        version: &Version<B>,
    ) -> Result<Option<Arc<Build<B>>>, B::Error> {
        let PipelineKey::Graphics(graphics) = key else { return Ok(None) };
        let build = self.replay(key, version)?;
        self.core().recording.lock().add(Reason::Hot, key, key.program().shader.hash());
        let baked = version.bake(
            self.core(),
            version.baked_key(self.core(), self.target_for(graphics)?.desc(), false)?,
        );
        if baked.is_none() {
            build.optimize_later();
        }
        Ok(baked)
    }

    fn target_for(&self, key: &GraphicsKey<ProgramCode>) -> Result<PipelineTarget, B::Error> {
        self.target(&self.core().backend().substitute_formats(&key.target))
    }
}

impl<B: Backend> WarmUp<B> {
    /// How many entries the manifest has [for this backend](Manifest::keys_for).
    pub fn total(&self) -> usize {
        self.requests.len() + self.refused.len()
    }

    /// How many of them have been built or skipped.
    pub fn done(&self) -> usize {
        self.refused.len()
            + self.requests.iter().filter(|(_, request)| request.result().is_some()).count()
    }

    /// Whether all of them have.
    pub fn is_done(&self) -> bool {
        self.requests.iter().rev().all(|(_, request)| request.result().is_some())
    }

    /// Blocks until all of them have.
    pub fn wait(self) -> WarmUpReport<B> {
        self.requests.iter().for_each(|(_, request)| _ = request.wait());
        self.report()
    }

    /// Drops the compiles that have not begun, unless something else wants them.
    pub fn cancel(self) {
        let requests = self.requests.into_iter().map(|(_, request)| request);
        requests.chain(self.baking).for_each(PipelineRequest::cancel);
    }

    fn report(&self) -> WarmUpReport<B> {
        let failed = self.requests.iter().filter_map(|(key, request)| {
            Some(SkippedPipeline { error: request.result()?.err()?, key: key.clone() })
        });
        let skipped: Vec<_> = self.refused.iter().cloned().chain(failed).collect();
        WarmUpReport { ready: self.total() - skipped.len(), skipped }
    }
}

impl<B: Backend> Unpin for WarmUp<B> {}

impl<B: Backend> Future for WarmUp<B> {
    type Output = WarmUpReport<B>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        while let Some((_, request)) = self.requests.get(self.polled) {
            _ = ready!(request.poll_result(context));
            self.polled += 1;
        }
        Poll::Ready(self.report())
    }
}
