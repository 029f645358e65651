//! Recorders that other threads fill, and that are then appended to one list.
//!
//! A part's barriers are [deferred](crate::track) until it is appended. Several parts can share a
//! rendering scope, because Vulkan lets a scope be suspended in one command buffer and resumed in
//! the next. The list begins such a scope and ends it, and each part resumes and suspends it, so
//! loads, stores and resolves happen once. Nothing else may come between the parts.

use ash::vk::RenderingFlags as Flags;

use crate::capability::QueueKind;
use crate::error::{Error, Result};
use crate::record::commands::Commands;
use crate::record::recorder::Recorder;
use crate::record::target::RenderTarget;
use crate::track::Timing;

#[doc(hidden)]
impl Recorder {
    /// A recorder for [`append`](Self::append) or [`append_scope`](Self::append_scope). It must not
    /// be submitted.
    pub fn new_part(&self, queue: QueueKind) -> Result<Self> {
        let mut part = self.sibling(queue)?;
        part.default_y_axis = self.default_y_axis;
        part.encoder.tracker.begin_part();
        part.encoder.tracker.set_queue(queue);
        Ok(part)
    }

    /// Makes a part one stretch of a scope on `target`. Its [next pass](Self::next_pass) can only draw.
    pub fn render_part(&mut self, target: &RenderTarget<'_>) -> Result<()> {
        self.open_scope(target, Flags::RESUMING | Flags::SUSPENDING)
    }

    /// Adds a part's commands, after the barriers that they need. It is for the current queue.
    pub fn append(&mut self, mut part: Self) -> Result<()> {
        part.suspend()?;
        self.prepare_for(std::slice::from_mut(&mut part))?;
        self.outside_labels(|this| this.splice(part));
        Ok(())
    }

    /// Adds a scope on `target`, whose draws are those of `parts`. Each was given that target with
    /// [`render_part`](Self::render_part).
    pub fn append_scope(&mut self, target: &RenderTarget<'_>, mut parts: Vec<Self>) -> Result<()> {
        self.prepare_for(&mut parts)?;
        self.outside_labels(|this| {
            this.open_scope(target, Flags::SUSPENDING)?;
            let commands = &mut *this.commands;
            commands.scope.restart(&commands.encoder);
            for mut part in parts {
                // Nothing may come between two stretches, not even the end of a label.
                part.close_labels();
                part.leave_scope();
                part.scope.count = 0;
                this.splice(part);
            }
            let Commands { scope, encoder, .. } = &mut *this.commands;
            scope.attachments.flags = Flags::RESUMING;
            // SAFETY: the last part suspended this very scope.
            unsafe {
                scope.attachments.begin(&encoder.device, encoder.list.raw);
                encoder.device.raw().cmd_end_rendering(encoder.list.raw);
            }
            this.leave_scope();
            Ok(())
        })
    }

    fn outside_labels<R>(&mut self, run: impl FnOnce(&mut Self) -> R) -> R {
        let closed = self.close_labels();
        let result = run(self);
        self.reopen_labels(closed);
        result
    }

    fn open_scope(&mut self, target: &RenderTarget<'_>, flags: Flags) -> Result<()> {
        self.render(target)?;
        let Commands { scope, encoder, .. } = &mut *self.commands;
        scope.attachments.flags = flags;
        let opened = scope.want_attachments(encoder).and_then(|()| scope.open(encoder));
        opened.inspect_err(|_| self.leave_scope())
    }

    fn prepare_for(&mut self, parts: &mut [Self]) -> Result<()> {
        if parts.iter().any(|part| part.gpu != self.gpu) {
            return Err(Error::WrongDevice { object: "recorder".into() });
        }
        self.suspend()?;
        for image in parts.iter().flat_map(|part| part.encoder.tracker.first_images()) {
            self.wait_for_window(image)?;
        }
        let parts = parts.iter_mut().map(|part| &mut part.encoder.tracker);
        self.encoder.tracker.want_first_uses(parts)?;
        self.encoder.commit(Timing::Later);
        Ok(())
    }

    /// The part's last command buffer becomes the current one.
    fn splice(&mut self, mut part: Self) {
        part.close_labels();
        let Commands { binder, encoder, uniforms, bindings, .. } = &mut *part.commands;
        binder.reset();
        encoder.list.keep((uniforms.take_blocks(), bindings.take_sets()));
        let Self { commands: theirs, unsubmitted, .. } = part;
        self.stats.draws += theirs.stats.draws;
        self.stats.dispatches += theirs.stats.dispatches;
        self.scope.count += theirs.scope.count;
        self.bindings.resolved = theirs.bindings.resolved;
        self.encoder.recorded = theirs.encoder.recorded + 1;
        self.encoder.has_readback |= theirs.encoder.has_readback;
        let (list, mut tracker) = (theirs.encoder.list, theirs.encoder.tracker);
        self.encoder.tracker.follow(&mut tracker);
        self.encoder.list.append(list);
        // Buffers must know of its readers and writers until the list is in the queue.
        self.until_submitted.push(Box::new((tracker, unsubmitted)));
        self.forget_emitted();
    }
}

impl Commands {
    /// Ends rendering, even of a part, and forgets the target.
    fn leave_scope(&mut self) {
        self.scope.restart(&self.encoder);
        let old = std::mem::take(&mut self.scope);
        (self.scope.count, self.scope.extras) = (old.count, old.extras);
        self.must_track_again();
    }
}
