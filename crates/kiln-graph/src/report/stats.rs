//! A frame in numbers.

use kiln_vulkan::CommandStats;

use crate::cache::CachedPlan;
use crate::memory::HeapLayout;

/// What the last frame came to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphStats {
    /// Passes that ran.
    pub passes: u64,
    /// Passes that did not, because nothing read what they write.
    pub culled_passes: u64,
    /// Times that rendering began or resumed.
    pub scopes: u64,
    /// Image, buffer and memory barriers. One Vulkan call may hold many.
    pub barriers: u64,
    /// The memory that transients take.
    pub transient_bytes: u64,
    /// The most that is live at once, which no placement can beat.
    pub transient_peak_live_bytes: u64,
    /// What transients would take if none shared memory.
    pub transient_unaliased_bytes: u64,
    /// How many of all frames so far had to be planned.
    pub plans: u64,
}

impl GraphStats {
    pub(crate) fn count_frame(&mut self, cached: &CachedPlan, [before, after]: [CommandStats; 2]) {
        let passes = cached.plan.schedule.passes.len();
        let layout = cached.layout.as_ref().map(|layout| &layout.heaps);
        *self = Self {
            passes: passes as u64,
            culled_passes: (cached.declaration.passes.len() - passes) as u64,
            scopes: after.scopes - before.scopes,
            barriers: after.barriers - before.barriers,
            transient_bytes: layout.map_or(0, HeapLayout::bytes),
            transient_peak_live_bytes: layout.map_or(0, |it| it.peak_live_bytes),
            transient_unaliased_bytes: layout.map_or(0, |it| it.unaliased_bytes),
            plans: self.plans,
        };
    }
}
