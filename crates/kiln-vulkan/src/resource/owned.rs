//! A user's handle to a resource.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::cache::epoch::Pinned;
use crate::context::{Context, GpuId};
use crate::device::Device;
use crate::error::{Error, Result};
use crate::memory::RawSpan;
use crate::queue::Submission;
use crate::transfer::{Encoder, Streamed};

/// Below this, a second submission and a wait would cost more than the upload.
const SMALLEST_STREAMED: u64 = 16 << 10;

/// No GPU has this id.
const STREAMING: u64 = u64::MAX;

/// Something with a name for error messages.
pub(crate) trait Named: Send + Sync + 'static {
    fn name(&self) -> &str;
}

/// What a public handle wraps. When the last clone goes, the object is retired.
pub(crate) struct Owned<T: Named> {
    pub(crate) state: Arc<T>,
    retire_on_drop: Arc<RetireOnDrop<T>>,
    /// Its GPU's id, or [`STREAMING`] until this handle is first used. Every use checks the id
    /// anyway, so noticing the first one costs nothing.
    gpu: AtomicU64,
    streamed: Option<Arc<Streamed>>,
    pub(crate) context: Arc<Context>,
}

/// Counts as a handle, but does not hold the context, so that retired objects can hold one.
pub(crate) type KeepAlive = Arc<dyn Send + Sync>;

struct RetireOnDrop<T: Named> {
    device: Device,
    state: Option<Arc<T>>,
}

impl<T: Named> Owned<T> {
    pub(crate) fn new(context: &Arc<Context>, state: T) -> Self {
        let state = Arc::new(state);
        let retire_on_drop =
            RetireOnDrop { device: context.device.clone(), state: Some(Arc::clone(&state)) };
        Self {
            state,
            retire_on_drop: Arc::new(retire_on_drop),
            gpu: context.gpu.0.into(),
            streamed: None,
            context: Arc::clone(context),
        }
    }

    /// Makes a new handle share the first use of `other`, which is a view of the same resource.
    pub(crate) fn follow(&mut self, other: &Self) {
        self.gpu = other.gpu.load(Ordering::Acquire).into();
        self.streamed.clone_from(&other.streamed);
    }

    /// Sends the uploads of a new resource of about `size` bytes to the transfer queue until its
    /// first use, if that is worth it. All families share it, and no command can write it.
    pub(crate) fn stream(&mut self, size: u64) -> bool {
        if size >= SMALLEST_STREAMED && self.context.transfers.can_stream() {
            (self.gpu, self.streamed) = (STREAMING.into(), Some(Arc::default()));
        }
        self.streamed.is_some()
    }

    /// Adds a clear, or a copy from a staged copy of `bytes`, to the uploads. It is not a use.
    /// `record` gives the object only to the encoder. Call it with no lock held.
    pub(crate) fn upload(
        &self,
        bytes: Option<&[u8]>,
        record: impl FnOnce(&mut Encoder, Pinned<T>, RawSpan) -> Result<()>,
    ) -> Result<Arc<Submission>> {
        self.context.transfers.upload_to(self.streamed.as_deref(), bytes, |encoder, staged| {
            // SAFETY: the list's pin is held, and outlives its encoder.
            record(encoder, unsafe { Pinned::new(&*self.state) }, staged)
        })
    }

    /// The object, for any use of its contents that does not go through [`on`](Self::on).
    #[inline]
    pub(crate) fn used(&self) -> &T {
        if self.gpu.load(Ordering::Acquire) == STREAMING {
            self.note_use();
        }
        &self.state
    }

    #[cold]
    fn note_use(&self) {
        self.streamed.iter().for_each(|streamed| self.context.transfers.note_use(streamed));
        self.gpu.store(self.context.gpu.0, Ordering::Release);
    }

    pub(crate) fn keep_alive(&self) -> KeepAlive {
        Arc::clone(&self.retire_on_drop) as KeepAlive
    }

    /// The object, provided that it belongs to `gpu`.
    #[inline]
    pub(crate) fn on(&self, gpu: GpuId) -> Result<&T> {
        if self.gpu.load(Ordering::Acquire) != gpu.0 {
            self.first_use_on(gpu)?;
        }
        Ok(&self.state)
    }

    /// A pointer to the object, for a command list.
    ///
    /// # Safety
    /// The result is used only while this handle lives, or under a pin that is held before it goes.
    #[inline]
    pub(crate) unsafe fn pinned(&self, gpu: GpuId) -> Result<Pinned<T>> {
        // SAFETY: by the caller's promise, since the last handle retires the object.
        self.on(gpu).map(|state| unsafe { Pinned::new(state) })
    }

    #[cold]
    #[inline(never)]
    fn first_use_on(&self, gpu: GpuId) -> Result<()> {
        if self.context.gpu != gpu {
            return Err(Error::WrongDevice { object: self.state.name().to_owned() });
        }
        self.note_use();
        Ok(())
    }
}

impl<T: Named> Clone for Owned<T> {
    fn clone(&self) -> Self {
        Self {
            state: Arc::clone(&self.state),
            retire_on_drop: Arc::clone(&self.retire_on_drop),
            gpu: self.gpu.load(Ordering::Acquire).into(),
            streamed: self.streamed.clone(),
            context: Arc::clone(&self.context),
        }
    }
}

impl<T: Named> Drop for RetireOnDrop<T> {
    fn drop(&mut self) {
        self.device.epochs().retire(self.state.take());
    }
}
