//! Carries out a plan on a recorder, step by step.

use kiln_vulkan::{QueueKind, Recorder};

use super::audit::audit;
use super::callback::Callback;
use super::failure::{Failure, Recorded};
use super::parts::{Part, PartScope, Pool, check_no_query, divide, record_on};
use super::pass_recorder::PassRecorder;
use super::queues::Queues;
use crate::declare::PassKind;
use crate::error::Result;
use crate::objects::KeptTarget;
use crate::plan::Step;
use crate::report::{BarrierLog, Cause, Reason, Stopwatch};

/// One frame on its way into a recorder.
pub(crate) struct Recording<'a> {
    pub passes: PassRecorder<'a>,
    pub targets: &'a mut Vec<Option<KeptTarget>>,
    pub barriers: &'a mut BarrierLog,
    pub stopwatch: Option<&'a mut Stopwatch>,
}

impl<'a> Recording<'a> {
    /// Records every pass that was not culled. `callbacks` has one for each that was declared.
    pub(crate) fn run(
        mut self,
        callbacks: &[Callback<'_>],
        recorder: &mut Recorder,
        pool: Option<Pool<'_>>,
    ) -> Result<()> {
        self.barriers.start(recorder);
        let recorded = self.steps(callbacks, recorder, pool);
        // Even a frame that failed may be submitted.
        let joined = recorder.join_queues();
        let step = self.passes.context.plan.schedule.steps.len().saturating_sub(1);
        self.barriers.attribute(recorder, Cause { step, reason: Reason::ForOtherQueue });
        self.barriers.stop(recorder);
        recorded.and(joined.map_err(Into::into))
    }

    fn steps(
        &mut self,
        callbacks: &[Callback<'_>],
        recorder: &mut Recorder,
        mut pool: Option<Pool<'_>>,
    ) -> Result<()> {
        let context = self.passes.context;
        // A query counts one queue's commands in one list. The plan's order is right there too.
        let may_divide = !recorder.has_open_query();
        let mut parts = match pool.is_some() && may_divide {
            true => divide(&self.passes, callbacks, self.stopwatch.is_some(), recorder)?,
            false => Vec::new(),
        }
        .into_iter();
        let mut queues = context.plan.queues.as_ref().filter(|_| may_divide).map(Queues::new);

        self.targets.resize_with(context.plan.schedule.steps.len(), || None);
        recorder.take_touches(drop);
        recorder.reserve_resources(context.declaration.resources.len());
        if let Some(queues) = &mut queues {
            queues.fork(&mut self.passes, recorder)?;
            self.barriers.attribute(recorder, Cause { step: 0, reason: Reason::ForOtherQueue });
        }
        if let Some(stopwatch) = &mut self.stopwatch {
            stopwatch.start(recorder)?;
        }
        for (number, step) in context.plan.schedule.steps.iter().enumerate() {
            let own_parts = parts.as_slice().iter().take_while(|part| part.step == number).count();
            if own_parts > 0 || queues.is_some() && step.queue == QueueKind::Compute {
                check_no_query(context, context.plan.schedule.passes_of(step)[0], recorder)?;
            }
            if let Some(queues) = &mut queues
                && queues.begin_step(recorder)?
            {
                self.barriers
                    .attribute(recorder, Cause { step: number, reason: Reason::ForOtherQueue });
                self.stopwatch.iter_mut().try_for_each(|stopwatch| stopwatch.start(recorder))?;
            }
            if let Some(pool) = pool.as_mut().filter(|_| own_parts > 0) {
                record_on(*pool, context, parts.as_mut_slice());
                let own = parts.by_ref().take(own_parts).collect();
                self.append((number, step), own, callbacks, &mut queues, recorder)?;
            } else {
                for &pass in context.plan.schedule.passes_of(step) {
                    self.pass((number, step), pass, &callbacks[pass], &mut queues, recorder)?;
                }
            }
            if let Some(queues) = &mut queues {
                queues.end_segment(&mut self.passes, recorder)?;
                self.barriers
                    .attribute(recorder, Cause { step: number, reason: Reason::ForOtherQueue });
            }
        }
        recorder.reset_bindings();
        Ok(())
    }

    #[inline]
    fn pass(
        &mut self,
        (number, step): (usize, &Step),
        pass: usize,
        callback: &Callback<'_>,
        queues: &mut Option<Queues<'_>>,
        recorder: &mut Recorder,
    ) -> Result<()> {
        let context = self.passes.context;
        if context.has_labels {
            recorder.begin_label(&context.names.passes[pass]);
        }
        let recorded = self.commands((number, step), pass, callback, recorder);
        if context.has_labels {
            recorder.end_label();
        }
        let first_barrier = self.barriers.explained();
        self.barriers.attribute(recorder, Cause { step: number, reason: Reason::In(pass) });
        recorded.map_err(|failure| failure.in_pass(context.named(pass)))?;
        let Some(queues) = queues else { return audit(context, pass, recorder, drop) };
        let mut outside = Vec::new();
        audit(context, pass, recorder, |touch| outside.push(touch))?;
        let barriers = recorder.barrier_log().get(first_barrier..).unwrap_or_default();
        queues.check(context, pass, barriers, &outside)
    }

    #[inline]
    fn commands(
        &mut self,
        (number, step): (usize, &Step),
        pass: usize,
        callback: &Callback<'_>,
        recorder: &mut Recorder,
    ) -> Recorded {
        let (context, passes) = (self.passes.context, &mut self.passes);
        let members = context.plan.schedule.passes_of(step);
        let (is_first, before) =
            (pass == members[0], Cause { step: number, reason: Reason::Before });
        if let Callback::Raw(record) = *callback {
            let recorded = passes.raw(step, pass, record, recorder);
            self.barriers.attribute(recorder, before);
            recorded?;
        } else {
            if is_first {
                passes.announce(step, recorder)?;
                self.barriers.attribute(recorder, before);
            }
            if context.declaration.passes[pass].kind == PassKind::Draw {
                for chunk in 0..callback.chunks() {
                    let commands = match is_first && chunk == 0 {
                        true => passes.render(step, &mut self.targets[number], recorder)?,
                        false => recorder.next_pass()?,
                    };
                    callback.call_draw(&mut passes.draws(pass, commands), chunk)?;
                }
            } else {
                callback.call_commands(&mut passes.commands(pass, recorder))?;
            }
        }
        if members.last() == Some(&pass) {
            recorder.suspend()?;
        }
        if let Some(stopwatch) = &mut self.stopwatch {
            stopwatch.lap(&context.names.passes[pass], Stopwatch::stamp(recorder)?);
        }
        Ok(())
    }

    /// Adds a step that was divided into `parts`.
    fn append(
        &mut self,
        (number, step): (usize, &Step),
        parts: Vec<Part<'_>>,
        callbacks: &[Callback<'_>],
        queues: &mut Option<Queues<'_>>,
        recorder: &mut Recorder,
    ) -> Result<()> {
        let context = self.passes.context;
        let cause = |reason| Cause { step: number, reason };
        let blame = |pass, error| Failure::from(error).in_pass(context.named(pass));
        let mut in_scope = Vec::new();
        for mut part in parts {
            let recording = part.finish(context, &callbacks[part.pass])?;
            let own_barriers = part.recorder.barrier_log();
            if let Some(queues) = queues {
                queues.check(context, part.pass, own_barriers, &recording.outside)?;
            }
            if let Some(stopwatch) = &mut self.stopwatch {
                stopwatch.lap(&context.names.passes[part.pass], recording.end);
            }
            if part.scope == PartScope::Shared {
                in_scope.push(part.recorder);
                continue;
            }
            let own_barriers = own_barriers.len();
            recorder.append(part.recorder).map_err(|error| blame(part.pass, error))?;
            if part.scope == PartScope::First {
                let end = recorder.barrier_log().len().saturating_sub(own_barriers);
                self.barriers.attribute_until(end, cause(Reason::Before));
            }
            self.barriers.attribute(recorder, cause(Reason::In(part.pass)));
        }
        if !in_scope.is_empty() {
            let appended =
                self.passes.with_target(step, |target| recorder.append_scope(target, in_scope));
            appended.map_err(|error| blame(context.plan.schedule.passes_of(step)[0], error))?;
            self.barriers.attribute(recorder, cause(Reason::Before));
        }
        Ok(())
    }
}
