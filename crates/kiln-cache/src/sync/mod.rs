//! What the epochs and the job queue synchronise with.

//! In unit tests these are shuttle's, which runs a test under thousands of thread schedules.

#[cfg(test)]
mod model;

#[cfg(not(test))]
pub(crate) use std::{sync::atomic, thread};

#[cfg(test)]
pub(crate) use shuttle::{sync::atomic, thread};

#[cfg(test)]
pub(crate) use self::model::{Condvar, Mutex, MutexGuard, assert_none_held, explore};
#[cfg(not(test))]
pub(crate) use crate::shader::lock::{Condvar, Mutex, MutexGuard, assert_none_held};
