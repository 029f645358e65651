//! The stream of transfers that runs ahead of whatever is submitted next.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::encoder::Encoder;
use super::staging::{Staging, StagingRange};
use super::stream::{Stream, Streamed};
use crate::collections::Trim;
use crate::device::Finish;
use crate::error::Result;
use crate::memory::{Memory, RawSpan};
use crate::queue::{CommandList, Lane, Queue, Semaphores, Submission};
use crate::shader::lock::{Mutex, Rank};

/// Counted for each call, so that a long run of tiny ones is reclaimed too.
const COST_OF_A_CALL: u64 = 4 << 10;
/// The most bytes that may pile up between two attempts to reclaim them.
const LONGEST_INTERVAL: u64 = 8 << 20;

/// How much staging memory there is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StagingSizes {
    /// Each of the two rings.
    pub(crate) ring: u64,
    /// Uploads wait while more than this is in flight.
    pub(crate) limit: u64,
}

/// The queue, with the uploads of every thread gathered into one list ahead of it.
pub(crate) struct Transfers {
    open: Mutex<Option<Encoder>>,
    /// Bytes allocated since anything was submitted or reclaimed.
    unreclaimed: AtomicU64,
    /// Bytes of staging that uploads hold.
    staged: Arc<AtomicU64>,
    /// `None` without a transfer queue.
    stream: Option<Stream>,
    sizes: StagingSizes,
    pub(crate) queue: Queue,
    pub(crate) staging: Staging,
}

/// Counts its staging memory until the upload is over.
struct Staged(StagingRange, Arc<AtomicU64>);

impl Staged {
    fn new(range: StagingRange, count: &Arc<AtomicU64>) -> Self {
        count.fetch_add(range.span().size, Relaxed);
        Self(range, Arc::clone(count))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        self.1.fetch_sub(self.0.span().size, Relaxed);
    }
}

