//! Shuttle's locks, with the interface of the ranked ones.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{Config, Runner};

use crate::shader::lock::Rank;

shuttle::thread_local! {
    static LOCKS_HELD: Cell<u32> = Cell::new(0);
}

/// Runs `test` under seeded random schedules, then under ones that starve a thread on purpose.
pub(crate) fn explore(test: fn()) {
    let config = || {
        let mut config = Config::new();
        (config.stack_size, config.silence_warnings) = (1 << 20, true);
        config
    };
    Runner::new(RandomScheduler::new_from_seed(1, 500), config()).run(test);
    Runner::new(PctScheduler::new_from_seed(2, 3, 500), config()).run(test);
}

pub(crate) fn assert_none_held() {
    assert_eq!(LOCKS_HELD.with(Cell::get), 0, "a user's code would run under a lock");
}

pub(crate) struct Mutex<T>(shuttle::sync::Mutex<T>);

/// Empty only while it waits.
pub(crate) struct MutexGuard<'a, T>(Option<shuttle::sync::MutexGuard<'a, T>>);

impl<T> Mutex<T> {
    pub(crate) fn new(_: Rank, value: T) -> Self {
        Self(shuttle::sync::Mutex::new(value))
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        LOCKS_HELD.with(|held| held.set(held.get() + 1));
        MutexGuard(Some(self.0.lock().unwrap()))
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.0.get_mut().unwrap()
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            LOCKS_HELD.with(|held| held.set(held.get() - 1));
        }
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().unwrap()
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().unwrap()
    }
}

pub(crate) struct Condvar(shuttle::sync::Condvar);

impl Condvar {
    pub(crate) fn new() -> Self {
        Self(shuttle::sync::Condvar::new())
    }

    pub(crate) fn wait<T>(&self, guard: &mut MutexGuard<'_, T>) {
        guard.0 = Some(self.0.wait(guard.0.take().unwrap()).unwrap());
    }

    pub(crate) fn notify_one(&self) {
        self.0.notify_one();
    }

    pub(crate) fn notify_all(&self) {
        self.0.notify_all();
    }
}
