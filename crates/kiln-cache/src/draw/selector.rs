//! The half of a binder that is the same for every backend.

use std::num::NonZeroU64;
use std::{fmt, mem};

use super::policy::{Outcome, Selection, finish};
use crate::backend::Backend;
use crate::cache::PipelineCache;
use crate::core::CacheId;
use crate::epoch::Pinned;
use crate::error::Error;
use crate::options::Policy;
use crate::pipeline::{ComputePipeline, GraphicsPipeline};
use crate::program::ProgramInterface;
use crate::variant::{Bindable, PipelineTarget, Variant, VariantKey, Version};

/// A variant and what to bind for it, or `None` to skip the draw.
type Resolved<B> = Option<(Pinned<Variant<B>>, Bindable)>;

/// Follows which pipelines one command list has selected, and says what to bind for them.
///
/// Once a variant is ready, that takes no lock, hashes nothing, allocates nothing and touches no
/// reference count, except at its first bind and at the one that makes it hot.
pub struct PipelineSelector<B: Backend> {
    /// Whether the last draw's variant still serves. A fallback never does.
    is_settled: bool,
    graphics: Option<Selection<B>>,
    key: VariantKey,
    compute: Option<(Pinned<Version<B>>, Policy)>,
    last_dispatched: Option<NonZeroU64>,
    wireframe: bool,
    /// Binds that found their pipeline ready, not yet added to the cache's count.
    hits: u64,
    target: Option<PipelineTarget>,
    id: CacheId,
    cache: PipelineCache<B>,
}

impl<B: Backend> PipelineSelector<B> {
    /// A selector for the pipelines of `cache`.
    pub fn new(cache: &PipelineCache<B>) -> Self {
        Self {
            is_settled: false,
            graphics: None,
            key: VariantKey::NONE,
            compute: None,
            last_dispatched: None,
            wireframe: false,
            hits: 0,
            target: None,
            id: cache.core().id,
            cache: cache.clone(),
        }
    }

    /// Forgets everything, at the end of a command list or the start of another.
    pub fn reset(&mut self) {
        (self.target, self.last_dispatched) = (None, None);
        self.deselect();
        self.cache.core().compiler.counters.reused.add(mem::take(&mut self.hits));
    }

    /// Forgets both pipelines and wireframe, as at the start of a pass.
    #[inline]
    pub fn deselect(&mut self) {
        (self.graphics, self.compute, self.wireframe) = (None, None, false);
        self.update_key();
    }

    /// Says what the following draws render to.
    pub fn set_target(&mut self, target: &PipelineTarget) {
        if self.target.as_ref() != Some(target) {
            self.target = Some(target.clone());
            self.update_key();
        }
    }

    /// Forces wireframe on for the following draws, or leaves it to their descriptions again.
    #[inline]
    pub fn set_wireframe(&mut self, wireframe: bool) {
        if self.wireframe != wireframe {
            self.wireframe = wireframe;
            self.update_key();
        }
    }

    /// Chooses the pipeline of the following draws.
    ///
    /// # Safety
    /// The caller holds a pin of the backend's [`epochs`](Backend::epochs), from before this call
    /// until the GPU has finished the command list. It calls [`reset`](Self::reset) before it uses
    /// the selector without that pin, and uses what the selector returns only under it. `pipeline`
    /// itself may be dropped at any time.
    #[inline]
    pub unsafe fn select(&mut self, pipeline: &GraphicsPipeline<B>) -> Result<(), B::Error> {
        pipeline.check_belongs_to(self.id)?;
        // SAFETY: both are of this device, whose pin the caller holds.
        let selection = Some(unsafe {
            Selection {
                version: pipeline.registration.version.pinned(),
                fallback: pipeline.fallback.as_ref().map(|fallback| fallback.version.pinned()),
                policy: pipeline.policy,
            }
        });
        if self.graphics != selection {
            (self.graphics, self.is_settled) = (selection, false);
        }
        Ok(())
    }

