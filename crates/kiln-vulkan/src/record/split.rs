//! Continuing a list in another command buffer.
//!
//! The wait for a window's image holds up a whole command buffer, so what is recorded before the
//! image's first use gets one of its own. And lavapipe crashes on too many descriptor changes in one.

use ash::vk;

use super::commands::Commands;
use crate::error::Result;
use crate::queue::CommandList;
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
            textures.into_iter().try_for_each(|it| self.wait_for_window(it.raw_image()))?;
        }
        Ok(())
    }

    pub(super) fn wait_for_window(&mut self, image: vk::Image) -> Result<()> {
        let index = self.acquires.iter().position(|&(acquired, _)| acquired == image);
        index.map_or(Ok(()), |index| self.wait_for_acquire(index))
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
        let (constants, is_part) =
            (self.constants.pushed().to_vec(), !self.scope.attachments.flags.is_empty());
        let labels = self.close_labels();
        self.scope.restart(&self.encoder);
        let mut changed = self.change_buffer(CommandList::continue_in_new_buffer);
        if is_part {
            // The next draw would put a barrier first, which nothing may between two parts of a scope.
            changed = changed.and(self.scope.open(&mut self.encoder));
        }
        self.reopen_labels(labels);
        changed?;
        // SAFETY: the list is recording, and these bytes were pushed before.
        unsafe {
            self.constants.push(self.encoder.device.raw(), self.encoder.list.raw, &constants)
        };
        Ok(())
    }

    /// Lets `change` give the list another command buffer. No rendering scope is open.
    pub(super) fn change_buffer(
        &mut self,
        change: impl FnOnce(&mut CommandList) -> Result<()>,
    ) -> Result<()> {
        let labels = self.close_labels();
        let changed = change(&mut self.encoder.list);
        self.reopen_labels(labels);
        changed?;
        (self.bindings.resolved, self.encoder.recorded) = (0, 0);
        self.forget_emitted();
        Ok(())
    }
}
