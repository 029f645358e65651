//! Pointers that last as long as a pin, which no lifetime can say.

use std::ops::Deref;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicPtr, Ordering};

use crate::error::Result;

/// A pointer that a command list holds in place of a counted reference.
pub(crate) struct Pinned<T>(NonNull<T>);

// SAFETY: a `Pinned<T>` is a shared reference to `T` whose lifetime is checked by epoch.
unsafe impl<T: Sync> Send for Pinned<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Pinned<T> {}

impl<T> Pinned<T> {
    /// # Safety
    /// `object` outlives every use of the result. That holds if it is freed only through
    /// `Device::retire`, and the result is used only under a pin that is already held.
    #[inline]
    pub(crate) unsafe fn new(object: &T) -> Self {
        Self(NonNull::from(object))
    }

    /// Points to something that this object owns.
    #[inline]
    pub(crate) fn map<U>(self, part: impl FnOnce(&T) -> &U) -> Pinned<U> {
        Pinned(NonNull::from(part(&self)))
    }

    /// As [`map`](Self::map), for a part that may be missing.
    #[inline]
    pub(crate) fn filter_map<U>(self, part: impl FnOnce(&T) -> Option<&U>) -> Option<Pinned<U>> {
        part(&self).map(|part| Pinned(NonNull::from(part)))
    }

    /// As [`filter_map`](Self::filter_map), with a reason for failure.
    pub(crate) fn try_map<U>(self, part: impl FnOnce(&T) -> Result<&U>) -> Result<Pinned<U>> {
        part(&self).map(|part| Pinned(NonNull::from(part)))
    }

    #[inline]
    pub(crate) fn address(self) -> usize {
        self.0.addr().get()
    }
}

impl<T> Deref for Pinned<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: by the promise made to `new`.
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
        self.0 == other.0
    }
}

/// The current version of something, which recorders read without a lock.
///
/// Its owner keeps that version alive, and retires it after publishing another.
pub(crate) struct Published<T>(AtomicPtr<T>);

impl<T> Published<T> {
    pub(crate) fn new(version: Option<&T>) -> Self {
        Self(AtomicPtr::new(Self::pointer(version)))
    }

    pub(crate) fn publish(&self, version: Option<&T>) {
        // A pin taken after the old version's retirement sees this, as both lock the ledger.
        self.0.store(Self::pointer(version), Ordering::Release);
    }

    /// # Safety
    /// The result is used only under a pin that is already held.
    #[inline]
    pub(crate) unsafe fn load(&self) -> Option<Pinned<T>> {
        NonNull::new(self.0.load(Ordering::Acquire)).map(Pinned)
    }

    fn pointer(version: Option<&T>) -> *mut T {
        version.map_or(ptr::null_mut(), |version| ptr::from_ref(version).cast_mut())
    }
}
