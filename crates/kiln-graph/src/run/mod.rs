//! Carries out a plan on a recorder, which turns each step's transitions into one barrier call.

mod declared;
mod pass;
mod target;

use kiln_vulkan::{Recorder, Transition};
use smallvec::SmallVec;

pub(crate) use self::declared::Declared;
pub use self::pass::{BufferArg, CommandPass, DrawPass, RunningPass, TextureArg};
use crate::declare::{Declaration, Names};
use crate::frame::FrameNumber;
use crate::objects::{Object, Objects};
use crate::plan::{Plan, Site, Step};
use crate::report::Stopwatch;
use crate::{Error, PassResult, Result};

/// A pass's closure.
pub(crate) enum Body<'a> {
    Draw(Box<dyn FnOnce(&mut DrawPass<'_>) -> PassResult + 'a>),
    Commands(Box<dyn FnOnce(&mut CommandPass<'_>) -> PassResult + 'a>),
}

pub(crate) struct Run<'a> {
    pub graph: &'a Declaration,
    pub names: &'a Names,
    pub plan: &'a Plan,
    pub frame: FrameNumber,
    pub clears: &'a [[f32; 4]],
    pub objects: &'a mut Objects,
    pub stopwatch: Option<&'a mut Stopwatch>,
}

impl Run<'_> {
    /// Records every pass that was not culled. `bodies` has one for each that was declared.
    pub(crate) fn all(mut self, bodies: Vec<Body<'_>>, recorder: &mut Recorder) -> Result<()> {
        // What came before the frame is neither audited nor timed.
        recorder.suspend()?;
        recorder.take_touches(drop);
        if let Some(stopwatch) = &mut self.stopwatch {
            stopwatch.start(recorder)?;
        }
        let mut bodies = bodies.into_iter().enumerate();
        for step in &self.plan.steps {
            for &pass in self.plan.passes_of(step) {
                let Some((_, body)) = bodies.find(|&(index, _)| index == pass) else { break };
                let name = &self.names.passes[pass];
                recorder.begin_label(name);
                let recorded = self.record(step, pass, body, recorder);
                recorder.end_label();
                recorded.map_err(|cause| Error::in_pass(name, cause))?;
                self.declared(pass).audit(recorder)?;
            }
        }
        recorder.reset_bindings();
        Ok(())
    }

    fn record(
        &mut self,
        step: &Step,
        pass: usize,
        body: Body<'_>,
        recorder: &mut Recorder,
    ) -> PassResult {
        let passes = self.plan.passes_of(step);
        let is_first = pass == passes[0];
        if is_first {
            self.transition(step, recorder)?;
        }
        match body {
            Body::Draw(record) => {
                let commands = if is_first {
                    self.prepare_target(passes)?;
                    recorder.render(&self.target(step))?
                } else {
                    recorder.render(&self.target(step).resumed())?
                };
                record(&mut RunningPass { commands, declared: self.declared(pass) })?;
            }
            Body::Commands(record) => {
                recorder.reset_bindings();
                record(&mut RunningPass { commands: recorder, declared: self.declared(pass) })?;
            }
        }
        if passes.last() == Some(&pass) {
            recorder.suspend()?;
        }
        match &mut self.stopwatch {
            Some(stopwatch) => stopwatch.lap(&self.names.passes[pass], recorder),
            None => Ok(()),
        }
    }

    fn transition(&mut self, step: &Step, recorder: &mut Recorder) -> PassResult {
        let planned = self.plan.transitions_of(step);
        for transition in planned {
            if let Some(Object::Texture(views)) = self.objects.get_mut(transition.resource) {
                views.prepare(transition.part)?;
            }
        }
        let mut transitions = SmallVec::<[_; 16]>::new();
        for planned in planned {
            let Some(object) = self.objects.get(planned.resource) else { continue };
            let transition = match object {
                Object::Texture(views) => {
                    Transition::texture(views.plain(planned.part), planned.access)
                }
                Object::Buffer(buffer) => Transition::buffer(buffer, planned.access),
            };
            transitions.push(transition.discarding(planned.discards));
        }
        recorder.transition(&transitions)
    }

    fn declared(&mut self, pass: usize) -> Declared<'_> {
        let site = Site { graph: self.graph, names: self.names, pass };
        Declared { site, frame: self.frame, objects: self.objects }
    }
}
