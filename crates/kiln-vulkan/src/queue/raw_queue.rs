//! Sharing one Vulkan queue among threads, where a call on it may block.
//!
//! Vulkan lets one thread at a time use a queue, and a present can block for as long as the window
//! system likes. A thread that finds the queue claimed for such a call does not wait. It leaves a
//! job, which the claiming thread runs, in order, before it lets go.

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk;

use crate::error::Result;
use crate::shader::lock::{Condvar, Mutex, Rank};

/// A call on a queue. If it is left for later no one sees its error, so it must act on that itself.
pub(crate) type QueueJob = Arc<dyn Fn(vk::Queue) -> Result<()> + Send + Sync>;

pub(super) struct RawQueue {
    handle: vk::Queue,
    state: Mutex<State>,
    released: Condvar,
}

#[derive(Default)]
struct State {
    is_claimed: bool,
    waiting: VecDeque<QueueJob>,
}

/// The right to use a queue with no lock held.
pub(super) struct Claim<'a>(&'a RawQueue);

impl RawQueue {
    pub(super) fn new(handle: vk::Queue) -> Arc<Self> {
        let state = Mutex::new(Rank::Queue, State::default());
        Arc::new(Self { handle, state, released: Condvar::new() })
    }

    /// Runs, or leaves, a job that does not block. Jobs run in the order that they were prepared.
    pub(super) fn run_quick<J>(&self, prepare: impl FnOnce() -> J) -> Result<()>
    where
        J: Fn(vk::Queue) -> Result<()> + Send + Sync + 'static,
    {
        let mut state = self.state.lock();
        let job = prepare();
        if !state.is_claimed {
            return job(self.handle);
        }
        state.waiting.push_back(Arc::new(job));
        Ok(())
    }

    /// Runs, or leaves, a job that may block.
    pub(super) fn run_slow(&self, job: &QueueJob) -> Result<()> {
        let mut state = self.state.lock();
        if std::mem::replace(&mut state.is_claimed, true) {
            state.waiting.push_back(Arc::clone(job));
            return Ok(());
        }
        drop(state);
        let _claim = Claim(self);
        job(self.handle)
    }

    /// Runs a job that is for another queue, once all jobs so far have run on this one.
    pub(super) fn run_after(&self, job: QueueJob) -> Result<()> {
        let mut state = self.state.lock();
        if state.is_claimed {
            state.waiting.push_back(job);
            return Ok(());
        }
        drop(state);
        job(vk::Queue::null())
    }

    /// Waits for the queue, and for every job left so far.
    pub(super) fn claim(&self) -> Claim<'_> {
        let mut state = self.state.lock();
        self.released.wait_while(&mut state, |state| state.is_claimed);
        state.is_claimed = true;
        Claim(self)
    }
}

impl Claim<'_> {
    /// Runs the jobs that were left and lets go. Drop them only when no queue is claimed, since
    /// one may hold the last of a swapchain, which waits for every queue.
    pub(super) fn release(self) -> Vec<QueueJob> {
        std::mem::ManuallyDrop::new(self).run_waiting()
    }

    fn run_waiting(&self) -> Vec<QueueJob> {
        let mut done = Vec::new();
        loop {
            let mut state = self.0.state.lock();
            let Some(job) = state.waiting.pop_front() else {
                state.is_claimed = false;
                self.0.released.notify_all();
                return done;
            };
            drop(state);
            if let Err(error) = job(self.0.handle) {
                tracing::debug!(%error, "a call that waited for the queue failed");
            }
            done.push(job);
        }
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.run_waiting();
    }
}
