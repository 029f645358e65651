//! Groups passes into steps, and works out the transitions before each.

use std::ops::Range;

use kiln_vulkan::{Access, SubresourceRange};

use super::accesses::AccessSet;
use super::contents::PlannedUse;
use super::subresource_map::SubresourceMap;
use super::target::{PlannedTarget, ScopeKey, keeps_attachments};
use crate::declare::{Declaration, Origin, PassKind, UseKind};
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
}

/// The state that part of a resource must be in for a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlannedTransition {
    pub resource: usize,
    pub range: SubresourceRange,
    pub access: Access,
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
            is_blank: SubresourceMap::new(declaration, |it| it.origin == Origin::Transient),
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
    /// The subresources of transients that no step has used yet.
    is_blank: SubresourceMap<bool>,
}

impl Scheduler<'_> {
    fn add(&mut self, pass: usize, continues_scope: bool) {
        for (index, used) in self.declaration.uses_of(pass) {
            let planned = self.planned[index];
            if planned.happens(used) && !(continues_scope && used.kind.is_attachment()) {
                let added = self.accesses.add(pass, used, planned.effect);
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
            && !happening(pass).any(|used| matches!(used.kind, UseKind::Resolve(_)))
            && happening(next).all(|it| it.kind.is_attachment() || self.accesses.admits(next, it))
    }

    /// Turns the accesses into transitions, as few as rectangles allow.
    fn end_step(&mut self, all: &[usize], passes: Range<usize>) {
        let Self { declaration, planned, schedule, accesses, is_blank } = self;
        let target = match declaration.passes[all[passes.start]].kind == PassKind::Draw {
            true => PlannedTarget::new(declaration, planned, &all[passes.clone()]),
            false => PlannedTarget::default(),
        };
        let is_resumable = target.is_resumable();
        let (start, step) = (schedule.transitions.len(), schedule.steps.len());
        accesses.drain(|resource, range, combined| {
            let declared = &declaration.resources[resource];
            let is_replaced = combined.replaced.contains(declared.aspects()) && !combined.is_read;
            let access = if is_resumable { combined.likely } else { combined.possible };
            for (range, was_blank) in is_blank.pieces(resource, range) {
                let discards = (was_blank || is_replaced) && declared.texture().is_some();
                schedule.transitions.push(PlannedTransition { resource, range, access, discards });
                join_last(&mut schedule.transitions, start);
            }
            is_blank.update(resource, range, |_| false);
            let lifetime = &mut schedule.lifetimes[resource];
            lifetime.get_or_insert(Lifetime { first: step, last: step }).last = step;
        });
        let transitions = start..schedule.transitions.len();
        schedule.steps.push(Step { transitions, passes, target });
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
