//! A user's handle to a resource.

use std::sync::Arc;

use crate::cache::epoch::Pinned;
use crate::context::{Context, GpuId};
use crate::device::Device;
use crate::error::{Error, Result};

/// Something with a name for error messages.
pub(crate) trait Named: Send + Sync + 'static {
    fn name(&self) -> &str;
}

/// What a public handle wraps. When the last clone goes, the object is retired.
pub(crate) struct Owned<T: Named> {
    pub(crate) state: Arc<T>,
    retire_on_drop: Arc<RetireOnDrop<T>>,
    gpu: GpuId,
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
            gpu: context.gpu,
            context: Arc::clone(context),
        }
    }

    pub(crate) fn keep_alive(&self) -> KeepAlive {
        Arc::clone(&self.retire_on_drop) as KeepAlive
    }

    /// The object, provided that it belongs to `gpu`.
    #[inline]
    pub(crate) fn on(&self, gpu: GpuId) -> Result<&T> {
        if self.gpu == gpu { Ok(&self.state) } else { Err(self.wrong_device()) }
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
    fn wrong_device(&self) -> Error {
        Error::WrongDevice { object: self.state.name().to_owned() }
    }
}

impl<T: Named> Clone for Owned<T> {
    fn clone(&self) -> Self {
        Self {
            state: Arc::clone(&self.state),
            retire_on_drop: Arc::clone(&self.retire_on_drop),
            gpu: self.gpu,
            context: Arc::clone(&self.context),
        }
    }
}

impl<T: Named> Drop for RetireOnDrop<T> {
    fn drop(&mut self) {
        self.device.epochs().retire(self.state.take());
    }
}
