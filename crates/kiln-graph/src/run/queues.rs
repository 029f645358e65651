//! Carries out a [`QueuePlan`], and finds the races that no plan could have seen.

use ahash::AHashMap;
use kiln_vulkan::{
    Access, Commands, QueueKind, QueuePoint, RecordedBarrier, ResourceId, Touch, Transition,
};

use super::context::FrameContext;
use super::pass_recorder::PassRecorder;
use crate::declare::{RangeExt, View};
use crate::error::{Error, PassResult, Result};
use crate::objects::Object;
use crate::plan::{PlannedTransition, QueuePlan, Segment};

pub(super) struct Queues<'a> {
    plan: &'a QueuePlan,
    /// The end of each segment so far.
    ends: Vec<QueuePoint>,
    /// What passes have done to resources that are not the frame's.
    outside: AHashMap<ResourceId, OutsideUse>,
}

#[derive(Default)]
struct OutsideUse {
    on_main: bool,
    on_compute: bool,
    is_changed: bool,
}

impl<'a> Queues<'a> {
    pub(super) fn new(plan: &'a QueuePlan) -> Self {
        Self { plan, ends: Vec::with_capacity(plan.segments.len()), outside: AHashMap::new() }
    }

    /// Records the frame's start.
    pub(super) fn fork(
        &mut self,
        passes: &mut PassRecorder<'_>,
        commands: &mut Commands,
    ) -> PassResult {
        let externals = passes.objects.externals.iter_mut();
        let shared = externals.filter(|(resource, _)| self.plan.is_shared(*resource));
        let resources = &passes.context.declaration.resources;
        // Only the resource counts here, and not the use.
        let shared =
            shared.map(|(at, it)| it.transition(resources[*at].whole(), Access::COPY_SOURCE));
        commands.fork_queues(&shared.collect::<PassResult<Vec<_>>>()?)?;
        self.end_segment(passes, commands)
    }

    /// Moves to the queue of the next step. Returns whether it began a command buffer for that.
    pub(super) fn begin_step(&mut self, commands: &mut Commands) -> PassResult<bool> {
        let [last, next] = [1, 0].map(|back| &self.plan.segments[self.ends.len() - back]);
        let is_new = last.is_awaited || last.queue != next.queue || next.waits_for.is_some();
        if is_new {
            commands.continue_on(next.queue, next.waits_for.map(|segment| self.ends[segment]))?;
        }
        Ok(is_new)
    }

    /// Leaves the other queue what it needs of the segment that has just been recorded.
    pub(super) fn end_segment(
        &mut self,
        passes: &mut PassRecorder<'_>,
        commands: &mut Commands,
    ) -> PassResult {
        let Segment { publishes, releases, .. } = &self.plan.segments[self.ends.len()];
        if !publishes.is_empty() {
            commands.publish(&transitions(passes, publishes)?)?;
        }
        if !releases.is_empty() {
            commands.release(&transitions(passes, releases)?)?;
        }
        self.ends.push(commands.queue_point());
        Ok(())
    }

    /// Checks a pass's own `barriers`, and what it touched `outside` the frame.
    pub(super) fn check(
        &mut self,
        context: &FrameContext<'_>,
        pass: usize,
        barriers: &[RecordedBarrier],
        outside: &[Touch],
    ) -> Result<()> {
        let named = context.named(pass);
        let mut changed = Vec::new();
        for recorded in barriers {
            let (before, after) = (recorded.barrier.before, recorded.barrier.after);
            let Some(id) = recorded.resource.filter(|_| before.raw_layout() != after.raw_layout())
            else {
                continue;
            };
            changed.push(id);
            for found in context.indexes.find(id, recorded.range) {
                let resource = found.resource;
                let is_at_risk = self.plan.is_shared(resource)
                    && !context.declaration.resources[resource].is_exclusive;
                let within = found
                    .covered
                    .covers(recorded.range)
                    .then(|| recorded.range.relative_to(found.covered));
                let mut uses = named.uses().filter(|it| {
                    it.resource == resource && within.is_none_or(|range| range.overlaps(it.range))
                });
                if let Some(used) =
                    uses.clone().next().filter(|_| is_at_risk && uses.all(|it| !it.effect.writes()))
                {
                    let problem = "the pass also reads it in another layout, while the other queue \
                                   may be using it; do that in a pass of its own";
                    let (resource, usage) = (named.describe_use(used), used.method());
                    return Err(Error::InvalidUse { pass: named.name(), resource, usage, problem });
                }
            }
        }
        for touch in outside {
            let used = self.outside.entry(touch.resource).or_default();
            match context.declaration.passes[pass].queue {
                QueueKind::Compute => used.on_compute = true,
                _ => used.on_main = true,
            }
            used.is_changed |= touch.writes || changed.contains(&touch.resource);
            if used.on_main && used.on_compute && used.is_changed {
                let problem = "shares a resource with a pass on the other queue, and one of them \
                               changes it; import it, and declare it in both";
                return Err(Error::InvalidPass { pass: named.name(), problem });
            }
        }
        Ok(())
    }
}

fn transitions<'t>(
    passes: &'t mut PassRecorder<'_>,
    planned: &[PlannedTransition],
) -> PassResult<Vec<Transition<'t>>> {
    for it in planned {
        if let Some(Object::Texture(views)) = passes.objects.get_mut(it.resource) {
            views.prepare(it.range, View::default())?;
        }
    }
    let objects = &passes.objects;
    let transition = |it: &PlannedTransition| {
        Some(match objects.get(it.resource)? {
            Object::Texture(views) => {
                Transition::texture(views.prepared(it.range, View::default()), it.access)
            }
            Object::Buffer(buffer) => Transition::buffer(buffer, it.access),
        })
    };
    Ok(planned.iter().filter_map(transition).collect())
}
