//! What the caches have done.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::shader::{Counts, ShaderStats};

/// Counts for the three cache levels, and for draws whose pipeline was not ready.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PipelineStats {
    /// Shader modules, by content.
    pub modules: Counts,
    /// Programs, by generator key.
    pub programs: Counts,
    /// Pipelines, by normalised key. `built` leaves out libraries, relinks and baking.
    /// `reused` counts each registration, request and bind that found what it wanted; binds are added when their
    /// command list ends.
    pub pipelines: Counts,
    /// How often a shader compiler ran.
    pub compiler_runs: u64,
    /// Shader libraries compiled.
    pub libraries: u64,
    /// Pipelines made by linking libraries, without a compile.
    pub fast_links: u64,
    /// Fast-linked pipelines since replaced by an optimised one.
    pub optimized: u64,
    /// Pipelines compiled again with all their state baked, because they are bound often.
    pub baked: u64,
    /// Pipelines that the driver refused.
    pub failed: u64,
    /// Compiles and links now queued or running, apart from those at idle priority.
    pub pending: u64,
    /// Draws and dispatches that waited for a compile.
    pub waits: u64,
    /// The longest of those waits.
    pub longest_wait: Duration,
    /// Draws and dispatches left out.
    pub skipped_draws: u64,
    /// Draws made with a fallback.
    pub fallback_draws: u64,
}

impl fmt::Display for PipelineStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (level, counts) in
            [("modules", self.modules), ("programs", self.programs), ("pipelines", self.pipelines)]
        {
            write!(f, "{level}: {} built, {} reused; ", counts.built, counts.reused)?;
        }
        write!(
            f,
            "draws: {} waited (at most {:.1?}), {} skipped, {} fell back",
            self.waits, self.longest_wait, self.skipped_draws, self.fallback_draws
        )
    }
}

#[derive(Default)]
pub(crate) struct Counter(AtomicU64);

impl Counter {
    pub(crate) fn add(&self, amount: u64) {
        self.0.fetch_add(amount, Relaxed);
    }

    pub(crate) fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub(crate) struct Counters {
    pub(crate) built: Counter,
    pub(crate) reused: Counter,
    pub(crate) libraries: Counter,
    pub(crate) fast_links: Counter,
    pub(crate) optimized: Counter,
    pub(crate) baked: Counter,
    pub(crate) failed: Counter,
    pub(crate) skipped_draws: Counter,
    pub(crate) fallback_draws: Counter,
    waits: Counter,
    longest_wait_nanos: Counter,
}

impl Counters {
    pub(crate) fn add_wait(&self, wait: Duration) {
        self.waits.add(1);
        self.longest_wait_nanos
            .0
            .fetch_max(wait.as_nanos().try_into().unwrap_or(u64::MAX), Relaxed);
    }

    pub(crate) fn stats(&self, shaders: ShaderStats, pending: usize) -> PipelineStats {
        let mut pipelines = Counts::default();
        (pipelines.built, pipelines.reused) = (self.built.get(), self.reused.get());
        PipelineStats {
            modules: shaders.modules,
            programs: shaders.programs,
            pipelines,
            compiler_runs: shaders.compiler_runs,
            libraries: self.libraries.get(),
            fast_links: self.fast_links.get(),
            optimized: self.optimized.get(),
            baked: self.baked.get(),
            failed: self.failed.get(),
            pending: pending as u64,
            waits: self.waits.get(),
            longest_wait: Duration::from_nanos(self.longest_wait_nanos.get()),
            skipped_draws: self.skipped_draws.get(),
            fallback_draws: self.fallback_draws.get(),
        }
    }

    pub(crate) fn reset_draws(&self) {
        let Counters { waits, longest_wait_nanos, skipped_draws, fallback_draws, .. } = self;
        for counter in [waits, longest_wait_nanos, skipped_draws, fallback_draws] {
            counter.0.store(0, Relaxed);
        }
    }
}
