//! What recording a pass takes, on whichever thread.

use kiln_vulkan::{Commands, Pass, Recorder, RenderTarget, Transition};

use super::callback::{Closure, Raw};
use super::context::FrameContext;
use super::failure::Recorded;
use super::pass::RunningPass;
use super::raw::RawPass;
use super::resources::PassResources;
use super::target::with_target;
use crate::declare::View;
use crate::error::PassResult;
use crate::objects::{FrameObjects, Object};
use crate::plan::Step;

pub(crate) struct PassRecorder<'a> {
    pub context: &'a FrameContext<'a>,
    pub objects: FrameObjects<'a>,
}

impl PassRecorder<'_> {
    /// Turns a step's transitions into one barrier call.
    #[inline]
    pub(super) fn announce(&mut self, step: &Step, commands: &mut Commands) -> PassResult {
        let schedule = &self.context.plan.schedule;
        // Where passes share a step, the audit must see which of them used what.
        let is_excused = schedule.passes_of(step).len() == 1;
        let mut announcer = commands.announcer()?;
        for planned in schedule.transitions_of(step) {
            let Some(object) = self.objects.get_mut(planned.resource) else { continue };
            let transition = object.transition(planned.range, planned.access)?;
            announcer.add(transition.discarding(planned.discards), is_excused)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn with_target<R>(
        &mut self,
        step: &Step,
        render: impl FnOnce(&RenderTarget<'_>) -> PassResult<R>,
    ) -> PassResult<R> {
        with_target(&step.target, self.context, &mut self.objects, render)
    }

    #[inline]
    pub(super) fn draws<'p>(
        &'p mut self,
        pass: usize,
        commands: Pass<'p>,
    ) -> RunningPass<'p, Pass<'p>> {
        RunningPass { commands, resources: self.resources(pass) }
    }

    #[inline]
    pub(super) fn commands<'p>(
        &'p mut self,
        pass: usize,
        commands: &'p mut Commands,
    ) -> RunningPass<'p, &'p mut Commands> {
        commands.reset_bindings();
        RunningPass { commands, resources: self.resources(pass) }
    }

    /// The recorder cannot see the calls, so it is told that the transitions are what they do.
    pub(super) fn raw(
        &mut self,
        step: &Step,
        pass: usize,
        record: &dyn Closure<Raw>,
        recorder: &mut Recorder,
    ) -> Recorded {
        let (mut textures, mut buffers, mut spans) = (Vec::new(), Vec::new(), Vec::new());
        for planned in self.context.plan.schedule.transitions_of(step) {
            match self.objects.get_mut(planned.resource) {
                Some(Object::Texture(views)) => {
                    textures
                        .push((views.prepare(planned.range, View::default())?.clone(), planned));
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
    fn resources(&mut self, pass: usize) -> PassResources<'_> {
        let (context, objects) = (self.context, self.objects.reborrow());
        PassResources { context, pass, declared: context.plan.declared_by(pass), objects }
    }
}
