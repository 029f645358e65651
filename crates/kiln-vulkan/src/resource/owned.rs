//! The three ways to hold a resource: a user's handle, a recorder's pointer and a swappable cell.

use std::ops::Deref;
use std::ptr::{self, NonNull};
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering};

use crate::context::Context;
use crate::{Device, Error, Result};

/// Something with a name for error messages.
pub(crate) trait Named: Send + Sync + 'static {
    fn name(&self) -> &str;
}

/// What a public handle wraps. When the last clone goes, the object is retired.
pub(crate) struct Owned<T: Named> {
    pub(crate) state: Arc<T>,
    retirer: Arc<Retirer<T>>,
    pub(crate) context: Arc<Context>,
}

/// Counts as a handle, but does not hold the context, so that retired objects can hold one.
pub(crate) type KeepAlive = Arc<dyn Send + Sync>;

struct Retirer<T: Named> {
    device: Device,
    state: Option<Arc<T>>,
}

impl<T: Named> Owned<T> {
    pub(crate) fn new(context: &Arc<Context>, state: T) -> Self {
        let state = Arc::new(state);
        let retirer = Retirer { device: context.device.clone(), state: Some(Arc::clone(&state)) };
        Self { state, retirer: Arc::new(retirer), context: Arc::clone(context) }
    }

    pub(crate) fn keep_alive(&self) -> KeepAlive {
        Arc::clone(&self.retirer) as KeepAlive
    }

    /// The object, provided that it belongs to `context`.
    #[inline]
    pub(crate) fn on(&self, context: &Context) -> Result<&T> {
        if ptr::eq(&*self.context, context) { Ok(&self.state) } else { Err(self.wrong_device()) }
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
            retirer: Arc::clone(&self.retirer),
            context: Arc::clone(&self.context),
        }
    }
}

impl<T: Named> Drop for Retirer<T> {
    fn drop(&mut self) {
        self.device.retire(self.state.take());
    }
}

/// A pointer that a command list holds in place of a counted reference.
pub(crate) struct Pinned<T>(NonNull<T>);

// SAFETY: a `Pinned<T>` is a shared reference to `T` whose lifetime is checked by epoch.
unsafe impl<T: Sync> Send for Pinned<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Pinned<T> {}

impl<T> Pinned<T> {
    /// # Safety
    /// `object` outlives every use of the result. That holds if it is freed only through
    /// [`Device::retire`], and the result is used only under a pin that is already held.
    #[inline]
    pub(crate) unsafe fn new(object: &T) -> Self {
        Self(NonNull::from(object))
    }

    /// Points to something that this object owns.
    #[inline]
    pub(crate) fn map<U>(self, part: impl FnOnce(&T) -> &U) -> Pinned<U> {
        Pinned(NonNull::from(part(&self)))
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
        // Sequentially consistent, so a pin taken after the old version's retirement sees this.
        self.0.store(Self::pointer(version), Ordering::SeqCst);
    }

    /// # Safety
    /// The result is used only under a pin that is already held.
    #[inline]
    pub(crate) unsafe fn load(&self) -> Option<Pinned<T>> {
        NonNull::new(self.0.load(Ordering::SeqCst)).map(Pinned)
    }

    fn pointer(version: Option<&T>) -> *mut T {
        version.map_or(ptr::null_mut(), |version| ptr::from_ref(version).cast_mut())
    }
}
