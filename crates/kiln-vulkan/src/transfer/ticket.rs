//! Knowing when the GPU has finished something.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll};
use std::time::Duration;

use super::upload::Transfers;
use crate::error::{CommandError, Result};
use crate::queue::{Status, Submission};

/// A submission or upload that can be polled, waited for or awaited on any executor.
///
/// Dropping it cancels nothing.
#[derive(Clone)]
pub struct Ticket {
    submission: Arc<Submission>,
    transfers: Arc<Transfers>,
}

/// What has become of the commands behind a [`Ticket`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TicketStatus {
    /// They are not submitted yet.
    Recording,
    /// They were submitted, and may have finished.
    Submitted,
    /// Their recorder was dropped, so they will never run.
    Abandoned,
}

impl Ticket {
    pub(crate) fn new(transfers: &Arc<Transfers>, submission: Arc<Submission>) -> Self {
        Self { submission, transfers: Arc::clone(transfers) }
    }

    /// Whether its commands have been submitted. It asks the driver nothing.
    #[inline]
    pub fn status(&self) -> TicketStatus {
        match self.submission.status() {
            Status::Recording => TicketStatus::Recording,
            Status::Submitted(_) => TicketStatus::Submitted,
            Status::Abandoned => TicketStatus::Abandoned,
        }
    }

    /// Whether the GPU has finished. It never blocks.
    pub fn is_done(&self) -> Result<bool> {
        if self.submission.status() == Status::Recording && !self.submission.is_upload {
            return Ok(false);
        }
        let value = self.timeline_value()?;
        Ok(self.transfers.queue.release_finished_on(self.submission.lane)? >= value)
    }

    /// Blocks until the GPU has finished.
    pub fn wait(&self) -> Result<()> {
        self.wait_timeout(Duration::MAX).map(drop)
    }

    /// Blocks for at most `timeout`, and returns whether the GPU has finished.
    pub fn wait_timeout(&self, timeout: Duration) -> Result<bool> {
        self.transfers.queue.wait_on(self.submission.lane, self.timeline_value()?, timeout)
    }

    fn timeline_value(&self) -> Result<u64> {
        if self.submission.is_upload && self.submission.status() == Status::Recording {
            self.transfers.flush()?;
        }
        self.transfers.queue.check_alive()?;
        match self.submission.status() {
            Status::Submitted(value) => Ok(value),
            Status::Recording | Status::Abandoned => Err(CommandError::NotSubmitted.into()),
        }
    }
}

/// Equal tickets stand for the same list of commands.
impl PartialEq for Ticket {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.submission, &other.submission)
    }
}

impl Eq for Ticket {}

impl Future for Ticket {
    type Output = Result<()>;

    fn poll(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<Result<()>> {
        let (value, queue) = (self.timeline_value()?, &self.transfers.queue);
        if queue.release_finished_on(self.submission.lane)? >= value {
            return Poll::Ready(Ok(()));
        }
        queue.timeline_of(self.submission.lane).wake_at(value, task.waker());
        Poll::Pending
    }
}

impl fmt::Debug for Ticket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Ticket").field(&self.submission.status()).finish()
    }
}
