//! One piece of work, and everyone who waits for it.

use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};
use std::task::{Poll, Waker};

use super::priority::Priority;
use crate::error::Error;
use crate::shader::lock::Rank;
use crate::sync::{Condvar, Mutex, MutexGuard};

/// How far a job has got.
#[derive(Clone, Debug)]
pub(crate) enum JobState<E> {
    /// Nobody has asked for it, or everyone has cancelled.
    Unwanted,
    Queued(Priority),
    Running,
    Done(Result<(), E>),
}

impl<E> JobState<E> {
    fn has_started(&self) -> bool {
        matches!(self, Self::Running | Self::Done(_))
    }
}

/// How often a job has gone back to being unwanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Attempt(pub(crate) u32);

/// Work that runs once however many threads ask. Queues hold it weakly, so dropping cancels it.
pub(crate) struct Job<E> {
    work: Box<dyn Fn() -> Result<(), E> + Send + Sync>,
    /// A slow job whose result `work` needs.
    prerequisite: Option<Arc<Self>>,
    progress: Mutex<Progress<E>>,
    changed: Condvar,
}

struct Progress<E> {
    state: JobState<E>,
    attempt: Attempt,
    /// This attempt's requests that have not been cancelled.
    requests: u32,
    /// Held while it is queued or running, so that the pool can count such jobs.
    pending: Option<Arc<()>>,
    wakers: Vec<Waker>,
    /// Jobs that came up while this, their prerequisite, was running.
    followers: Vec<Weak<Job<E>>>,
}

impl<E: Clone + From<Error>> Job<E> {
    pub(crate) fn new(
        prerequisite: Option<Arc<Self>>,
        work: impl Fn() -> Result<(), E> + Send + Sync + 'static,
    ) -> Arc<Self> {
        let progress = Progress {
            state: JobState::Unwanted,
            attempt: Attempt(0),
            requests: 0,
            pending: None,
            wakers: Vec::new(),
            followers: Vec::new(),
        };
        Arc::new(Self {
            work: Box::new(work),
            prerequisite,
            progress: Mutex::new(Rank::Job, progress),
            changed: Condvar::new(),
        })
    }

    pub(crate) fn state(&self) -> JobState<E> {
        self.progress.lock().state.clone()
    }

    pub(crate) fn result(&self) -> Option<Result<(), E>> {
        match self.state() {
            JobState::Done(result) => Some(result),
            _ => None,
        }
    }

    pub(crate) fn prerequisite(&self) -> Option<&Arc<Self>> {
        self.prerequisite.as_ref()
    }

    /// Runs it on this thread, or waits for the thread that already is.
    pub(crate) fn run_here(&self) -> Result<(), E> {
        loop {
            self.run_if(|state| !state.has_started());
            if let Some(result) = self.wait() {
                return result;
            }
        }
    }

    /// Takes back one request. With none left, a job that has not started never does.
    pub(crate) fn cancel(&self, attempt: Attempt) {
        self.reset_if(|progress| {
            progress.requests =
                progress.requests.saturating_sub((progress.attempt == attempt).into());
            progress.requests == 0 && matches!(progress.state, JobState::Queued(_))
        });
    }

    /// Takes back every request, unless it has started or is needed now.
    pub(crate) fn cancel_unless_urgent(&self) {
        self.reset_if(
            |progress| matches!(progress.state, JobState::Queued(at) if at < Priority::High),
        );
    }

    /// Forgets a failure, so that the next request runs the job again. Says whether there was one.
    pub(crate) fn forget_failure(&self) -> bool {
        self.reset_if(|progress| matches!(progress.state, JobState::Done(Err(_))))
    }

