//! A value that can be replaced while command lists read it without a lock.

use std::mem;
use std::sync::Arc;

use super::epochs::Epochs;
use super::pinned::{Pinned, Published};
use crate::shader::lock::Rank;
use crate::sync::Mutex;

/// Owns the current value. One that is replaced or dropped is retired, not freed.
pub(crate) struct Current<T: Send + Sync + 'static> {
    published: Published<T>,
    owner: Mutex<Arc<T>>,
    device: Arc<dyn AsRef<Epochs> + Send + Sync>,
}

impl<T: Send + Sync + 'static> Current<T> {
    pub(crate) fn new(
        device: Arc<impl AsRef<Epochs> + Send + Sync + 'static>,
        value: Arc<T>,
    ) -> Self {
        Self {
            published: Published::new(Some(&*value)),
            owner: Mutex::new(Rank::Current, value),
            device,
        }
    }

    pub(crate) fn get(&self) -> Arc<T> {
        Arc::clone(&self.owner.lock())
    }

    /// # Safety
    /// The result is read only while a pin of its device, which is held now, is still held.
    #[inline]
    pub(crate) unsafe fn pinned(&self) -> Pinned<T> {
        // SAFETY: there is always a value, and it is retired behind the caller's pin.
        unsafe { self.published.load().unwrap_unchecked() }
    }

    pub(crate) fn epochs(&self) -> &Epochs {
        (*self.device).as_ref()
    }

    /// Returns the value that it replaces, so that the caller chooses where that may be dropped.
    pub(crate) fn replace(&self, value: Arc<T>) -> Arc<T> {
        let mut owner = self.owner.lock();
        self.published.publish(Some(&*value));
        let previous = mem::replace(&mut *owner, value);
        drop(owner);
        self.epochs().retire(Arc::clone(&previous));
        previous
    }
}

impl<T: Send + Sync + 'static> Drop for Current<T> {
    fn drop(&mut self) {
        let value = Arc::clone(self.owner.get_mut());
        self.epochs().retire(value);
    }
}
