//! Bytes on their way from the GPU to the host.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytemuck::Pod;

use super::staging::StagingRange;
use super::ticket::Ticket;
use crate::error::Result;

/// The contents of a buffer or texture, to poll for, wait for or await.
///
/// One that a recorder made arrives only after that recorder is submitted.
#[must_use]
pub struct Readback {
    staged: Arc<StagingRange>,
    drops_alpha: bool,
    ticket: Ticket,
}

impl Readback {
    /// The work behind `ticket` fills `staged`.
    pub(crate) fn new(ticket: Ticket, staged: Arc<StagingRange>) -> Self {
        Self { staged, drops_alpha: false, ticket }
    }

    /// Undoes the widening of RGB to RGBA.
    pub(crate) fn without_alpha(self, drops_alpha: bool) -> Self {
        Self { drops_alpha, ..self }
    }

    /// Whether the bytes have arrived. It never blocks.
    pub fn is_done(&self) -> Result<bool> {
        self.ticket.is_done()
    }

    /// Blocks until the bytes arrive.
    pub fn wait(&self) -> Result<Vec<u8>> {
        self.ticket.wait()?;
        // SAFETY: the ticket is done.
        unsafe { self.bytes() }
    }

    /// Blocks until the bytes arrive, and returns them as values. Zeros complete the last one.
    pub fn wait_as<T: Pod>(&self) -> Result<Vec<T>> {
        const { assert!(size_of::<T>() > 0) };
        Ok(bytemuck::pod_collect_to_vec(&self.wait()?))
    }

    /// # Safety
    /// The ticket is done.
    unsafe fn bytes(&self) -> Result<Vec<u8>> {
        // SAFETY: the GPU has finished filling the range.
        let bytes = unsafe { self.staged.read() }?;
        Ok(if self.drops_alpha {
            bytes.as_chunks().0.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect()
        } else {
            bytes.to_vec()
        })
    }
}

impl Future for Readback {
    type Output = Result<Vec<u8>>;

    fn poll(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<Self::Output> {
        // SAFETY: the closure runs only once the ticket is done.
        Pin::new(&mut self.ticket)
            .poll(task)
            .map(|done| done.and_then(|()| unsafe { self.bytes() }))
    }
}

impl fmt::Debug for Readback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Readback").field("ticket", &self.ticket).finish_non_exhaustive()
    }
}