impl Transfers {
    pub(crate) fn new(memory: &Arc<Memory>, sizes: StagingSizes) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            open: Mutex::new(Rank::Uploads, None),
            unreclaimed: 0.into(),
            staged: Arc::default(),
            stream: memory.device().queues().transfer.map(|_| Stream::new()),
            sizes,
            queue: Queue::new(memory.device())?,
            staging: Staging::new(memory, sizes.ring),
        }))
    }

    /// Adds a transfer. If `record` fails, it must have recorded nothing.
    pub(crate) fn upload(
        &self,
        record: impl FnOnce(&mut Encoder) -> Result<()>,
    ) -> Result<Arc<Submission>> {
        self.queue.check_alive()?;
        let mut open = self.open.lock();
        let encoder = match &mut *open {
            Some(encoder) => encoder,
            none => none.insert(Encoder::for_uploads(
                &self.queue.device,
                self.queue.begin_upload(Lane::Main)?,
            )),
        };
        record(encoder)?;
        Ok(Arc::clone(&encoder.list.submission))
    }

    /// Adds a transfer that reads a copy of `bytes`.
    pub(crate) fn upload_from(
        &self,
        bytes: &[u8],
        record: impl FnOnce(&mut Encoder, RawSpan) -> Result<()>,
    ) -> Result<Arc<Submission>> {
        self.upload_to(None, Some(bytes), record)
    }

    pub(crate) fn can_stream(&self) -> bool {
        self.stream.is_some()
    }

    /// Makes whatever is submitted from now on follow the streamed uploads of `resource`.
    pub(crate) fn note_use(&self, resource: &Streamed) {
        self.stream.iter().for_each(|stream| stream.note_use(resource));
    }

    /// Adds a transfer that reads a copy of any `bytes`, on the transfer queue while `resource` is
    /// unused. It may wait for staging memory, so call it with no lock held.
    pub(crate) fn upload_to(
        &self,
        resource: Option<&Streamed>,
        bytes: Option<&[u8]>,
        record: impl FnOnce(&mut Encoder, RawSpan) -> Result<()>,
    ) -> Result<Arc<Submission>> {
        self.queue.check_alive()?;
        let range = bytes.map(|bytes| self.staging.upload(bytes)).transpose()?;
        let record = |encoder: &mut Encoder, count: &Arc<AtomicU64>| {
            record(encoder, range.as_ref().map(StagingRange::span).unwrap_or_default())?;
            range.into_iter().for_each(|range| encoder.list.keep(Staged::new(range, count)));
            Ok(Arc::clone(&encoder.list.submission))
        };
        if let (Some(stream), Some(resource)) = (&self.stream, resource) {
            let mut open = stream.open_for(&self.queue, resource)?;
            if let Some(encoder) = open.as_mut().and_then(|open| open.encoder.as_mut()) {
                let submission = record(encoder, &stream.staged)?;
                drop(open);
                if bytes.is_some() {
                    self.bound_staging(stream)?;
                }
                return Ok(submission);
            }
            stream.note_use(resource);
        }
        self.upload(|encoder| record(encoder, &self.staged).map(drop))
    }

    /// Only threads that stream wait for the transfer queue, so that it never holds up a frame.
    fn bound_staging(&self, stream: &Stream) -> Result<()> {
        while self.staged.load(Relaxed) + stream.staged.load(Relaxed) > self.sizes.limit {
            self.flush()?;
            if !self.queue.wait_for_oldest(Lane::Transfer)? {
                break;
            }
        }
        Ok(())
    }

    /// Keeps memory bounded for a program that is submitting nothing, or uploading faster than the
    /// GPU copies. Call it with no lock held, after a call that allocated about `bytes`.
    pub(crate) fn reclaim(&self, bytes: u64) {
        let cost = bytes.saturating_add(COST_OF_A_CALL);
        // Sending at half a ring lets the GPU drain one half while the host fills the other.
        let interval = (self.sizes.ring.min(self.sizes.limit) / 2).min(LONGEST_INTERVAL);
        if self.unreclaimed.fetch_add(cost, Relaxed).saturating_add(cost) <= interval {
            return;
        }
        // The call that led here does not depend on it. A lost device is reported by the next.
        if let Err(error) = self.reclaim_now() {
            tracing::debug!(%error, "finished work could not be released");
        }
    }

    /// Counts towards the next [`reclaim`](Self::reclaim).
    pub(crate) fn count_allocation(&self, bytes: u64) {
        self.unreclaimed.fetch_add(bytes.min(LONGEST_INTERVAL), Relaxed);
    }

    /// Sends the open list, whose pin holds all that is dropped, and releases finished ones.
    pub(crate) fn reclaim_now(&self) -> Result<()> {
        self.flush()?;
        self.queue.release_finished()?;
        while self.staged.load(Relaxed) > self.sizes.limit
            && self.queue.wait_for_oldest(Lane::Main)?
        {}
        Ok(())
    }

    /// Submits the uploads so far.
    pub(crate) fn flush(&self) -> Result<()> {
        // SAFETY: there is no list and no semaphore.
        unsafe { self.submit(Vec::new(), Semaphores::new()) }
    }

    /// Submits the uploads so far, then `lists`. Any failure loses the device.
    ///
    /// # Safety
    /// As for [`Queue::submit`].
    pub(crate) unsafe fn submit(
        &self,
        mut lists: Vec<CommandList>,
        waits: Semaphores,
    ) -> Result<()> {
        let mut open = self.open.lock();
        self.unreclaimed.store(0, Relaxed);
        if let Some(mut encoder) = open.take() {
            if let Err(cause) = encoder.end() {
                // Resources count on these commands, so without them the device is as good as lost.
                self.queue.timeline.lose(&cause);
            }
            lists.insert(0, encoder.list);
        }
        let streamed = self.stream.as_ref().map_or(0, |stream| stream.flush(&self.queue));
        if !(lists.is_empty() && waits.is_empty() && streamed == 0) {
            // SAFETY: by the caller's promise, and the uploads were just ended.
            unsafe { self.queue.submit(lists, waits, streamed) }?;
        }
        self.queue.check_alive()
    }

    pub(crate) fn trim(&self, trim: Trim) {
        self.staging.trim(trim);
        self.queue.trim(trim);
    }
}

impl Finish for Transfers {
    fn finish(&self) {
        // Even uploads that fail join the lists that a drain releases.
        if let Err(error) = self.flush() {
            tracing::debug!(%error, "the last uploads were not run");
        }
        self.queue.drain();
    }
}