    /// Ready with `None` if nobody wants the job any more.
    pub(crate) fn poll(&self, waker: &Waker) -> Poll<Option<Result<(), E>>> {
        // Cloning and dropping a waker run the user's code, so both happen outside the lock.
        let waker = waker.clone();
        let mut progress = self.progress.lock();
        match &progress.state {
            JobState::Done(result) => return Poll::Ready(Some(result.clone())),
            JobState::Unwanted => return Poll::Ready(None),
            JobState::Queued(_) | JobState::Running => {}
        }
        if !progress.wakers.iter().any(|known| known.will_wake(&waker)) {
            progress.wakers.push(waker);
        }
        Poll::Pending
    }

    /// Counts a request, and says whether the job now belongs in the queue for `priority`.
    pub(super) fn request(&self, priority: Priority, pending: &Arc<()>) -> (Attempt, bool) {
        let mut progress = self.progress.lock();
        progress.requests = progress.requests.saturating_add(1);
        let moves_up = match progress.state {
            JobState::Unwanted => true,
            JobState::Queued(queued) => queued < priority,
            JobState::Running | JobState::Done(_) => false,
        };
        if moves_up {
            progress.state = JobState::Queued(priority);
            progress.pending = (priority > Priority::Idle).then(|| Arc::clone(pending));
        }
        (progress.attempt, moves_up)
    }

    /// A worker's turn at it.
    pub(super) fn run_if_queued(self: &Arc<Self>) {
        let is_queued = |state: &JobState<E>| matches!(state, JobState::Queued(_));
        if let Some(first) = self.prerequisite.as_ref().filter(|_| is_queued(&self.state())) {
            first.run_if(|state| !state.has_started());
            let mut progress = first.progress.lock();
            if matches!(progress.state, JobState::Running) {
                progress.followers.push(Arc::downgrade(self));
                return;
            }
        }
        self.run_if(is_queued);
    }

    /// Blocks while it is queued or running. `None` if it is then unwanted.
    pub(super) fn wait(&self) -> Option<Result<(), E>> {
        let mut progress = self.progress.lock();
        let attempt = progress.attempt;
        loop {
            match &progress.state {
                JobState::Done(result) => return Some(result.clone()),
                JobState::Running => {}
                // A later attempt has no request of this thread's to keep it in the queue.
                JobState::Queued(_) if progress.attempt == attempt => {}
                JobState::Queued(_) | JobState::Unwanted => return None,
            }
            self.changed.wait(&mut progress);
        }
    }

    fn run_if(&self, may_start: impl FnOnce(&JobState<E>) -> bool) {
        let mut progress = self.progress.lock();
        if !may_start(&progress.state) {
            return;
        }
        progress.state = JobState::Running;
        drop(progress);

        // A panic must not leave the waiters waiting.
        let result = catch_unwind(AssertUnwindSafe(&self.work));
        let result = result.unwrap_or_else(|_| Err(Error::Panicked.into()));
        self.settle(self.progress.lock(), JobState::Done(result));
    }

    fn reset_if(&self, is_due: impl FnOnce(&mut Progress<E>) -> bool) -> bool {
        let mut progress = self.progress.lock();
        let is_due = is_due(&mut progress);
        if is_due {
            progress.attempt.0 = progress.attempt.0.wrapping_add(1);
            self.settle(progress, JobState::Unwanted);
        }
        is_due
    }

    /// Takes it out of the queue, and tells everyone who waits.
    fn settle(&self, mut progress: MutexGuard<'_, Progress<E>>, state: JobState<E>) {
        (progress.state, progress.requests, progress.pending) = (state, 0, None);
        let (wakers, followers) =
            (mem::take(&mut progress.wakers), mem::take(&mut progress.followers));
        drop(progress);
        self.changed.notify_all();
        // A waker that panics must not take the others, or a worker, with it.
        for waker in wakers {
            if catch_unwind(AssertUnwindSafe(|| waker.wake())).is_err() {
                tracing::warn!("a waker panicked");
            }
        }
        followers.iter().filter_map(Weak::upgrade).for_each(|follower| follower.run_if_queued());
    }
}
