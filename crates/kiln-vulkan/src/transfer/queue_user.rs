//! Knowing when no one is left to release the queue's work.

use std::sync::Arc;

use super::upload::Transfers;

/// Shared by a GPU and its recorders, which are all that can submit.
pub(crate) struct QueueUser(pub(crate) Arc<Transfers>);

impl Drop for QueueUser {
    fn drop(&mut self) {
        self.0.queue.device.retired_objects().release_always(&self.0);
    }
}
