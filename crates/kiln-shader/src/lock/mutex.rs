//! A mutex with a rank, and its condition variable.

use std::{
    fmt,
    ops::{Deref, DerefMut},
    time::Duration,
};

use super::{
    held::{Held, LockRank},
    rank::Rank,
};

/// A `parking_lot::Mutex` with a rank.
pub struct Mutex<T> {
    rank: LockRank,
    inner: parking_lot::Mutex<T>,
}

/// Holds a [`Mutex`] until it is dropped.
#[must_use = "dropping the guard releases the lock"]
pub struct MutexGuard<'a, T> {
    inner: parking_lot::MutexGuard<'a, T>,
    held: Held,
}

impl<T> Mutex<T> {
    /// An unlocked mutex.
    pub const fn new(rank: Rank, value: T) -> Self {
        Self { rank: LockRank::new(rank), inner: parking_lot::Mutex::new(value) }
    }

    /// Waits for the lock.
    #[inline]
    #[cfg_attr(debug_assertions, track_caller)]
    pub fn lock(&self) -> MutexGuard<'_, T> {
        let held = self.rank.acquire();
        MutexGuard { inner: self.inner.lock(), held }
    }

    /// Takes the lock if it is free. This never waits, so any order is allowed.
    #[inline]
    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        Some(MutexGuard { inner: self.inner.try_lock()?, held: self.rank.acquire_in_any_order() })
    }

    /// The value, which nobody else can be using.
    pub fn get_mut(&mut self) -> &mut T {
        self.inner.get_mut()
    }

    /// The value.
    pub fn into_inner(self) -> T {
        self.inner.into_inner()
    }
}

impl<T: fmt::Debug> fmt::Debug for Mutex<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}

impl<T> MutexGuard<'_, T> {
    /// Runs `work` with the lock released.
    #[cfg_attr(debug_assertions, track_caller)]
    pub fn unlocked<R>(guard: &mut Self, work: impl FnOnce() -> R) -> R {
        guard.held.released(|| parking_lot::MutexGuard::unlocked(&mut guard.inner, work))
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.inner
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.inner
    }
}

/// A `parking_lot::Condvar` for a [`Mutex`]. Waking takes the mutex again, so it must be the
/// innermost lock that the thread holds.
#[derive(Debug, Default)]
pub struct Condvar(parking_lot::Condvar);

impl Condvar {
    /// A condition variable that nobody waits for.
    pub const fn new() -> Self {
        Self(parking_lot::Condvar::new())
    }

    /// Releases the lock until notified.
    #[cfg_attr(debug_assertions, track_caller)]
    pub fn wait<T>(&self, guard: &mut MutexGuard<'_, T>) {
        guard.held.released(|| self.0.wait(&mut guard.inner));
    }

    /// Waits for as long as `condition` holds.
    #[cfg_attr(debug_assertions, track_caller)]
    pub fn wait_while<T>(
        &self,
        guard: &mut MutexGuard<'_, T>,
        mut condition: impl FnMut(&mut T) -> bool,
    ) {
        while condition(guard) {
            self.wait(guard);
        }
    }

    /// Releases the lock until notified, or for `timeout`.
    #[cfg_attr(debug_assertions, track_caller)]
    pub fn wait_for<T>(
        &self,
        guard: &mut MutexGuard<'_, T>,
        timeout: Duration,
    ) -> parking_lot::WaitTimeoutResult {
        guard.held.released(|| self.0.wait_for(&mut guard.inner, timeout))
    }

    /// Wakes one waiting thread.
    pub fn notify_one(&self) {
        self.0.notify_one();
    }

    /// Wakes every waiting thread.
    pub fn notify_all(&self) {
        self.0.notify_all();
    }
}