    /// Chooses the pipeline of the following dispatches.
    ///
    /// # Safety
    /// As for [`select`](Self::select).
    #[inline]
    pub unsafe fn select_compute(&mut self, pipeline: &ComputePipeline<B>) -> Result<(), B::Error> {
        pipeline.registration.check_belongs_to(self.id)?;
        // SAFETY: it is of this device, whose pin the caller holds.
        self.compute = Some((unsafe { pipeline.registration.version.pinned() }, pipeline.policy));
        Ok(())
    }

    /// The program of the selected graphics pipeline.
    #[inline]
    pub fn program(&self) -> Option<&ProgramInterface<B>> {
        self.graphics.as_ref().map(|selection| &*selection.version.interface)
    }

    /// The program of the selected compute pipeline.
    #[inline]
    pub fn compute_program(&self) -> Option<&ProgramInterface<B>> {
        self.compute.as_ref().map(|(version, _)| &*version.interface)
    }

    /// Whether the last answer of [`resolve`](Self::resolve) holds for the next draw too.
    #[inline]
    pub fn is_settled(&self) -> bool {
        self.is_settled
    }

    /// Makes the next draw resolve again, as when state of the binder's own has changed.
    #[inline]
    pub fn unsettle(&mut self) {
        self.is_settled = false;
    }

    /// The variant to draw with and what to bind, after as much waiting as the pipeline's
    /// policy allows. With `None`, the draw is to be skipped.
    #[inline]
    pub fn resolve(&mut self) -> Result<Resolved<B>, B::Error> {
        if let Some(selection) = &self.graphics
            && let Some(variant) = selection.version.filter_map(|version| version.find(self.key))
            && let Some(best) = variant.best()
        {
            (self.is_settled, self.hits) = (true, self.hits + 1);
            return Ok(Some((variant, best)));
        }
        self.resolve_until_hot()
    }

    /// As [`resolve`](Self::resolve), for a dispatch: its program, and its [`Backend::handle`].
    #[inline]
    pub fn resolve_compute(
        &mut self,
    ) -> Result<Option<(&ProgramInterface<B>, NonZeroU64)>, B::Error> {
        let selected = self.compute.as_ref().and_then(|(version, policy)| {
            Some((&*version.interface, version.early_build.as_ref()?, *policy))
        });
        let Some((program, build, policy)) = selected else {
            return Err(Error::NoComputePipeline.into());
        };
        let mut handle = build.handle();
        if handle.is_some() {
            self.hits += u64::from(handle != self.last_dispatched);
        } else if finish(self.cache.core(), build, policy)? {
            handle = build.handle();
        } else {
            self.cache.core().compiler.counters.skipped_draws.add(1);
        }
        self.last_dispatched = handle;
        Ok(handle.map(|handle| (program, handle)))
    }

    #[cold]
    fn resolve_until_hot(&mut self) -> Result<Resolved<B>, B::Error> {
        let selection = self.graphics.as_ref().ok_or(Error::NoPipeline)?;
        let (core, target) = (self.cache.core(), self.target.as_ref().ok_or(Error::NoTarget)?);
        let found = selection.version.filter_map(|version| version.find(self.key));
        let ready = found.filter(|variant| variant.build.handle().is_some());
        self.hits += u64::from(ready.is_some());
        let outcome = match ready {
            Some(variant) => Outcome::Ready(variant),
            None => selection.resolve(core, target, self.wireframe)?,
        };
        self.is_settled = matches!(outcome, Outcome::Ready(_));
        Ok(match outcome {
            Outcome::Ready(variant) => selection
                .version
                .bind(core, &variant, target, self.wireframe)
                .map(|best| (variant, best)),
            Outcome::Fallback(variant) => {
                variant.build.handle().map(|handle| (variant, Bindable { handle, is_baked: false }))
            }
            Outcome::Skip => None,
        })
    }

    #[inline]
    fn update_key(&mut self) {
        let key = |target| VariantKey::new(target, self.wireframe);
        (self.key, self.is_settled) = (self.target.as_ref().map_or(VariantKey::NONE, key), false);
    }
}

impl<B: Backend> Drop for PipelineSelector<B> {
    fn drop(&mut self) {
        self.reset();
    }
}

impl<B: Backend> fmt::Debug for PipelineSelector<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PipelineSelector").field("target", &self.target).finish_non_exhaustive()
    }
}
