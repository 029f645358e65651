//! Continuing a list in another command buffer.
//!
//! The wait for a window's image holds up a whole command buffer, so what is recorded before the
//! image's first use gets one of its own. And lavapipe crashes on too many descriptor changes in one.

use super::commands::Commands;
use crate::error::Result;
use crate::resource::Texture;

impl Commands {
    /// Call it before emitting anything for a draw or dispatch.
    #[inline]
    pub(super) fn split_if_due(&mut self) -> Result<()> {
        if self.bindings.resolved < self.bindings_per_buffer { Ok(()) } else { self.split() }
    }

    /// Call it before any command that uses `textures`, which may be a window's.
    #[inline]
    pub(super) fn wait_for_windows<'a>(
        &mut self,
        textures: impl IntoIterator<Item = &'a Texture>,
    ) -> Result<()> {
        if !self.acquires.is_empty() {
            for texture in textures {
                let is_its = |(image, _): &(_, _)| *image == texture.raw_image();
                if let Some(index) = self.acquires.iter().position(is_its) {
                    self.wait_for_acquire(index)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn wait_for_acquire(&mut self, index: usize) -> Result<()> {
        self.suspend()?;
        if self.encoder.recorded > 0 {
            self.split()?;
        }
        self.encoder.list.wait_for(self.acquires.remove(index).1);
        Ok(())
    }

    #[cold]
    fn split(&mut self) -> Result<()> {
        self.scope.restart(&self.encoder);
        self.outside_labels(|this| this.encoder.list.continue_in_new_buffer())?;
        (self.bindings.resolved, self.encoder.recorded) = (0, 0);
        let constants = self.constants.pushed().to_vec();
        self.forget_emitted();
        // SAFETY: the list is recording, and these bytes were pushed before.
        unsafe {
            self.constants.push(self.encoder.device.raw(), self.encoder.list.raw, &constants)
        };
        Ok(())
    }
}
