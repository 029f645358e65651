//! One command list, from its first command to its submission.

use std::any::Any;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use ash::vk;

use super::commands::Commands;
use super::pass::Pass;
use super::query_pool::QueryPools;
use super::target::RenderTarget;
use crate::access::Access;
use crate::bind::BindDefaults;
use crate::capability::QueueKind;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::queue::{Semaphores, Submission, Unsubmitted};
use crate::resource::Texture;
use crate::track::ResourceUse;
use crate::transfer::{QueueUser, Ticket};

/// Records commands on one thread, and is the render-target state machine.
///
/// It dereferences to [`Commands`]. Dropping it abandons what it holds. Until it is submitted or
/// dropped, nothing that is dropped meanwhile can be freed, so do not keep one across frames.
#[must_use = "nothing happens until a recorder is submitted"]
pub struct Recorder {
    pub(super) commands: Box<Commands>,
    pub(super) presentations: Vec<Presentation>,
    pub(super) unsubmitted: Unsubmitted,
    /// What appended recorders need kept until the list is in the queue.
    pub(super) until_submitted: Vec<Box<dyn Any + Send>>,
    user: Arc<QueueUser>,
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
    pub(crate) fn new(
        context: &Arc<Context>,
        defaults: &Arc<BindDefaults>,
        query_pools: &Arc<QueryPools>,
        user: &Arc<QueueUser>,
        queue: QueueKind,
    ) -> Result<Self> {
        let (list, unsubmitted) = context.transfers.queue.begin_recording_on(queue)?;
        let commands = Box::new(Commands::new(context, defaults, query_pools, list));
        let (presentations, until_submitted) = Default::default();
        Ok(Self { commands, presentations, unsubmitted, until_submitted, user: Arc::clone(user) })
    }

    /// Another recorder of the same GPU, to be appended to this one.
    pub(super) fn sibling(&self, queue: QueueKind) -> Result<Self> {
        Self::new(&self.context, &self.defaults, &self.query_pools, &self.user, queue)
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
        self.commands.begin_pass(target)
    }

    /// Returns another pass on the current target, which carries on from what the last one drew.
    pub fn next_pass(&mut self) -> Result<Pass<'_>> {
        self.commands.continue_pass()
    }

    /// Sends the commands to the GPU, after every upload so far, and presents what was acquired.
    ///
    /// On a transfer queue, the upload of a new resource that nothing has used may finish later.
    pub fn submit(self) -> Result<Ticket> {
        let (user, ticket) = (Arc::clone(&self.user), self.ticket());
        Self::submit_all(&user, [self]).map(|()| ticket)
    }

    /// Makes all of this recorder's commands, but not the uploads before them, wait for `semaphore`.
    ///
    /// A timeline semaphore is waited for until it reaches `value`, which a binary one ignores.
    ///
    /// # Safety
    /// The semaphore is this device's, lives until the submission has finished, and will be
    /// signalled. If it is binary, or the recorder presents, that signal is submitted first.
    pub unsafe fn wait_semaphore(&mut self, semaphore: vk::Semaphore, value: u64) {
        self.encoder.list.wait_at_start(semaphore, value);
    }

    /// Signals `semaphore` once all of this recorder's commands have finished.
    ///
    /// A timeline semaphore is set to `value`, which a binary one ignores. A recorder that is
    /// dropped signals nothing.
    ///
    /// # Safety
    /// The semaphore is this device's, and lives until the submission has finished. When that
    /// signals it, a binary one is unsignalled and a timeline is below `value`.
    pub unsafe fn signal_semaphore(&mut self, semaphore: vk::Semaphore, value: u64) {
        self.encoder.list.signal_at_end(semaphore, value);
    }

    pub(crate) fn submit_all(
        user: &Arc<QueueUser>,
        recorders: impl IntoIterator<Item = Self>,
    ) -> Result<()> {
        let _span = tracing::trace_span!("submit").entered();
        let (mut lists, mut until_submitted, mut presentations) =
            (Vec::new(), Vec::new(), Vec::new());
        for mut recorder in recorders {
            if !Arc::ptr_eq(&recorder.user, user) {
                return Err(Error::WrongDevice { object: "recorder".into() });
            }
            recorder.copy_stand_ins()?;
            recorder.commands.end()?;
            lists.push(recorder.commands.encoder.list);
            // Buffers must know of these readers and writers until the lists are in the queue.
            until_submitted.push((
                recorder.commands.encoder.tracker,
                recorder.unsubmitted,
                recorder.until_submitted,
            ));
            presentations.append(&mut recorder.presentations);
        }
        // SAFETY: each list was just ended.
        unsafe { user.0.submit(lists, Semaphores::new()) }?;
        drop(until_submitted);
        // One window's failure must not keep the others from being shown.
        presentations.into_iter().map(|it| (it.present)()).fold(Ok(()), Result::and)
    }

    pub(crate) fn submission(&self) -> Arc<Submission> {
        Arc::clone(&self.encoder.list.submission)
    }

    /// Lets this recorder use a swapchain's image, and returns the texture to draw to.
    pub(crate) fn present_after_submit(&mut self, presentation: Presentation) -> Result<Texture> {
        // SAFETY: the list's pin is held, and outlives the tracker.
        let view = unsafe { presentation.image.0.pinned(self.gpu) }?;
        self.encoder.tracker.acquire(&ResourceUse::view(view, Access::COLOR_ATTACHMENT))?;
        self.acquires.push((view.image.raw, presentation.acquired));
        self.encoder.list.signal_drawn(presentation.drawn);
        let texture = presentation.stand_in.as_ref().unwrap_or(&presentation.image).clone();
        self.presentations.push(presentation);
        Ok(texture)
    }

    fn copy_stand_ins(&mut self) -> Result<()> {
        let commands = &mut *self.commands;
        for Presentation { image, stand_in, .. } in &self.presentations {
            let Some(stand_in) = stand_in else { continue };
            commands.wait_for_windows([image])?;
            commands.suspend()?;
            // SAFETY: the list's pin is held, and outlives the tracker.
            let [from, to] = [stand_in, image].map(|it| unsafe { it.0.pinned(commands.gpu) });
            commands.encoder.copy_image(from?, to?)?;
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
