//! Follows contents through the frame: forwards for load ops, backwards for culling and store ops.

use super::cells::{Cell, Cells};
use super::check::Site;
use crate::declare::{Aspects, Declaration, Effect, Names, Origin, Resource, Role, Use};
use crate::{Error, Result};

/// What the planner settled about one use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outcome {
    /// The declared effect, but never [`Effect::Continues`].
    pub effect: Effect,
    /// Whether a later pass, or the world outside the frame, reads what this use leaves behind.
    pub is_needed: bool,
}

impl Outcome {
    /// Whether the use happens if its pass does. A resolve that nobody reads is left out.
    pub(crate) fn happens(self, used: &Use) -> bool {
        self.is_needed || !matches!(used.role, Role::Resolve(_))
    }
}

/// Contents exist before the frame, and matter after it, only outside transients.
fn outside_the_frame(resource: &Resource) -> Aspects {
    match resource.origin {
        Origin::Transient => Aspects::empty(),
        Origin::External => resource.aspects(),
    }
}

/// Settles the effect of every use, and finds reads of what nothing wrote.
pub(super) fn settle_loads(graph: &Declaration, names: &Names) -> Result<Vec<Outcome>> {
    let mut written = Cells::new(graph, outside_the_frame);
    let mut outcomes = Vec::with_capacity(graph.uses.len());
    for pass in 0..graph.passes.len() {
        for (_, used) in graph.uses_of(pass) {
            let is_written = |cell: &Cell| written[*cell].intersects(graph.aspects_of(used));
            let effect = match used.effect {
                Effect::Continues if Cell::all_of(used).any(|c| is_written(&c)) => Effect::Modifies,
                Effect::Continues => Effect::Clears,
                effect => effect,
            };
            if effect.reads()
                && let Some(cell) = Cell::all_of(used).find(|cell| !is_written(cell))
            {
                let site = Site { graph, names, pass };
                let resource = site.resource(cell.resource, cell.part());
                return Err(Error::Unwritten { pass: site.pass(), resource, usage: used.method() });
            }
            outcomes.push(Outcome { effect, is_needed: false });
        }
        for (_, used) in graph.uses_of(pass).filter(|(_, used)| used.effect.writes()) {
            Cell::all_of(used).for_each(|cell| written[cell] |= graph.aspects_of(used));
        }
    }
    Ok(outcomes)
}

/// Returns the passes that must run, in order, and marks the writes that are needed.
pub(super) fn cull(graph: &Declaration, outcomes: &mut [Outcome]) -> Vec<usize> {
    let mut needed = Cells::new(graph, outside_the_frame);
    let mut live = Vec::with_capacity(graph.passes.len());
    for pass in (0..graph.passes.len()).rev() {
        let mut is_live = graph.passes[pass].is_kept;
        for (index, used) in graph.uses_of(pass).filter(|(_, used)| used.effect.writes()) {
            let is_needed =
                Cell::all_of(used).any(|c| needed[c].intersects(graph.aspects_of(used)));
            outcomes[index].is_needed = is_needed;
            is_live |= is_needed;
        }
        if !is_live {
            continue;
        }
        live.push(pass);
        for (_, used) in graph.uses_of(pass).filter(|&(i, _)| outcomes[i].effect.replaces()) {
            Cell::all_of(used).for_each(|cell| needed[cell] -= graph.aspects_of(used));
        }
        for (_, used) in graph.uses_of(pass).filter(|&(i, _)| outcomes[i].effect.reads()) {
            Cell::all_of(used).for_each(|cell| needed[cell] |= graph.aspects_of(used));
        }
    }
    live.reverse();
    live
}
