//! Records passes, and chunks of them, on the caller's threads.
//!
//! A step with a parallel pass is divided into *parts*: one for each pass, or for each chunk. A part
//! has a recorder of its own, which knows nothing of what precedes it, and copies of its step's
//! objects. Parts are recorded in any order and appended in the planned one, which derives the same
//! barriers as recording in that order does.

use kiln_vulkan::shader::lock::{Mutex, Rank};
use kiln_vulkan::{Recorder, Timestamp, Touch};

use super::audit::audit;
use super::callback::Callback;
use super::context::FrameContext;
use super::failure::Recorded;
use super::pass::{CommandPass, DrawPass};
use super::pass_recorder::PassRecorder;
use super::shared::SharedCallback;
use crate::declare::{PassKind, UseKind};
use crate::error::{Error, Result};
use crate::objects::{FrameObjects, Object};
use crate::report::Stopwatch;

/// Calls a function on any number of threads, and returns when they all have.
pub(crate) type Pool<'a> = &'a mut dyn FnMut(&(dyn Fn() + Sync));

pub(super) struct Part<'a> {
    pub step: usize,
    pub pass: usize,
    chunk: usize,
    pub scope: PartScope,
    /// Whether it ends with a timestamp.
    is_timed: bool,
    /// `None` for a pass that only the frame's own thread may record, when its turn comes.
    shared: Option<&'a SharedCallback<'a>>,
    objects: Vec<(usize, Object)>,
    pub recorder: Recorder,
    /// Whether the pool has been given it.
    is_begun: bool,
    outcome: Option<Result<Recording>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PartScope {
    /// It is the first of its step, and has any rendering scope to itself.
    First,
    /// Its own scope loads what the part before it stored.
    Next,
    /// All the parts of its step make one scope.
    Shared,
}

/// What a part has to tell the frame.
#[derive(Default)]
pub(super) struct Recording {
    pub end: Option<Timestamp>,
    /// What it used that is not the frame's, in a frame with two queues.
    pub outside: Vec<Touch>,
}

/// The parts of every step that has a parallel pass, in order.
pub(super) fn divide<'a>(
    passes: &PassRecorder<'_>,
    callbacks: &'a [Callback<'a>],
    is_timed: bool,
    recorder: &Recorder,
) -> Result<Vec<Part<'a>>> {
    let (schedule, mut parts) = (&passes.context.plan.schedule, Vec::new());
    let shared = |pass: usize| match &callbacks[pass] {
        Callback::Shared(shared) => Some(&**shared),
        _ => None,
    };
    for (number, step) in schedule.steps.iter().enumerate() {
        let members = schedule.passes_of(step);
        if members.iter().all(|&pass| shared(pass).is_none()) {
            continue;
        }
        let object = |resource| Some((resource, passes.objects.get(resource)?.clone()));
        let resources = schedule.transitions_of(step).chunk_by(|a, b| a.resource == b.resource);
        let objects: Vec<_> = resources.filter_map(|it| object(it[0].resource)).collect();
        let is_one_scope =
            !step.target.may_suspend && (members.len() > 1 || callbacks[members[0]].chunks() > 1);
        let mut scope = if is_one_scope { PartScope::Shared } else { PartScope::First };
        for &pass in members {
            let chunks = callbacks[pass].chunks();
            for chunk in 0..chunks {
                parts.push(Part {
                    step: number,
                    pass,
                    chunk,
                    scope,
                    is_timed: is_timed && chunk + 1 == chunks,
                    shared: shared(pass),
                    objects: objects.clone(),
                    recorder: recorder.new_part(step.queue)?,
                    is_begun: false,
                    outcome: None,
                });
                scope = if is_one_scope { scope } else { PartScope::Next };
            }
        }
    }
    Ok(parts)
}

