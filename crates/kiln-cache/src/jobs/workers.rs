//! The threads that compile.

use std::collections::VecDeque;
use std::mem;
use std::sync::{Arc, Weak};

use super::job::{Attempt, Job};
use super::priority::Priority;
use crate::error::Error;
use crate::shader::lock::Rank;
use crate::sync::thread::{self, JoinHandle};
use crate::sync::{Condvar, Mutex};

/// Drivers' compilers recurse deeply, and expect a main thread's stack.
const STACK_BYTES: usize = 8 << 20;

/// A pool that starts threads as work arrives, up to its limit.
pub(crate) struct Workers<E>(Arc<Pool<E>>);

struct Pool<E> {
    limit: usize,
    state: Mutex<State<E>>,
    has_work: Condvar,
    has_settled: Condvar,
    /// Each unfinished job above [`Priority::Idle`] holds a clone.
    pending: Arc<()>,
}

struct State<E> {
    /// By priority. A job whose priority was raised is in several, and runs from the first.
    queues: [VecDeque<Weak<Job<E>>>; 4],
    threads: Vec<JoinHandle<()>>,
    running: usize,
    running_idle_jobs: usize,
    is_closed: bool,
}

impl<E: Clone + From<Error> + Send + 'static> Workers<E> {
    pub(crate) fn new(limit: usize) -> Self {
        let state = State {
            queues: Default::default(),
            threads: Vec::new(),
            running: 0,
            running_idle_jobs: 0,
            is_closed: false,
        };
        Self(Arc::new(Pool {
            limit: limit.max(1),
            state: Mutex::new(Rank::Workers, state),
            has_work: Condvar::new(),
            has_settled: Condvar::new(),
            pending: Arc::new(()),
        }))
    }

    /// Queues `job`, or raises its priority. [`Job::cancel`] takes the request back.
    pub(crate) fn request(&self, job: &Arc<Job<E>>, priority: Priority) -> Attempt {
        let (attempt, moves_up) = job.request(priority, &self.0.pending);
        if moves_up {
            self.enqueue(job, priority);
        }
        attempt
    }

    fn enqueue(&self, job: &Arc<Job<E>>, priority: Priority) {
        let mut state = self.0.state.lock();
        if state.is_closed {
            return;
        }
        let wants_thread = state.running + state.queued() >= state.threads.len();
        if wants_thread && state.threads.len() < self.0.limit {
            let pool = Arc::clone(&self.0);
            let name = format!("kiln-compile-{}", state.threads.len());
            let builder = thread::Builder::new().name(name).stack_size(STACK_BYTES);
            match builder.spawn(move || pool.serve()) {
                Ok(thread) => state.threads.push(thread),
                Err(error) if state.threads.is_empty() => {
                    drop(state);
                    tracing::warn!("compiling on the caller's thread, as no other starts: {error}");
                    return job.run_if_queued();
                }
                // The threads that there are will get to it.
                Err(_) => {}
            }
        }
        state.queues[priority as usize].push_back(Arc::downgrade(job));
        self.0.has_work.notify_one();
    }

    /// Puts `job` first, and waits for a worker to finish it.
    pub(crate) fn wait_for(&self, job: &Arc<Job<E>>) -> Result<(), E> {
        loop {
            self.request(job, Priority::High);
            // With `None` it failed, and the failure was forgotten before this thread woke.
            if let Some(result) = job.wait() {
                return result;
            }
        }
    }

    /// How many jobs above [`Priority::Idle`] are queued or running.
    pub(crate) fn pending(&self) -> usize {
        Arc::strong_count(&self.0.pending) - 1
    }

    pub(crate) fn wait_idle(&self) {
        let mut state = self.0.state.lock();
        while state.running + state.queued() > 0 {
            self.0.has_settled.wait(&mut state);
        }
    }

    /// Abandons what is queued, and waits for what is running.
    pub(crate) fn close(&self) {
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

impl<E> State<E> {
    fn queued(&self) -> usize {
        self.queues.iter().map(VecDeque::len).sum()
    }

    /// The most urgent job, and whether it is an idle one. Those leave one worker free for a draw,
    /// and do not start while anything more urgent is running, since they would share its cores.
    fn take(&mut self, workers: usize) -> Option<(Weak<Job<E>>, bool)> {
        let [idle, urgent @ ..] = &mut self.queues;
        let has_room =
            self.running == self.running_idle_jobs && self.running < (workers - 1).max(1);
        match urgent.iter_mut().rev().find_map(VecDeque::pop_front) {
            Some(job) => Some((job, false)),
            None if has_room => Some((idle.pop_front()?, true)),
            None => None,
        }
    }
}

impl<E: Clone + From<Error>> Pool<E> {
    fn serve(&self) {
        let mut state = self.state.lock();
        while !state.is_closed {
            let Some((job, is_idle_job)) = state.take(self.limit) else {
                self.has_work.wait(&mut state);
                continue;
            };
            state.running += 1;
            state.running_idle_jobs += usize::from(is_idle_job);
            if is_idle_job && state.queued() > 0 {
                // The others went to sleep while the idle jobs had to wait.
                self.has_work.notify_one();
            }
            drop(state);
            if let Some(job) = job.upgrade() {
                job.run_if_queued();
            }
            state = self.state.lock();
            state.running -= 1;
            state.running_idle_jobs -= usize::from(is_idle_job);
            self.has_settled.notify_all();
        }
    }
}
