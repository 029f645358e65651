//! Groups passes into steps, and works out the transitions before each.

use super::cells::Cells;
use super::claims::Claims;
use super::{Outcome, Plan, PlannedTransition, Step};
use crate::declare::{Declaration, Effect, Origin, PassKind, Role, Shape, Use};
use crate::memory::Lifetime;

pub(super) fn schedule(
    graph: &Declaration,
    outcomes: Vec<Outcome>,
    passes: Vec<usize>,
    claims: Claims<'_>,
) -> Plan {
    let plan = Plan {
        outcomes,
        steps: Vec::with_capacity(passes.len()),
        passes,
        transitions: Vec::with_capacity(graph.uses.len()),
        lifetimes: vec![None; graph.resources.len()],
    };
    let is_blank = Cells::new(graph, |resource| resource.origin == Origin::Transient);
    let mut scheduler = Scheduler { graph, plan, claims, is_blank };

    let mut start = 0;
    for position in 0..scheduler.plan.passes.len() {
        let pass = scheduler.plan.passes[position];
        scheduler.claim(pass, position > start);
        let next = scheduler.plan.passes.get(position + 1);
        if !next.is_some_and(|&next| scheduler.share_a_scope(pass, next)) {
            let transitions = scheduler.flush_claims();
            let passes = start..position + 1;
            let members = &scheduler.plan.passes[passes.clone()];
            let may_suspend = members.iter().any(|&pass| graph.passes[pass].may_suspend);
            scheduler.plan.steps.push(Step { transitions, passes, may_suspend });
            start = position + 1;
        }
    }
    scheduler.plan
}

struct Scheduler<'a> {
    graph: &'a Declaration,
    plan: Plan,
    /// What the passes of the step being built need.
    claims: Claims<'a>,
    /// The cells of transients that no step has used yet.
    is_blank: Cells<bool>,
}

impl Scheduler<'_> {
    fn claim(&mut self, pass: usize, continues_scope: bool) {
        for (index, used) in self.graph.uses_of(pass) {
            let outcome = self.plan.outcomes[index];
            if outcome.happens(used) && !(continues_scope && used.role.is_attachment()) {
                let added = self.claims.add(pass, index, outcome.effect);
                debug_assert!(added.is_ok(), "the pass was checked, and admitted to the step");
            }
        }
    }

    /// Whether `next` can go on in the rendering scope of `pass`, with its transitions made before
    /// the scope begins.
    fn share_a_scope(&self, pass: usize, next: usize) -> bool {
        let (graph, outcomes) = (self.graph, &self.plan.outcomes);
        let happening = |pass| graph.uses_of(pass).filter(|&(i, used)| outcomes[i].happens(used));
        let identity = |used: &Use| (used.role, used.resource, used.part, used.effect.writes());
        let carries_on = |(index, used): (usize, &Use)| {
            matches!(outcomes[index].effect, Effect::Reads | Effect::Modifies)
                && graph.attachments_of(pass).any(|(_, old)| identity(old) == identity(used))
        };

        [pass, next].iter().all(|&pass| graph.passes[pass].kind == PassKind::Draw)
            && graph.passes[pass].is_multiview == graph.passes[next].is_multiview
            && graph.attachments_of(next).all(carries_on)
            && graph.attachments_of(pass).count() == graph.attachments_of(next).count()
            // A resolve happens when its scope ends.
            && !happening(pass).any(|(_, used)| matches!(used.role, Role::Resolve(_)))
            && happening(next).all(|(i, used)| used.role.is_attachment() || self.claims.admits(next, i))
    }

    /// Turns the claims into transitions, as few as rectangles allow, and returns their range.
    fn flush_claims(&mut self) -> std::ops::Range<usize> {
        let Plan { transitions, lifetimes, steps, .. } = &mut self.plan;
        let (start, step) = (transitions.len(), steps.len());
        for (cell, claim) in self.claims.drain() {
            let resource = &self.graph.resources[cell.resource];
            let was_blank = std::mem::take(&mut self.is_blank[cell]);
            let is_replaced = claim.replaced.contains(resource.aspects()) && !claim.is_read;
            transitions.push(PlannedTransition {
                resource: cell.resource,
                part: cell.part(),
                access: claim.access,
                discards: (was_blank || is_replaced) && matches!(resource.shape, Shape::Texture(_)),
            });
            super::join_last(transitions, start, PlannedTransition::join);
            lifetimes[cell.resource].get_or_insert(Lifetime { first: step, last: step }).last =
                step;
        }
        start..transitions.len()
    }
}

impl PlannedTransition {
    fn join(&self, next: &Self) -> Option<Self> {
        let differs_only_in_part = *self == Self { part: self.part, ..*next };
        let part = self.part.join(next.part).filter(|_| differs_only_in_part)?;
        Some(Self { part, ..*self })
    }
}
