//! A frame in numbers.

use kiln_vulkan::CommandStats;

use crate::declare::Declaration;
use crate::memory::Placement;
use crate::plan::Plan;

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
    pub(crate) fn count_frame(
        &mut self,
        graph: &Declaration,
        plan: &Plan,
        placement: Option<&Placement>,
        [before, after]: [CommandStats; 2],
    ) {
        *self = Self {
            passes: plan.passes.len() as u64,
            culled_passes: (graph.passes.len() - plan.passes.len()) as u64,
            scopes: after.scopes - before.scopes,
            barriers: after.barriers - before.barriers,
            transient_bytes: placement.map_or(0, Placement::bytes),
            transient_peak_live_bytes: placement.map_or(0, |it| it.peak_live_bytes),
            transient_unaliased_bytes: placement.map_or(0, |it| it.unaliased_bytes),
            plans: self.plans,
        };
    }
}
