//! The stream of transfers that runs ahead of whatever is submitted next.

use std::sync::Arc;

use super::encoder::Encoder;
use super::ticket::Ticket;
use crate::context::Context;
use crate::error::Result;
use crate::queue::{CommandList, Semaphores, Submission};

/// Counted as held bytes, so that a long run of tiny transfers is sent on its way too.
const COST_OF_A_TRANSFER: u64 = 4 << 10;

/// Transfers from every thread, gathered into one list.
#[derive(Default)]
pub(crate) struct Uploads {
    open: Option<Encoder>,
    /// The memory that cannot be reused or freed until the open list has run.
    held_bytes: u64,
}

impl Context {
    /// Adds a transfer that holds `bytes` of memory. If `record` fails, it must have recorded nothing.
    pub(crate) fn upload(
        &self,
        bytes: u64,
        record: impl FnOnce(&mut Encoder) -> Result<()>,
    ) -> Result<Arc<Submission>> {
        self.queue.check_alive()?;
        let mut uploads = self.uploads.lock();
        // Sending at half a ring lets the GPU drain one half while the host fills the other.
        if uploads.held_bytes > self.staging.ring_size() / 2 {
            self.submit_after_uploads(&mut uploads, Vec::new(), &Semaphores::default())?;
        }
        uploads.held_bytes += bytes + COST_OF_A_TRANSFER;
        let encoder = match &mut uploads.open {
            Some(encoder) => encoder,
            none => none.insert(Encoder::for_uploads(&self.device, self.queue.begin_upload()?)),
        };
        record(encoder)?;
        Ok(Arc::clone(&encoder.list.submission))
    }

    /// Adds a transfer that holds no new memory, and returns its ticket.
    pub(crate) fn upload_ticket(
        self: &Arc<Self>,
        record: impl FnOnce(&mut Encoder) -> Result<()>,
    ) -> Result<Ticket> {
        Ok(Ticket::new(self, self.upload(0, record)?))
    }

    pub(crate) fn flush_uploads(&self) -> Result<()> {
        self.submit(Vec::new(), &Semaphores::default())
    }

    /// Submits the uploads so far, then ended `lists`. Any failure loses the device.
    pub(crate) fn submit(&self, lists: Vec<CommandList>, semaphores: &Semaphores) -> Result<()> {
        self.submit_after_uploads(&mut self.uploads.lock(), lists, semaphores)
    }

    fn submit_after_uploads(
        &self,
        uploads: &mut Uploads,
        mut lists: Vec<CommandList>,
        semaphores: &Semaphores,
    ) -> Result<()> {
        if let Some(encoder) = std::mem::take(uploads).open {
            // Resources count on these commands, so without them the device is as good as lost.
            lists.insert(0, encoder.finish().map_err(|cause| self.queue.lose(&cause))?);
        }
        if lists.is_empty() && semaphores.waits.is_empty() {
            return self.queue.check_alive();
        }
        self.queue.submit(lists, semaphores)
    }
}
