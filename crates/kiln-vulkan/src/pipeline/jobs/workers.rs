//! The threads that compile.

use std::collections::VecDeque;
use std::mem;
use std::sync::{Arc, Weak};
use std::thread::{self, JoinHandle};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::{Job, Priority};
use crate::error::Result;

/// Drivers' compilers recurse deeply, and expect a main thread's stack.
const STACK_BYTES: usize = 8 << 20;

/// A pool that starts threads as work arrives, up to its limit.
pub(in crate::pipeline) struct Workers(Arc<Pool>);

struct Pool {
    limit: usize,
    state: Mutex<State>,
    has_work: Condvar,
    has_settled: Condvar,
    /// Each unfinished job above [`Priority::Idle`] holds a clone.
    ticket: Arc<()>,
}

#[derive(Default)]
struct State {
    /// By priority. A job whose priority was raised is in several, and runs from the first.
    queues: [VecDeque<Weak<Job>>; 4],
    threads: Vec<JoinHandle<()>>,
    running: usize,
    running_idle_jobs: usize,
    is_closed: bool,
}

impl Workers {
    pub(in crate::pipeline) fn new(limit: usize) -> Self {
        Self(Arc::new(Pool {
            limit: limit.max(1),
            state: Mutex::default(),
            has_work: Condvar::new(),
            has_settled: Condvar::new(),
            ticket: Arc::new(()),
        }))
    }

    /// Queues `job`, or raises its priority. [`Job::cancel`] takes the request back.
    pub(in crate::pipeline) fn request(&self, job: &Arc<Job>, priority: Priority) {
        if !job.request(priority, &self.0.ticket) {
            return;
        }
        let mut state = self.0.state.lock();
        if state.is_closed {
            return;
        }
        let wants_thread = state.running + state.queued() >= state.threads.len();
        if wants_thread && state.threads.len() < self.0.limit {
            let pool = Arc::clone(&self.0);
            let name = format!("kiln-compile-{}", state.threads.len());
            match thread::Builder::new()
                .name(name)
                .stack_size(STACK_BYTES)
                .spawn(move || pool.serve())
            {
                Ok(thread) => state.threads.push(thread),
                Err(error) => tracing::warn!("cannot start a compile thread: {error}"),
            }
        }
        if state.threads.is_empty() {
            drop(state);
            return job.run_if_queued();
        }
        state.queues[priority as usize].push_back(Arc::downgrade(job));
        self.0.has_work.notify_one();
    }

    /// Puts `job` first, and waits for a worker to finish it.
    pub(in crate::pipeline) fn wait_for(&self, job: &Arc<Job>) -> Result<()> {
        self.request(job, Priority::High);
        job.block()
    }

    /// How many jobs above [`Priority::Idle`] are queued or running.
    pub(in crate::pipeline) fn pending(&self) -> usize {
        Arc::strong_count(&self.0.ticket) - 1
    }

    pub(in crate::pipeline) fn wait_idle(&self) {
        let mut state = self.0.state.lock();
        self.0.has_settled.wait_while(&mut state, |state| state.running + state.queued() > 0);
    }

    /// Abandons what is queued, and waits for what is running.
    pub(in crate::pipeline) fn close(&self) {
        let mut state = self.0.state.lock();
        (state.is_closed, state.queues) = (true, Default::default());
        let threads = mem::take(&mut state.threads);
        drop(state);
        self.0.has_work.notify_all();
        // A waker can drop the last handle to the cache from a worker, which cannot join itself.
        for thread in threads.into_iter().filter(|t| t.thread().id() != thread::current().id()) {
            if thread.join().is_err() {
                tracing::warn!("a compile thread panicked");
            }
        }
    }
}

impl State {
    fn queued(&self) -> usize {
        self.queues.iter().map(VecDeque::len).sum()
    }

    /// The most urgent job, and whether it is an idle one. Those leave one worker free for a draw.
    fn take(&mut self, workers: usize) -> Option<(Weak<Job>, bool)> {
        let [idle, urgent @ ..] = &mut self.queues;
        match urgent.iter_mut().rev().find_map(VecDeque::pop_front) {
            Some(job) => Some((job, false)),
            None if self.running_idle_jobs < (workers - 1).max(1) => {
                Some((idle.pop_front()?, true))
            }
            None => None,
        }
    }
}

impl Pool {
    fn serve(&self) {
        let mut state = self.state.lock();
        while !state.is_closed {
            let Some((job, is_idle_job)) = state.take(self.limit) else {
                self.has_work.wait(&mut state);
                continue;
            };
            state.running += 1;
            state.running_idle_jobs += usize::from(is_idle_job);
            MutexGuard::unlocked(&mut state, || {
                if let Some(job) = job.upgrade() {
                    job.run_if_queued();
                }
            });
            state.running -= 1;
            state.running_idle_jobs -= usize::from(is_idle_job);
            self.has_settled.notify_all();
            if state.queued() > 1 {
                // This may have made room for an idle job, while a more urgent one takes this thread.
                self.has_work.notify_one();
            }
        }
    }
}
