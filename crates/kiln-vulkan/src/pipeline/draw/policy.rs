//! What a draw does when its pipeline is not ready.

use std::time::Instant;

use crate::cache::epoch::Pinned;
use crate::error::Result;
use crate::pipeline::build::Build;
use crate::pipeline::graphics::{Revision, Variant};
use crate::pipeline::{PipelineCache, PipelineTarget, Priority};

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

/// A pipeline handle, without its reference counts.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Selection {
    pub(super) revision: Pinned<Revision>,
    pub(super) fallback: Option<Pinned<Revision>>,
    pub(super) policy: Policy,
}

pub(super) enum Outcome {
    Ready(Pinned<Variant>),
    Fallback(Pinned<Variant>),
    Skip,
}

impl Selection {
    /// Decides what to draw with, when no variant is known to be ready.
    #[cold]
    pub(super) fn resolve(
        self,
        cache: &PipelineCache,
        target: &PipelineTarget,
        wireframe: bool,
    ) -> Result<Outcome> {
        let variant_of =
            |revision: Pinned<Revision>| revision.try_map(|r| r.variant(cache, target, wireframe));
        let variant = variant_of(self.revision)?;
        let readiness = finish(cache, &variant.build, self.policy);
        let covers_failure = cache.0.options.fallback_on_failure;
        let falls_back = match &readiness {
            Ok(true) => return Ok(Outcome::Ready(variant)),
            Ok(false) => self.policy == Policy::Fallback,
            Err(error) => {
                !error.is_device_lost() && (self.policy == Policy::Fallback || covers_failure)
            }
        };

        let counters = &cache.0.compiler.counters;
        let fallback = if falls_back { self.fallback(cache)? } else { None };
        match fallback.map(variant_of).transpose()? {
            Some(fallback) if finish(cache, &fallback.build, self.policy)? => {
                counters.fallback_draws.add(1);
                return Ok(Outcome::Fallback(fallback));
            }
            Some(_) => {}
            None => _ = readiness?,
        }
        counters.skipped_draws.add(1);
        Ok(Outcome::Skip)
    }

    fn fallback(self, cache: &PipelineCache) -> Result<Option<Pinned<Revision>>> {
        // The first call makes it, which can fail; the second only finds it.
        if self.fallback.is_some() || self.revision.solid_color(cache)?.is_none() {
            return Ok(self.fallback);
        }
        Ok(self.revision.filter_map(|revision| revision.solid_color(cache).ok()?))
    }
}

/// Whether `build` is ready, after as much waiting as `policy` allows.
pub(super) fn finish(cache: &PipelineCache, build: &Build, policy: Policy) -> Result<bool> {
    if let Some(result) = build.finish_without_compiling() {
        return result.map(|()| true);
    }
    let compiler = &cache.0.compiler;
    if policy != Policy::Wait {
        compiler.workers.request(&build.job, Priority::High);
        return Ok(false);
    }
    let _span = tracing::debug_span!("wait for pipeline", name = build.name).entered();
    let start = Instant::now();
    let result = compiler.workers.wait_for(&build.job);
    compiler.counters.add_wait(start.elapsed());
    result.map(|()| true)
}
