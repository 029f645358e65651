//! A value that hot reload can replace while command lists read it without a lock.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::cache::epoch::{Pinned, Published};
use crate::device::Device;

/// Owns the current value. One that is replaced or dropped is retired, not freed.
pub(super) struct Current<T: Send + Sync + 'static> {
    published: Published<T>,
    owner: Mutex<Arc<T>>,
    device: Device,
}

impl<T: Send + Sync + 'static> Current<T> {
    pub(super) fn new(device: &Device, value: Arc<T>) -> Self {
        let published = Published::new(Some(&*value));
        Self { published, owner: Mutex::new(value), device: device.clone() }
    }

    pub(super) fn get(&self) -> Arc<T> {
        Arc::clone(&self.owner.lock())
    }

    /// # Safety
    /// The result is read only while a pin that is held now, on this value's device, is still held.
    #[inline]
    pub(super) unsafe fn pinned(&self) -> Pinned<T> {
        // SAFETY: there is always a value, and it is retired behind the caller's pin.
        unsafe { self.published.load().unwrap_unchecked() }
    }

    pub(super) fn replace(&self, value: Arc<T>) {
        let mut owner = self.owner.lock();
        self.published.publish(Some(&*value));
        let previous = std::mem::replace(&mut *owner, value);
        drop(owner);
        self.device.retire(previous);
    }
}

impl<T: Send + Sync + 'static> Drop for Current<T> {
    fn drop(&mut self) {
        self.device.retire(Arc::clone(self.owner.get_mut()));
    }
}
