//! Building a manifest's pipelines before anything draws with them.

use std::collections::hash_map::Entry;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use ahash::AHashMap;

use super::Manifest;
use crate::access::TextureUsage;
use crate::desc::{Format, TargetDesc, TargetKinds};
use crate::device::{Device, stored_format};
use crate::error::{Error, Result};
use crate::key::PipelineKey;
use crate::pipeline::build::Build;
use crate::pipeline::compute::ComputeRevision;
use crate::pipeline::graphics::Revision;
use crate::pipeline::{PipelineCache, PipelineRequest, Priority, ProgramInterface};

/// A manifest being built in the background. Poll it, wait for it or await it.
///
/// Dropping it lets the work go on.
#[derive(Debug)]
pub struct WarmUp {
    requests: Vec<(PipelineKey, PipelineRequest)>,
    /// Entries that failed the checks, and so never reached the driver.
    refused: Vec<SkippedPipeline>,
    /// How many of `requests`, from the first, a poll has found finished.
    polled: usize,
}

/// How a warm-up ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WarmUpReport {
    /// How many entries are ready to draw with. Several may share one pipeline on this device.
    pub ready: usize,
    /// The entries that this device cannot build.
    pub skipped: Vec<SkippedPipeline>,
}

/// An entry that this device cannot build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SkippedPipeline {
    /// The entry.
    pub key: PipelineKey,
    /// Why not.
    pub error: Error,
}

impl PipelineCache {
    /// Checks each entry of `manifest`, and queues it behind whatever is needed sooner.
    ///
    /// The cache keeps the pipelines until [`release_warmed`](Self::release_warmed).
    pub fn warm_up(&self, manifest: &Manifest) -> WarmUp {
        let _span = tracing::debug_span!("warm up", pipelines = manifest.len()).entered();
        let mut warm_up = WarmUp { requests: Vec::new(), refused: Vec::new(), polled: 0 };
        let mut interfaces = AHashMap::new();
        for key in manifest.keys() {
            let interface = match interfaces.entry(key.program()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(ProgramInterface::new(
                    self,
                    key.program().clone(),
                    TargetKinds::all(),
                )),
            };
            match interface.clone().and_then(|interface| self.replay(key, interface)) {
                Ok(build) => {
                    warm_up
                        .requests
                        .push((key.clone(), PipelineRequest::new(self, &build, Priority::Low)));
                    self.0.recording.lock().warmed(key.clone());
                    self.0.warmed.lock().insert(Arc::as_ptr(&build).addr(), build);
                }
                Err(error) => {
                    tracing::info!("not warming {key}: {error}");
                    warm_up.refused.push(SkippedPipeline { key: key.clone(), error });
                }
            }
        }
        warm_up
    }

    /// Frees the warmed pipelines that no handle uses, and leaves the rest to their handles.
    pub fn release_warmed(&self) {
        let warmed = std::mem::take(&mut *self.0.warmed.lock());
        drop(warmed);
    }

    fn replay(&self, key: &PipelineKey, interface: Arc<ProgramInterface>) -> Result<Arc<Build>> {
        match key {
            PipelineKey::Graphics(key) => {
                let target = self.target(&as_allocated(self.device(), &key.target))?;
                let revision = Revision::new(self, interface, &key.into())?;
                Ok(revision.plan(self, &revision.desc, target.desc())?.build)
            }
            PipelineKey::Compute(key) => {
                Ok(ComputeRevision::new(self, interface, &key.into())?.build)
            }
        }
    }
}

/// `target` with the formats that its textures would really have on `device`.
fn as_allocated(device: &Device, target: &TargetDesc) -> TargetDesc {
    let stored = |format| {
        stored_format(device, format, TextureUsage::ATTACHMENT).ok().map(|(stored, _)| stored)
    };
    let mut target = target.clone();
    for format in target.colors.iter_mut().chain(&mut target.depth) {
        // `Gpu::depth_format` gives D24S8 where there is no D32S8.
        let next_best = || stored(Format::D24S8).filter(|_| format.has_stencil());
        *format = stored(*format).or_else(next_best).unwrap_or(*format);
    }
    target
}

impl WarmUp {
    /// How many entries the manifest has.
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
    pub fn wait(self) -> WarmUpReport {
        self.requests.iter().for_each(|(_, request)| _ = request.wait());
        self.report()
    }

    /// Drops the compiles that have not begun, unless something else wants them.
    pub fn cancel(self) {
        self.requests.into_iter().for_each(|(_, request)| request.cancel());
    }

    fn report(&self) -> WarmUpReport {
        let failed = self.requests.iter().filter_map(|(key, request)| {
            Some(SkippedPipeline { error: request.result()?.err()?, key: key.clone() })
        });
        let skipped: Vec<_> = self.refused.iter().cloned().chain(failed).collect();
        WarmUpReport { ready: self.total() - skipped.len(), skipped }
    }
}

impl Future for WarmUp {
    type Output = WarmUpReport;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<WarmUpReport> {
        while let Some((_, request)) = self.requests.get(self.polled) {
            _ = ready!(request.poll_result(context));
            self.polled += 1;
        }
        Poll::Ready(self.report())
    }
}
