//! Carries out a plan on a recorder, which turns each step's transitions into one barrier call.

use kiln_vulkan::{Recorder, Transition};
use smallvec::SmallVec;

use super::callback::{Callback, Closure, Raw};
use super::failure::Failure;
use super::pass::RunningPass;
use super::raw::RawPass;
use super::resources::{PassResources, audit};
use super::target::{ClearValue, render};
use crate::declare::{Declaration, FrameNumber, NamedPass, Names};
use crate::error::{PassResult, Result};
use crate::objects::{FrameObjects, Indexes, Object};
use crate::plan::{Plan, PlannedTransition, Step};
use crate::report::{BarrierLog, Cause, Stopwatch};

/// One frame on its way into a recorder.
pub(crate) struct Recording<'a> {
    pub declaration: &'a Declaration,
    pub names: &'a Names,
    pub plan: &'a Plan,
    pub frame: FrameNumber,
    pub clears: &'a [ClearValue],
    pub objects: FrameObjects<'a>,
    pub indexes: Indexes<'a>,
    pub has_labels: bool,
    pub barriers: &'a mut BarrierLog,
    pub stopwatch: Option<&'a mut Stopwatch>,
}

impl<'a> Recording<'a> {
    /// Records every pass that was not culled. `callbacks` has one for each that was declared.
    pub(crate) fn run(mut self, callbacks: &[Callback<'_>], recorder: &mut Recorder) -> Result<()> {
        self.barriers.start(recorder);
        let recorded = self.steps(callbacks, recorder);
        self.barriers.stop(recorder);
        recorded
    }

    fn steps(&mut self, callbacks: &[Callback<'_>], recorder: &mut Recorder) -> Result<()> {
        recorder.take_touches(drop);
        if let Some(stopwatch) = &mut self.stopwatch {
            stopwatch.start(recorder)?;
        }
        let schedule = &self.plan.schedule;
        for (number, step) in schedule.steps.iter().enumerate() {
            for &pass in schedule.passes_of(step) {
                if self.has_labels {
                    recorder.begin_label(&self.names.passes[pass]);
                }
                let recorded = self.pass((number, step), pass, &callbacks[pass], recorder);
                if self.has_labels {
                    recorder.end_label();
                }
                self.barriers.attribute(recorder, Cause { step: number, pass: Some(pass) });
                recorded.map_err(|failure| failure.in_pass(self.named(pass)))?;
                audit(self.named(pass), self.plan.declared_by(pass), self.indexes, recorder)?;
            }
        }
        recorder.reset_bindings();
        Ok(())
    }

    fn pass(
        &mut self,
        (number, step): (usize, &Step),
        pass: usize,
        callback: &Callback<'_>,
        recorder: &mut Recorder,
    ) -> Result<(), Failure> {
        let passes = self.plan.schedule.passes_of(step);
        let transitions = self.plan.schedule.transitions_of(step);
        let before_the_step = Cause { step: number, pass: None };
        match *callback {
            Callback::Draw(record) => {
                let commands = if pass == passes[0] {
                    self.transition(transitions, before_the_step, recorder)?;
                    let (uses, objects) = (&self.declaration.uses, &mut self.objects);
                    render(&step.target, uses, self.clears, objects, recorder)?
                } else {
                    recorder.next_pass()?
                };
                record.call(&mut RunningPass { commands, resources: self.resources(pass) })?;
            }
            Callback::Commands(record) => {
                self.transition(transitions, before_the_step, recorder)?;
                recorder.reset_bindings();
                record.call(&mut RunningPass {
                    commands: recorder,
                    resources: self.resources(pass),
                })?;
            }
            Callback::Raw(record) => {
                let recorded = self.raw_pass(transitions, pass, record, recorder);
                self.barriers.attribute(recorder, before_the_step);
                recorded?;
            }
        }
        if passes.last() == Some(&pass) {
            recorder.suspend()?;
        }
        if let Some(stopwatch) = &mut self.stopwatch {
            stopwatch.lap(&self.names.passes[pass], recorder)?;
        }
        Ok(())
    }

    fn transition(
        &mut self,
        planned: &[PlannedTransition],
        cause: Cause,
        recorder: &mut Recorder,
    ) -> PassResult {
        for transition in planned {
            if let Some(Object::Texture(views)) = self.objects.get_mut(transition.resource) {
                views.prepare(transition.range)?;
            }
        }
        let mut transitions = SmallVec::<[_; 16]>::new();
        for planned in planned {
            let transition = match self.objects.get(planned.resource) {
                Some(Object::Texture(views)) => {
                    Transition::texture(views.prepared(planned.range), planned.access)
                }
                Some(Object::Buffer(buffer)) => Transition::buffer(buffer, planned.access),
                None => continue,
            };
            transitions.push(transition.discarding(planned.discards));
        }
        recorder.transition(&transitions)?;
        self.barriers.attribute(recorder, cause);
        Ok(())
    }

    /// The recorder cannot see the calls, so it is told that the transitions are what they do.
    fn raw_pass(
        &mut self,
        planned: &[PlannedTransition],
        pass: usize,
        record: &dyn Closure<Raw>,
        recorder: &mut Recorder,
    ) -> Result<(), Failure> {
        let (mut textures, mut buffers, mut spans) = (Vec::new(), Vec::new(), Vec::new());
        for planned in planned {
            match self.objects.get_mut(planned.resource) {
                Some(Object::Texture(views)) => {
                    textures.push((views.prepare(planned.range)?.clone(), planned));
                }
                Some(Object::Buffer(buffer)) => {
                    spans.push((planned.resource, recorder.raw_buffer(&*buffer)?));
                    buffers.push((buffer.clone(), planned));
                }
                None => {}
            }
        }
        let textures = textures.iter().map(|(texture, planned)| {
            Transition::texture(texture, planned.access).discarding(planned.discards)
        });
        let buffers = buffers.iter().map(|(it, planned)| Transition::buffer(it, planned.access));
        let mut recorded = Ok(());
        recorder.record_raw(
            &textures.chain(buffers).collect::<Vec<_>>(),
            |device, command_buffer| {
                let resources = self.resources(pass);
                recorded =
                    record.call(&mut RawPass { device, command_buffer, spans: &spans, resources });
            },
        )?;
        recorded
    }

    #[inline]
    fn named(&self, index: usize) -> NamedPass<'a> {
        NamedPass { declaration: self.declaration, names: self.names, index }
    }

    #[inline]
    fn resources(&mut self, pass: usize) -> PassResources<'_> {
        PassResources {
            pass: self.named(pass),
            declared: self.plan.declared_by(pass),
            frame: self.frame,
            objects: self.objects.reborrow(),
        }
    }
}