/// Records the first of `parts`, and as many after it as may be, unless that has been done.
///
/// What traces or refers to a structure must be recorded after its build, so a build ends the run.
pub(super) fn record_on(pool: Pool<'_>, context: &FrameContext<'_>, parts: &mut [Part<'_>]) {
    let Some(first) = parts.first().filter(|first| !first.is_begun) else { return };
    let schedule = &context.plan.schedule;
    let builds = |step: &usize| {
        let mut uses = context.named(schedule.passes_of(&schedule.steps[*step])[0]).uses();
        uses.any(|used| used.kind == UseKind::Build)
    };
    let last_step = (first.step..schedule.steps.len()).find(builds).unwrap_or(usize::MAX);
    let count = parts.partition_point(|part| part.step <= last_step);
    parts[..count].iter_mut().for_each(|part| part.is_begun = true);
    let queue = Mutex::new(Rank::GraphJobs, parts[..count].iter_mut());
    let work = || {
        for part in std::iter::from_fn(|| queue.lock().next()) {
            let Some(shared) = part.shared else { continue };
            let draw = |pass: &mut DrawPass<'_>, chunk| shared.call_draw(pass, chunk);
            part.outcome = Some(part.record(context, &draw, &|pass| shared.call_commands(pass)));
        }
    };
    pool(&work);
    // A pool need not have called it at all.
    work();
}

/// A query counts the commands of one recorder on one queue.
pub(super) fn check_no_query(
    context: &FrameContext<'_>,
    pass: usize,
    recorder: &Recorder,
) -> Result<()> {
    if !recorder.has_open_query() {
        return Ok(());
    }
    let problem = "is parallel or on the compute queue, and a query reaches into or out of it; \
                   begin and end the query in one pass, or around the whole frame";
    Err(Error::InvalidPass { pass: context.named(pass).name(), problem })
}

impl Part<'_> {
    /// Records it unless the pool has, and returns what came of that.
    pub(super) fn finish(
        &mut self,
        context: &FrameContext<'_>,
        callback: &Callback<'_>,
    ) -> Result<Recording> {
        if self.shared.is_none() {
            let draw = |pass: &mut DrawPass<'_>, chunk| callback.call_draw(pass, chunk);
            return self.record(context, &draw, &|pass| callback.call_commands(pass));
        }
        self.outcome.take().unwrap_or_else(|| {
            let problem = "panicked on another thread; let the pool pass panics on";
            Err(Error::InvalidPass { pass: context.named(self.pass).name(), problem })
        })
    }

    fn record(
        &mut self,
        context: &FrameContext<'_>,
        draw: &dyn Fn(&mut DrawPass<'_>, usize) -> Recorded,
        commands: &dyn Fn(&mut CommandPass<'_>) -> Recorded,
    ) -> Result<Recording> {
        let mut recording = Recording::default();
        let recorded = self.record_commands(context, draw, commands).and_then(|()| {
            if self.is_timed {
                recording.end = Stopwatch::stamp(&mut self.recorder)?;
            }
            Ok(())
        });
        recorded.map_err(|failure| failure.in_pass(context.named(self.pass)))?;
        check_no_query(context, self.pass, &self.recorder)?;
        let has_queues = context.plan.queues.is_some();
        let outside = |touch| recording.outside.extend(has_queues.then_some(touch));
        audit(context, self.pass, &mut self.recorder, outside)?;
        Ok(recording)
    }

    fn record_commands(
        &mut self,
        context: &FrameContext<'_>,
        draw: &dyn Fn(&mut DrawPass<'_>, usize) -> Recorded,
        commands: &dyn Fn(&mut CommandPass<'_>) -> Recorded,
    ) -> Recorded {
        let Self { pass, chunk, scope, ref mut recorder, .. } = *self;
        let step = &context.plan.schedule.steps[self.step];
        let objects = FrameObjects { transients: &mut [], externals: &mut self.objects };
        let mut passes = PassRecorder { context, objects };
        recorder.replace_barrier_log(Some(Vec::new()));
        if scope != PartScope::Next {
            passes.announce(step, recorder)?;
        }
        let draws = context.declaration.passes[pass].kind == PassKind::Draw;
        if draws {
            passes.with_target(step, |target| match scope {
                PartScope::First => recorder.render(target).map(drop),
                PartScope::Next => recorder.render(&target.clone().resumed()).map(drop),
                PartScope::Shared => recorder.render_part(target),
            })?;
        }
        if context.has_labels {
            recorder.begin_label(&context.names.passes[pass]);
        }
        match draws {
            true => draw(&mut passes.draws(pass, recorder.next_pass()?), chunk)?,
            false => commands(&mut passes.commands(pass, recorder))?,
        }
        if scope != PartScope::Shared {
            recorder.suspend()?;
        }
        Ok(())
    }
}
