//! A reader-writer lock with a rank.

use std::{
    fmt,
    ops::{Deref, DerefMut},
};

use super::{
    held::{Held, LockRank},
    rank::Rank,
};

/// A `parking_lot::RwLock` with a rank. Reading twice on one thread breaks the order too, since a
/// writer that arrives in between blocks the second read.
pub struct RwLock<T> {
    rank: LockRank,
    inner: parking_lot::RwLock<T>,
}

/// Shares a [`RwLock`] until it is dropped.
#[must_use = "dropping the guard releases the lock"]
pub struct RwLockReadGuard<'a, T> {
    inner: parking_lot::RwLockReadGuard<'a, T>,
    _held: Held,
}

/// Holds a [`RwLock`] alone until it is dropped.
#[must_use = "dropping the guard releases the lock"]
pub struct RwLockWriteGuard<'a, T> {
    inner: parking_lot::RwLockWriteGuard<'a, T>,
    _held: Held,
}

impl<T> RwLock<T> {
    /// An unlocked lock.
    pub const fn new(rank: Rank, value: T) -> Self {
        Self { rank: LockRank::new(rank), inner: parking_lot::RwLock::new(value) }
    }

    /// Waits until there is no writer.
    #[inline]
    #[cfg_attr(debug_assertions, track_caller)]
    pub fn read(&self) -> RwLockReadGuard<'_, T> {
        let _held = self.rank.acquire();
        RwLockReadGuard { inner: self.inner.read(), _held }
    }

    /// Waits until there is no reader or writer.
    #[inline]
    #[cfg_attr(debug_assertions, track_caller)]
    pub fn write(&self) -> RwLockWriteGuard<'_, T> {
        let _held = self.rank.acquire();
        RwLockWriteGuard { inner: self.inner.write(), _held }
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

impl<T: fmt::Debug> fmt::Debug for RwLock<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}

impl<T> Deref for RwLockReadGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.inner
    }
}

impl<T> Deref for RwLockWriteGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.inner
    }
}

impl<T> DerefMut for RwLockWriteGuard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.inner
    }
}
