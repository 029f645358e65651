//! A value that hot reload can replace while command lists read it without a lock.

use std::ops::Deref;
use std::ptr::{self, NonNull};
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering};

use parking_lot::Mutex;

use crate::Device;

/// Owns the current value. One that is replaced or dropped is retired, not freed.
pub(super) struct Current<T: Send + Sync + 'static> {
    /// Points into `owner`.
    pointer: AtomicPtr<T>,
    owner: Mutex<Arc<T>>,
    device: Device,
}

impl<T: Send + Sync + 'static> Current<T> {
    pub(super) fn new(device: &Device, value: Arc<T>) -> Self {
        let pointer = AtomicPtr::new(Arc::as_ptr(&value).cast_mut());
        Self { pointer, owner: Mutex::new(value), device: device.clone() }
    }

    pub(super) fn get(&self) -> Arc<T> {
        Arc::clone(&self.owner.lock())
    }

    /// # Safety
    /// The result is read only while a pin that is held now, on this value's device, is still held.
    #[inline]
    pub(super) unsafe fn pinned(&self) -> Pinned<T> {
        // SAFETY: it points into an `Arc`, which is retired behind the caller's pin.
        unsafe { Pinned::new(&*self.pointer.load(Ordering::Acquire)) }
    }

    pub(super) fn replace(&self, value: Arc<T>) {
        let mut owner = self.owner.lock();
        self.pointer.store(Arc::as_ptr(&value).cast_mut(), Ordering::Release);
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

/// A reference that lasts as long as a [`DevicePin`](crate::DevicePin), which no lifetime can say.
pub(super) struct Pinned<T>(NonNull<T>);

impl<T> Pinned<T> {
    /// # Safety
    /// `value` outlives every read of the result.
    #[inline]
    unsafe fn new(value: &T) -> Self {
        Self(NonNull::from(value))
    }

    /// Narrows it to something that the value owns.
    #[inline]
    pub(super) fn filter_map<U>(self, part: impl FnOnce(&T) -> Option<&U>) -> Option<Pinned<U>> {
        // SAFETY: what is borrowed from a shared value lives as long as the value.
        part(&self).map(|part| unsafe { Pinned::new(part) })
    }

    /// As [`filter_map`](Self::filter_map), with a reason for failure.
    pub(super) fn try_map<U, E>(
        self,
        part: impl FnOnce(&T) -> Result<&U, E>,
    ) -> Result<Pinned<U>, E> {
        // SAFETY: what is borrowed from a shared value lives as long as the value.
        part(&self).map(|part| unsafe { Pinned::new(part) })
    }
}

impl<T> Deref for Pinned<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: promised when it was made.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Clone for Pinned<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Pinned<T> {}

impl<T> PartialEq for Pinned<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.0.as_ptr(), other.0.as_ptr())
    }
}

// SAFETY: it is a shared reference.
unsafe impl<T: Sync> Send for Pinned<T> {}
// SAFETY: it is a shared reference.
unsafe impl<T: Sync> Sync for Pinned<T> {}
