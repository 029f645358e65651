//! Background threads that do not outlive their owner.

use std::panic;
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result};

/// Shader compilers recurse deeply, and expect a main thread's stack.
const STACK_BYTES: usize = 8 << 20;

/// A thread that is waited for when dropped, so that none is inside the driver at exit.
pub(super) struct Joining<T>(Option<JoinHandle<T>>);

impl<T: Send + 'static> Joining<T> {
    pub(super) fn spawn(name: &str, work: impl FnOnce() -> T + Send + 'static) -> Result<Self> {
        let thread = thread::Builder::new().name(name.into()).stack_size(STACK_BYTES).spawn(work);
        Ok(Self(Some(thread.context("cannot start a thread")?)))
    }

    pub(super) fn is_finished(&self) -> bool {
        self.0.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// The thread's result, the first time.
    pub(super) fn join(&mut self) -> Option<T> {
        Some(self.0.take()?.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    }
}

impl<T> Drop for Joining<T> {
    fn drop(&mut self) {
        // A panic has been printed already.
        _ = self.0.take().map(JoinHandle::join);
    }
}
