//! One command list, from its first command to its submission.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use ash::vk;

use super::attachments::Attachments;
use super::commands::Commands;
use super::pass::Pass;
use super::target::RenderTarget;
use crate::access::Access;
use crate::cache::epoch::Pinned;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::pipeline::PipelineCache;
use crate::queue::{Semaphores, Submission, Unsubmitted};
use crate::resource::Texture;
use crate::track::ResourceUse;
use crate::transfer::Ticket;

/// Records commands on one thread, and is the render-target state machine.
///
/// It dereferences to [`Commands`]. Dropping it abandons what it holds. Until it is submitted or
/// dropped, nothing that is dropped meanwhile can be freed, so do not keep one across frames.
#[must_use = "nothing happens until a recorder is submitted"]
pub struct Recorder {
    commands: Box<Commands>,
}

/// What a recorder owes to the rest of the GPU.
pub(super) struct Duties {
    _unsubmitted: Unsubmitted,
    presentations: Vec<Presentation>,
}

/// A swapchain's image, from its acquire to its present.
pub(crate) struct Presentation {
    pub(crate) image: Texture,
    /// Drawn to in the image's place, and copied to it at the end.
    pub(crate) stand_in: Option<Texture>,
    /// The submission waits for this, and signals `drawn`.
    pub(crate) acquired: vk::Semaphore,
    pub(crate) drawn: vk::Semaphore,
    /// Called after the submission. If there is none, it is dropped uncalled.
    pub(crate) present: Box<dyn FnOnce() -> Result<()> + Send>,
}

impl Recorder {
    pub(crate) fn new(context: &Arc<Context>, pipelines: &PipelineCache) -> Result<Self> {
        let (list, unsubmitted) = context.queue.begin_recording()?;
        let duties = Duties { _unsubmitted: unsubmitted, presentations: Vec::new() };
        Ok(Self { commands: Box::new(Commands::new(context, pipelines, list, duties)) })
    }

    /// Requests a target, and returns the pass that draws to it.
    ///
    /// Rendering begins at the first draw. A requested clear happens even if nothing is drawn.
    /// The pass starts with nothing bound, and with the whole target as viewport and scissor.
    ///
    /// The pass borrows the recorder, so it cannot be used once the target has changed:
    ///
    /// ```compile_fail,E0499
    /// # use kiln_vulkan::prelude::*;
    /// fn stale(recorder: &mut Recorder, shadow: &RenderTarget, scene: &RenderTarget) {
    ///     let mut first = recorder.render(shadow).unwrap();
    ///     let _second = recorder.render(scene).unwrap();
    ///     first.draw(0..3, 0..1).unwrap();
    /// }
    /// ```
    pub fn render(&mut self, target: &RenderTarget<'_>) -> Result<Pass<'_>> {
        let commands = &mut *self.commands;
        // SAFETY: the list's pin is held, and outlives the scope.
        let attachments = unsafe { Attachments::new(&commands.context, target) }?;
        let (desc, size) = (target.desc(), attachments.size);
        let interned = match &commands.target {
            Some(known) if *known.desc() == desc => None,
            _ => Some(commands.pipelines.target(&desc)?),
        };
        commands.reset_bindings();
        commands.scope.request(&mut commands.encoder, attachments)?;
        if let Some(interned) = interned {
            commands.binder.set_target(commands.target.insert(interned));
        }
        commands.viewport.cover(size);
        Ok(Pass::new(commands))
    }

    /// Sends the commands to the GPU, after every upload so far, and presents what was acquired.
    pub fn submit(self) -> Result<Ticket> {
        let (context, ticket) = (Arc::clone(&self.context), self.ticket());
        Self::submit_all(&context, [self]).map(|()| ticket)
    }

    pub(crate) fn submit_all(
        context: &Context,
        recorders: impl IntoIterator<Item = Self>,
    ) -> Result<()> {
        let _span = tracing::trace_span!("submit").entered();
        let (mut lists, mut trackers, mut duties) = (Vec::new(), Vec::new(), Vec::new());
        for Self { mut commands } in recorders {
            if !std::ptr::eq(&*commands.context, context) {
                return Err(Error::WrongDevice { object: "recorder".into() });
            }
            commands.copy_stand_ins()?;
            commands.end()?;
            lists.push(commands.encoder.list);
            // Buffers must know of these writers until the lists are in the queue.
            trackers.push(commands.encoder.tracker);
            duties.push(commands.duties);
        }
        let mut semaphores = Semaphores::default();
        for presentation in duties.iter().flat_map(|duties| &duties.presentations) {
            semaphores.waits.push(presentation.acquired);
            semaphores.signals.push(presentation.drawn);
        }
        context.submit(lists, &semaphores)?;
        let presentations = duties.into_iter().flat_map(|duties| duties.presentations);
        // One window's failure must not keep the others from being shown.
        presentations.map(|presentation| (presentation.present)()).fold(Ok(()), Result::and)
    }

    pub(crate) fn submission(&self) -> Arc<Submission> {
        Arc::clone(&self.encoder.list.submission)
    }

    /// Lets this recorder use a swapchain's image, and returns the texture to draw to.
    pub(crate) fn present_after_submit(&mut self, presentation: Presentation) -> Result<Texture> {
        // SAFETY: the list's pin is held, and outlives the tracker.
        let view = unsafe { Pinned::new(presentation.image.0.on(&self.context)?) };
        self.encoder.tracker.acquire(&ResourceUse::view(view, Access::COLOR_ATTACHMENT))?;
        let texture = presentation.stand_in.as_ref().unwrap_or(&presentation.image).clone();
        self.duties.presentations.push(presentation);
        Ok(texture)
    }
}

impl Commands {
    fn copy_stand_ins(&mut self) -> Result<()> {
        self.suspend()?;
        for Presentation { image, stand_in, .. } in &self.duties.presentations {
            if let Some(stand_in) = stand_in {
                self.encoder.copy_image(&stand_in.0.state, &image.0.state)?;
            }
        }
        Ok(())
    }
}

impl Deref for Recorder {
    type Target = Commands;

    #[inline]
    fn deref(&self) -> &Commands {
        &self.commands
    }
}

impl DerefMut for Recorder {
    #[inline]
    fn deref_mut(&mut self) -> &mut Commands {
        &mut self.commands
    }
}

impl fmt::Debug for Recorder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Recorder").field(&self.stats()).finish()
    }
}
