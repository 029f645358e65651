//! Starting a pass.

use super::attachments::Attachments;
use super::commands::Commands;
use super::pass::Pass;
use super::target::RenderTarget;
use crate::error::{CommandError, Result};

impl Commands {
    /// See [`Recorder::render`](super::Recorder::render).
    pub(super) fn begin_pass(&mut self, target: &RenderTarget<'_>) -> Result<Pass<'_>> {
        self.encoder.check_can_draw("a pass")?;
        // SAFETY: the list's pin is held, and outlives the scope.
        let attachments = unsafe { Attachments::new(self.gpu, &self.defaults, target) }?;
        let size = attachments.size;
        let interned = match &self.target {
            Some(known) if target.is_described_by(known.desc()) => None,
            _ => Some(self.defaults.pipelines.target(&target.desc())?),
        };
        self.reset_bindings();
        self.wait_for_windows(target.slots().map(|(_, texture)| texture))?;
        self.scope.request(&mut self.encoder, attachments)?;
        if let Some(interned) = interned {
            self.binder.set_target(self.target.insert(interned));
        }
        self.viewport.cover(size);
        self.viewport.set_y_axis(self.default_y_axis);
        Ok(Pass::new(self))
    }

    /// See [`Recorder::next_pass`](super::Recorder::next_pass).
    pub(super) fn continue_pass(&mut self) -> Result<Pass<'_>> {
        self.encoder.check_can_draw("a pass")?;
        if !self.scope.has_target() {
            return Err(CommandError::NoAttachment.into());
        }
        self.reset_bindings();
        self.viewport.cover(self.scope.attachments.size);
        self.viewport.set_y_axis(self.default_y_axis);
        Ok(Pass::new(self))
    }

    /// Unbinds what only draws use.
    #[inline]
    pub(super) fn reset_pass_state(&mut self) {
        self.geometry.reset();
        if self.scope.has_extras() {
            self.scope.replace_condition(&self.encoder, None);
        }
    }
}
