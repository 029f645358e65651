//! What a draw does when its pipeline is not ready.

use std::time::Instant;

use crate::backend::{Backend, BackendError};
use crate::build::Build;
use crate::core::Core;
use crate::epoch::Pinned;
use crate::jobs::Priority;
use crate::options::Policy;
use crate::variant::{PipelineTarget, Variant, Version};

/// A pipeline handle, without its reference counts.
#[derive(Clone)]
pub(super) struct Selection<B: Backend> {
    pub(super) version: Pinned<Version<B>>,
    pub(super) fallback: Option<Pinned<Version<B>>>,
    pub(super) policy: Policy,
}

pub(super) enum Outcome<B: Backend> {
    Ready(Pinned<Variant<B>>),
    Fallback(Pinned<Variant<B>>),
    Skip,
}

impl<B: Backend> Selection<B> {
    /// Decides what to draw with, when no variant is known to be ready.
    pub(super) fn resolve(
        &self,
        core: &Core<B>,
        target: &PipelineTarget,
        wireframe: bool,
    ) -> Result<Outcome<B>, B::Error> {
        let variant_of =
            |version: Pinned<Version<B>>| version.try_map(|it| it.variant(core, target, wireframe));
        let variant = variant_of(self.version)?;
        let readiness = finish(core, &variant.build, self.policy);
        let falls_back = match &readiness {
            Ok(true) => return Ok(Outcome::Ready(variant)),
            Ok(false) => self.policy == Policy::Fallback,
            Err(error) if error.is_device_lost() => false,
            Err(_) => self.policy == Policy::Fallback || core.options.fallback_on_failure,
        };

        let counters = &core.compiler.counters;
        let fallback = if falls_back { self.fallback(core)? } else { None };
        match fallback.map(variant_of).transpose()? {
            Some(fallback) if finish(core, &fallback.build, self.policy)? => {
                counters.fallback_draws.add(1);
                return Ok(Outcome::Fallback(fallback));
            }
            Some(_) => {}
            None => _ = readiness?,
        }
        counters.skipped_draws.add(1);
        Ok(Outcome::Skip)
    }

    fn fallback(&self, core: &Core<B>) -> Result<Option<Pinned<Version<B>>>, B::Error> {
        // The first call makes it, which can fail; the second only finds it.
        if self.fallback.is_some() || self.version.solid_color(core)?.is_none() {
            return Ok(self.fallback);
        }
        Ok(self.version.filter_map(|version| version.solid_color(core).ok()?))
    }
}

impl<B: Backend> PartialEq for Selection<B> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        // Comparing the options themselves takes twice the instructions.
        let fallback = |it: &Self| it.fallback.map_or(0, Pinned::address);
        self.version == other.version
            && fallback(self) == fallback(other)
            && self.policy == other.policy
    }
}

/// Whether `build` is ready, after as much waiting as `policy` allows.
#[cold]
pub(super) fn finish<B: Backend>(
    core: &Core<B>,
    build: &Build<B>,
    policy: Policy,
) -> Result<bool, B::Error> {
    if let Some(result) = build.finish_without_compiling() {
        return result.map(|()| true);
    }
    if policy != Policy::Wait {
        build.request(Priority::High);
        return Ok(false);
    }
    let _span = tracing::debug_span!("wait for pipeline", name = build.name).entered();
    let start = Instant::now();
    let result = build.wait();
    core.compiler.counters.add_wait(start.elapsed());
    result.map(|()| true)
}
