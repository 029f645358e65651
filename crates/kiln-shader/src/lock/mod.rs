//! Locks with ranks, for Kiln's own crates. This is not part of the public API.
//!
//! A thread takes locks in the order of [`Rank`], and never two of one rank, so no cycle of
//! waiting threads can form. Debug builds check this at every acquisition, whether or not it
//! would have blocked, so one test run through a path proves that path. Release builds store and
//! check nothing: the types are then `parking_lot`'s in size and in cost.
//!
//! A user's code may call back into Kiln and take any lock. So a destructor or callback of
//! theirs runs with none held, which [`assert_none_held`] checks.

mod held;
mod mutex;
mod rank;
mod rw_lock;

pub use held::assert_none_held;
pub use mutex::{Condvar, Mutex, MutexGuard};
pub use rank::Rank;
pub use rw_lock::{RwLock, RwLockReadGuard, RwLockWriteGuard};

#[cfg(test)]
mod tests;
