//! Turns a [`Declaration`] into a [`Plan`], without a GPU and in time linear in its uses.

mod barriers;
mod cells;
mod check;
mod claims;
mod contents;
mod steps;
#[cfg(test)]
mod tests;

use std::ops::Range;

use kiln_vulkan::Access;

pub(crate) use self::barriers::{PlannedBarrier, barriers};
pub(crate) use self::check::Site;
use self::claims::Claims;
pub(crate) use self::contents::Outcome;
use crate::Result;
use crate::declare::{Declaration, Names, Part};
use crate::memory::Lifetime;

/// How to run a frame.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    /// One for each declared use.
    pub outcomes: Vec<Outcome>,
    /// The passes that survive culling, in order.
    pub passes: Vec<usize>,
    pub steps: Vec<Step>,
    pub transitions: Vec<PlannedTransition>,
    /// For each resource, the steps that use it, if any does.
    pub lifetimes: Vec<Option<Lifetime>>,
}

/// One batch of transitions, then passes that need no barrier between them: one dispatch or copy
/// pass, or the draw passes of one rendering scope.
#[derive(Debug)]
pub(crate) struct Step {
    /// Its entries in [`Plan::transitions`]. No two of them overlap.
    pub transitions: Range<usize>,
    /// Its entries in [`Plan::passes`].
    pub passes: Range<usize>,
    /// Whether any of them may interrupt rendering.
    pub may_suspend: bool,
}

/// The state that part of a resource must be in for a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlannedTransition {
    pub resource: usize,
    pub part: Part,
    pub access: Access,
    /// Whether the old contents may be lost on the way.
    pub discards: bool,
}

impl Plan {
    pub(crate) fn new(graph: &Declaration, names: &Names) -> Result<Self> {
        check::resources(graph, names)?;
        let mut claims = Claims::new(graph);
        for pass in 0..graph.passes.len() {
            Site { graph, names, pass }.check(&mut claims)?;
        }
        let mut outcomes = contents::settle_loads(graph, names)?;
        let passes = contents::cull(graph, &mut outcomes);
        Ok(steps::schedule(graph, outcomes, passes, claims))
    }

    pub(crate) fn passes_of(&self, step: &Step) -> &[usize] {
        &self.passes[step.passes.clone()]
    }

    pub(crate) fn transitions_of(&self, step: &Step) -> &[PlannedTransition] {
        &self.transitions[step.transitions.clone()]
    }
}

/// Joins the last item to those before it, no further back than `start`, while `join` allows.
fn join_last<T>(items: &mut Vec<T>, start: usize, join: impl Fn(&T, &T) -> Option<T>) {
    while let [.., earlier, later] = &mut items[start..]
        && let Some(joined) = join(earlier, later)
    {
        *earlier = joined;
        items.pop();
    }
}
