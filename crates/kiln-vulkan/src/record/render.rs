//! Starting a pass.

use super::attachments::Attachments;
use super::commands::Commands;
use super::pass::Pass;
use super::target::RenderTarget;
use crate::error::{CommandError, Result};

impl Commands {
    /// See [`Recorder::render`](super::Recorder::render).
    pub(super) fn begin_pass(&mut self, target: &RenderTarget<'_>) -> Result<Pass<'_>> {
        // SAFETY: the list's pin is held, and outlives the scope.
        let attachments = unsafe { Attachments::new(self.gpu, &self.defaults, target) }?;
        let (desc, size) = (target.desc(), attachments.size);
        let interned = match &self.target {
            Some(known) if *known.desc() == desc => None,
            _ => Some(self.defaults.pipelines.target(&desc)?),
        };
        self.reset_bindings();
        self.wait_for_windows(target.slots().map(|(_, texture)| texture))?;
        self.scope.request(&mut self.encoder, attachments)?;
        if let Some(interned) = interned {
            self.binder.set_target(self.target.insert(interned));
        }
        self.viewport.cover(size);
        Ok(Pass::new(self))
    }

    /// See [`Recorder::next_pass`](super::Recorder::next_pass).
    pub(super) fn continue_pass(&mut self) -> Result<Pass<'_>> {
        if !self.scope.has_target() {
            return Err(CommandError::NoAttachment.into());
        }
        self.reset_bindings();
        self.viewport.cover(self.scope.attachments.size);
        Ok(Pass::new(self))
    }

    /// Unbinds what only draws use.
    #[inline]
    pub(super) fn reset_pass_state(&mut self) {
        self.geometry.reset();
    }
}
