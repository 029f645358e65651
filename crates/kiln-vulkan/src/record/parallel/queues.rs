//! Sending some of a list's commands to the compute queue.
//!
//! The list stays one list, with one ticket: the compute queue's first commands wait for the fork,
//! and the main queue's last wait for the compute queue. [Tracking](crate::track) says what the
//! caller must do in between.

use crate::capability::QueueKind;
use crate::error::Result;
use crate::record::commands::Commands;
use crate::resource::{Texture, Transition};
use crate::track::{QueuePoint, ResourceUse, Timing, is_exclusive};

#[doc(hidden)]
impl Commands {
    /// Whether the current queue can take a [`timestamp`](Self::timestamp).
    pub fn queue_has_timestamps(&self) -> bool {
        self.encoder.device.has_timestamps_on(self.encoder.list.queue())
    }

    /// Allows [`continue_on`](Self::continue_on), until [`join_queues`](Self::join_queues).
    /// `shared` has all that the compute queue will use.
    pub fn fork_queues(&mut self, shared: &[Transition<'_>]) -> Result<()> {
        self.suspend()?;
        let shared: Vec<_> = shared.iter().map(|it| self.pin(it)).collect::<Result<_>>()?;
        self.encoder.tracker.fork(&shared)?;
        self.encoder.commit(Timing::Later);
        Ok(())
    }

    /// The end of the current command buffer. Follow this with [`continue_on`](Self::continue_on).
    pub fn queue_point(&self) -> QueuePoint {
        QueuePoint(self.encoder.list.part())
    }

    /// Sends later commands to `queue`, where they wait for `after` on the other queue.
    pub fn continue_on(&mut self, queue: QueueKind, after: Option<QueuePoint>) -> Result<()> {
        self.flush_barriers()?;
        let after = after.map(|point| point.0);
        self.change_buffer(|list| list.continue_on(queue, after))?;
        let encoder = &mut self.encoder;
        encoder.tracker.enter(queue, encoder.list.part(), after);
        // SAFETY: the command buffer is new.
        unsafe { encoder.tracker.emit_transfers(&encoder.device, encoder.list.raw, queue) };
        Ok(())
    }

    /// Leaves what this queue has written ready for these reads on either queue.
    pub fn publish(&mut self, reads: &[Transition<'_>]) -> Result<()> {
        self.suspend()?;
        for read in reads {
            let read = self.pin(read)?;
            if read.is_tracked() {
                self.encoder.tracker.publish(&read)?;
            }
        }
        self.flush_barriers()
    }

    /// Gives [exclusive](Texture::is_exclusive) textures to the other queue, which has them once it
    /// waits for this command buffer.
    pub fn release(&mut self, textures: &[Transition<'_>]) -> Result<()> {
        self.wait_for_windows(textures.iter().filter_map(|it| it.as_texture()))?;
        self.flush_barriers()?;
        let released = textures.iter().try_for_each(|it| {
            let used = self.pin(it)?;
            self.encoder.tracker.release(&used, self.encoder.list.part())
        });
        self.emit_releases();
        released
    }

    /// Returns to the main queue, after all that the compute queue was given.
    pub fn join_queues(&mut self) -> Result<()> {
        if !self.encoder.tracker.is_forked() {
            return Ok(());
        }
        let unacquired = self.encoder.tracker.last_release_to_compute();
        if unacquired.is_some() || self.encoder.tracker.compute_queue_owns_any() {
            if unacquired.is_some() || self.encoder.list.queue() == QueueKind::Main {
                self.continue_on(QueueKind::Compute, unacquired.map(QueuePoint))?;
            }
            self.flush_barriers()?;
            self.encoder.tracker.release_all(self.encoder.list.part());
            self.emit_releases();
        }
        if let Some(last) = self.encoder.tracker.unawaited_compute_part(self.encoder.list.part()) {
            self.continue_on(QueueKind::Main, Some(QueuePoint(last)))?;
        }
        self.encoder.tracker.join();
        Ok(())
    }

    /// Emits the barriers that the last command left for the next, on the queue that ran it.
    fn flush_barriers(&mut self) -> Result<()> {
        self.suspend()?;
        self.encoder.commit(Timing::Later);
        Ok(())
    }

    fn emit_releases(&mut self) {
        let encoder = &mut self.encoder;
        let to = match encoder.list.queue() {
            QueueKind::Main => QueueKind::Compute,
            QueueKind::Compute => QueueKind::Main,
        };
        // SAFETY: callers have suspended rendering.
        unsafe { encoder.tracker.emit_transfers(&encoder.device, encoder.list.raw, to) };
    }

    fn pin(&self, transition: &Transition<'_>) -> Result<ResourceUse> {
        // SAFETY: only the tracker is given it, which the list's pin outlives.
        unsafe { transition.pinned(self.gpu) }
    }
}

#[doc(hidden)]
impl Texture {
    /// Whether it belongs to one queue at a time.
    #[inline]
    pub fn is_exclusive(&self) -> bool {
        is_exclusive(&self.0.state.image)
    }
}
