//! Groups passes into steps, and works out the transitions before each.

use std::ops::Range;

use kiln_vulkan::{Access, QueueKind, SubresourceRange};

use super::accesses::AccessSet;
use super::contents::PlannedUse;
use super::subresource_map::SubresourceMap;
use super::target::{PlannedTarget, ScopeKey, keeps_attachments};
use crate::declare::{Declaration, Effect, Origin, PassKind};
use crate::memory::Lifetime;

/// The passes that run, grouped into steps.
#[derive(Debug, Default)]
pub(crate) struct Schedule {
    /// In the order that they run.
    pub passes: Vec<usize>,
    pub steps: Vec<Step>,
    pub transitions: Vec<PlannedTransition>,
    /// For each resource, the steps that use it, if any does.
    pub lifetimes: Vec<Option<Lifetime>>,
}

/// One batch of transitions, then passes that need no barrier between them: the draw passes of
/// one rendering scope, or one pass of another kind.
#[derive(Debug)]
pub(crate) struct Step {
    /// Its entries in [`Schedule::transitions`]. No two of them overlap.
    transitions: Range<usize>,
    /// Its entries in [`Schedule::passes`].
    passes: Range<usize>,
    /// It has no attachments unless the step draws.
    pub target: PlannedTarget,
    pub queue: QueueKind,
}

/// The state that part of a resource must be in for a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlannedTransition {
    pub resource: usize,
    pub range: SubresourceRange,
    pub access: Access,
    /// For a graph whose passes reach resources by index.
    pub in_any_stage: Access,
    /// Whether the old contents may be lost on the way.
    pub discards: bool,
}

impl Schedule {
    pub(super) fn new(
        declaration: &Declaration,
        planned: &[PlannedUse],
        passes: Vec<usize>,
    ) -> Self {
        let mut scheduler = Scheduler {
            declaration,
            planned,
            schedule: Self {
                passes: Vec::new(),
                steps: Vec::with_capacity(passes.len()),
                transitions: Vec::with_capacity(declaration.uses.len()),
                lifetimes: vec![None; declaration.resources.len()],
            },
            accesses: AccessSet::new(declaration),
            is_used: SubresourceMap::new(declaration, |_| false),
        };
        let mut start = 0;
        for (position, &pass) in passes.iter().enumerate() {
            scheduler.add(pass, position > start);
            if !passes.get(position + 1).is_some_and(|&next| scheduler.share_a_scope(pass, next)) {
                scheduler.end_step(&passes, start..position + 1);
                start = position + 1;
            }
        }
        Self { passes, ..scheduler.schedule }
    }

    #[inline]
    pub(crate) fn passes_of(&self, step: &Step) -> &[usize] {
        &self.passes[step.passes.clone()]
    }

    #[inline]
    pub(crate) fn transitions_of(&self, step: &Step) -> &[PlannedTransition] {
        &self.transitions[step.transitions.clone()]
    }
}

struct Scheduler<'a> {
    declaration: &'a Declaration,
    planned: &'a [PlannedUse],
    schedule: Schedule,
    /// Those of the step being built.
    accesses: AccessSet<'a>,
    /// Of each subresource, in the steps so far.
    is_used: SubresourceMap<bool>,
}

impl Scheduler<'_> {
    fn add(&mut self, pass: usize, continues_scope: bool) {
        for (index, used) in self.declaration.uses_of(pass) {
            let planned = self.planned[index];
            if planned.happens(used) {
                // The scope's first pass has settled what becomes of the attachments' old contents.
                let is_loaded = continues_scope && used.kind.is_attachment();
                let effect = if is_loaded { Effect::Writes } else { planned.effect };
                let added = self.accesses.add(pass, used, effect);
                debug_assert!(added.is_ok(), "the pass was checked, and admitted to the step");
            }
        }
    }

    /// Whether `next` can go on in the rendering scope of `pass`, with its transitions made before
    /// the scope begins.
    fn share_a_scope(&self, pass: usize, next: usize) -> bool {
        let Self { declaration, planned, .. } = *self;
        let happening = |pass| {
            let uses = declaration.uses_of(pass);
            uses.filter_map(|(index, used)| planned[index].happens(used).then_some(used))
        };
        keeps_attachments(declaration, planned, next)
            && ScopeKey::of(declaration, next).is_some_and(|key| Some(key) == ScopeKey::of(declaration, pass))
            // A resolve happens when its scope ends.
            && !happening(pass).any(|used| used.kind.is_resolve())
            && happening(next).all(|it| it.kind.is_attachment() || self.accesses.admits(next, it))
    }

    /// Turns the accesses into transitions, as few as rectangles allow.
    fn end_step(&mut self, all: &[usize], passes: Range<usize>) {
        let Self { declaration, planned, schedule, accesses, is_used } = self;
        let (members, kind) = (&all[passes.clone()], declaration.passes[all[passes.start]].kind);
        let target = match kind == PassKind::Draw {
            true => PlannedTarget::new(declaration, planned, members),
            false => PlannedTarget::default(),
        };
        if !target.is_resumable() {
            for &pass in members {
                let reads = declaration.uses_of(pass).filter(|(_, used)| !used.effect.writes());
                reads.for_each(|(_, used)| accesses.widen(pass, used));
            }
        }
        let (start, step) = (schedule.transitions.len(), schedule.steps.len());
        accesses.drain(|resource, range, combined| {
            let (declared, access) = (&declaration.resources[resource], combined.access);
            let is_replaced = !combined.is_read && combined.replaced.contains(declared.aspects());
            for (range, was_used) in is_used.pieces(resource, range) {
                let was_blank = !was_used && declared.origin == Origin::Transient;
                let discards = (was_blank || is_replaced) && declared.texture().is_some();
                schedule.transitions.push(PlannedTransition {
                    resource,
                    range,
                    access,
                    in_any_stage: combined.in_any_stage,
                    discards,
                });
                join_last(&mut schedule.transitions, start);
            }
            is_used.update(resource, range, |_| true);
            let lifetime = &mut schedule.lifetimes[resource];
            lifetime.get_or_insert(Lifetime { first: step, last: step }).last = step;
        });
        let transitions = start..schedule.transitions.len();
        let queue = declaration.passes[members[0]].queue;
        schedule.steps.push(Step { transitions, passes, target, queue });
    }
}

/// Joins the last transition to those before it, no further back than `start`.
fn join_last(transitions: &mut Vec<PlannedTransition>, start: usize) {
    while let [.., earlier, later] = &mut transitions[start..]
        && *earlier == (PlannedTransition { range: earlier.range, ..*later })
        && let Some(joined) = earlier.range.join(later.range)
    {
        earlier.range = joined;
        transitions.pop();
    }
}
