//! Uploads of new resources, on a queue of their own.
//!
//! Until something first uses a resource, no command on the main queue can depend on it. So its
//! uploads go to the transfer queue, and frames run on beside them. The first use ends that: the
//! next submission to the main queue waits for the resource's last streamed list, and any later
//! upload takes the ordinary way.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use super::encoder::Encoder;
use crate::error::Result;
use crate::queue::{Lane, Queue, Semaphores};
use crate::shader::lock::{Mutex, MutexGuard, Rank};

/// The transfer timeline's value after a resource's last streamed upload, and whether it is used.
#[derive(Default)]
pub(crate) struct Streamed(AtomicU64);

const USED: u64 = 1 << 63;

pub(super) struct Stream {
    open: Mutex<OpenList>,
    /// The value that the main queue must wait for before it runs anything more.
    needed: AtomicU64,
    /// The value that it has been made to wait for.
    awaited: AtomicU64,
    /// Bytes of staging that its lists hold.
    pub(super) staged: Arc<AtomicU64>,
}

#[derive(Default)]
pub(super) struct OpenList {
    pub(super) encoder: Option<Encoder>,
    /// Each list is one batch, so their count is the timeline's value after them.
    submitted: u64,
}

impl Stream {
    pub(super) fn new() -> Self {
        let (needed, awaited, staged) = Default::default();
        Self {
            open: Mutex::new(Rank::StreamedUploads, OpenList::default()),
            needed,
            awaited,
            staged,
        }
    }

    /// The list for an upload to `resource`, unless that has been used.
    pub(super) fn open_for(
        &self,
        queue: &Queue,
        resource: &Streamed,
    ) -> Result<Option<MutexGuard<'_, OpenList>>> {
        if resource.0.load(SeqCst) & USED != 0 {
            return Ok(None);
        }
        let mut open = self.open.lock();
        if open.encoder.is_none() {
            open.encoder =
                Some(Encoder::for_uploads(&queue.device, queue.begin_upload(Lane::Transfer)?));
        }
        // A first use on another thread either comes before this, or waits for this list.
        let before = resource.0.fetch_max(open.submitted + 1, SeqCst);
        Ok((before & USED == 0).then_some(open))
    }

    /// Makes whatever is submitted from now on follow the uploads of `resource`. It takes no lock.
    pub(super) fn note_use(&self, resource: &Streamed) {
        self.needed.fetch_max(resource.0.fetch_or(USED, SeqCst) & !USED, SeqCst);
    }

    /// Submits the open list, and returns the value that the main queue has yet to wait for, or 0.
    ///
    /// The caller keeps other threads from submitting until it has made that wait.
    pub(super) fn flush(&self, queue: &Queue) -> u64 {
        let needed = self.needed.load(SeqCst);
        let mut open = self.open.lock();
        if let Some(mut encoder) = open.encoder.take() {
            if let Err(cause) = encoder.end() {
                queue.timeline.lose(&cause);
            }
            open.submitted += 1;
            // SAFETY: the list was just ended. A failure loses the device, which the caller sees.
            let _ = unsafe { queue.submit(vec![encoder.list], Semaphores::new(), 0) };
        }
        if self.awaited.fetch_max(needed, SeqCst) < needed { needed } else { 0 }
    }
}
