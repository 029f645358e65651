//! Knowing when the GPU has finished something.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll};
use std::time::Duration;

use super::list::{Fate, Status};
use crate::context::Context;
use crate::{CommandError, Result};

/// A submission or upload that can be polled, waited for or awaited on any executor.
///
/// Dropping it cancels nothing.
#[derive(Clone)]
pub struct Ticket {
    fate: Arc<Fate>,
    context: Arc<Context>,
}

impl Ticket {
    pub(crate) fn new(context: &Arc<Context>, fate: Arc<Fate>) -> Self {
        Self { fate, context: Arc::clone(context) }
    }

    /// Whether the GPU has finished. It never blocks.
    pub fn is_done(&self) -> Result<bool> {
        if self.fate.status() == Status::Recording && !self.fate.is_upload {
            return Ok(false);
        }
        let value = self.timeline_value()?;
        Ok(self.context.queue.release_finished()? >= value)
    }

    /// Blocks until the GPU has finished.
    pub fn wait(&self) -> Result<()> {
        self.wait_timeout(Duration::MAX).map(drop)
    }

    /// Blocks for at most `timeout`, and returns whether the GPU has finished.
    pub fn wait_timeout(&self, timeout: Duration) -> Result<bool> {
        self.context.queue.wait(self.timeline_value()?, timeout)
    }

    fn timeline_value(&self) -> Result<u64> {
        if self.fate.is_upload && self.fate.status() == Status::Recording {
            self.context.flush_uploads()?;
        }
        self.context.queue.check_alive()?;
        match self.fate.status() {
            Status::Submitted(value) => Ok(value),
            Status::Recording | Status::Abandoned => Err(CommandError::NotSubmitted.into()),
        }
    }
}

impl Future for Ticket {
    type Output = Result<()>;

    fn poll(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<Result<()>> {
        let (value, queue) = (self.timeline_value()?, &self.context.queue);
        if queue.release_finished()? >= value {
            return Poll::Ready(Ok(()));
        }
        queue.timeline.wake_at(value, task.waker());
        Poll::Pending
    }
}

impl fmt::Debug for Ticket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Ticket").field(&self.fate.status()).finish()
    }
}
