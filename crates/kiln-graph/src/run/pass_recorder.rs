//! What recording a pass takes, on whichever thread.

use kiln_vulkan::{Commands, Pass, Recorder, RenderTarget, Transition};

use super::callback::{Closure, Raw};
use super::context::FrameContext;
use super::failure::Recorded;
use super::pass::RunningPass;
use super::raw::RawPass;
use super::resources::PassResources;
use super::target::with_target;
use crate::declare::{Origin, View};
use crate::error::PassResult;
use crate::objects::{FrameObjects, KeptTarget, Object};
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
        let has_indices = self.context.slots.is_in_use();
        let mut announcer = commands.announcer()?;
        for planned in schedule.transitions_of(step) {
            let access = if has_indices { planned.in_any_stage } else { planned.access };
            match self.objects.get_mut(planned.resource) {
                Some(Object::Texture(views)) => {
                    let texture = views.prepare(planned.range, View::default())?;
                    announcer.texture(texture, access, planned.discards, is_excused)?;
                }
                Some(Object::Buffer(buffer)) => announcer.buffer(buffer, access, is_excused)?,
                None => {}
            }
        }
        Ok(())
    }

    /// Requests a step's target. One of transients alone is checked once, and `kept`.
    #[inline]
    pub(super) fn render<'r>(
        &mut self,
        step: &Step,
        kept: &mut Option<KeptTarget>,
        recorder: &'r mut Recorder,
    ) -> PassResult<Pass<'r>> {
        let clears = self.context.clears;
        match kept {
            Some(kept) if kept.clears.iter().all(|(index, value)| clears[*index] == *value) => {
                recorder.render_checked(&kept.checked)
            }
            Some(_) | None => self.render_anew(step, kept, recorder),
        }
    }

    #[inline(never)]
    fn render_anew<'r>(
        &mut self,
        step: &Step,
        kept: &mut Option<KeptTarget>,
        recorder: &'r mut Recorder,
    ) -> PassResult<Pass<'r>> {
        let (declaration, clears) = (self.context.declaration, self.context.clears);
        let origin =
            |&index: &usize| declaration.resources[declaration.uses[index].resource].origin;
        // A plan that is used once would gain nothing.
        let is_lasting = self.context.is_repeated
            && step.target.textures.iter().all(|it| origin(it) == Origin::Transient);
        self.with_target(step, |target| {
            if is_lasting && let Some(checked) = recorder.check_target(target)? {
                let clears = step.target.clears().map(|index| (index, clears[index])).collect();
                return recorder
                    .render_checked(&kept.insert(KeptTarget { checked, clears }).checked);
            }
            recorder.render(target)
        })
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
