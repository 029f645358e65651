//! Pointers that last as long as a pin, which no lifetime can say.

use std::ops::Deref;
use std::ptr::{self, NonNull};

use crate::sync::atomic::{AtomicPtr, Ordering};

/// A pointer that a command list holds in place of a counted reference.
pub struct Pinned<T>(NonNull<T>);

// SAFETY: a `Pinned<T>` is a shared reference to `T` whose lifetime is checked by epoch.
unsafe impl<T: Sync> Send for Pinned<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Pinned<T> {}

impl<T> Pinned<T> {
    /// Points to `object` without borrowing it.
    ///
    /// # Safety
    /// `object` outlives every use of the result. That holds if it is freed only through
    /// [`Epochs::retire`](super::Epochs::retire), and the result is used only under a pin that is
    /// already held.
    #[inline]
    pub unsafe fn new(object: &T) -> Self {
        Self(NonNull::from(object))
    }

    /// Points to something that this object owns.
    #[inline]
    pub fn map<U>(self, part: impl FnOnce(&T) -> &U) -> Pinned<U> {
        Pinned(NonNull::from(part(&self)))
    }

    /// As [`map`](Self::map), for a part that may be missing.
    #[inline]
    pub fn filter_map<U>(self, part: impl FnOnce(&T) -> Option<&U>) -> Option<Pinned<U>> {
        part(&self).map(|part| Pinned(NonNull::from(part)))
    }

    /// As [`filter_map`](Self::filter_map), with a reason for failure.
    pub fn try_map<U, E>(self, part: impl FnOnce(&T) -> Result<&U, E>) -> Result<Pinned<U>, E> {
        part(&self).map(|part| Pinned(NonNull::from(part)))
    }

    /// Tells this object from every other that is alive.
    #[inline]
    pub fn address(self) -> usize {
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
pub struct Published<T>(AtomicPtr<T>);

impl<T> Published<T> {
    /// Starts with `version`, or with none.
    pub fn new(version: Option<&T>) -> Self {
        Self(AtomicPtr::new(Self::pointer(version)))
    }

    /// Makes `version` the one that later loads find.
    pub fn publish(&self, version: Option<&T>) {
        // A pin taken after the old version's retirement sees this, as both take one lock.
        self.0.store(Self::pointer(version), Ordering::Release);
    }

    /// The current version, if there is one.
    ///
    /// # Safety
    /// The owner keeps each version alive while it is published, and frees it only by retiring
    /// it. The result is used only under a pin that is already held.
    #[inline]
    pub unsafe fn load(&self) -> Option<Pinned<T>> {
        NonNull::new(self.0.load(Ordering::Acquire)).map(Pinned)
    }

    fn pointer(version: Option<&T>) -> *mut T {
        version.map_or(ptr::null_mut(), |version| ptr::from_ref(version).cast_mut())
    }
}
