//! One piece of work, and everyone who waits for it.

use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};
use std::task::{Context, Poll, Waker};

use parking_lot::{Condvar, Mutex};

use super::Priority;
use crate::error::{PipelineError, Result};

/// How far a job has got.
#[derive(Clone, Debug, Default)]
pub(in crate::pipeline) enum JobState {
    /// Nobody has asked for it, or everyone has cancelled.
    #[default]
    Unwanted,
    Queued(Priority),
    Running,
    Done(Result<()>),
}

/// Work that runs once however many threads ask. Queues hold it weakly, so dropping cancels it.
pub(in crate::pipeline) struct Job {
    work: Box<dyn Fn() -> Result<()> + Send + Sync>,
    /// A slow job whose result `work` needs. No worker sits waiting for it.
    prerequisite: Option<Arc<Job>>,
    progress: Mutex<Progress>,
    finished: Condvar,
}

#[derive(Default)]
struct Progress {
    state: JobState,
    /// Requests that have not been cancelled.
    requests: u32,
    /// Held while it is queued or running, so that the pool can count such jobs.
    ticket: Option<Arc<()>>,
    wakers: Vec<Waker>,
    /// Jobs that came up while this, their prerequisite, was running.
    followers: Vec<Weak<Job>>,
}

impl Job {
    pub(in crate::pipeline) fn new(
        prerequisite: Option<Arc<Self>>,
        work: impl Fn() -> Result<()> + Send + Sync + 'static,
    ) -> Arc<Self> {
        Arc::new(Self {
            work: Box::new(work),
            prerequisite,
            progress: Mutex::default(),
            finished: Condvar::new(),
        })
    }

    pub(in crate::pipeline) fn state(&self) -> JobState {
        self.progress.lock().state.clone()
    }

    pub(in crate::pipeline) fn result(&self) -> Option<Result<()>> {
        match self.state() {
            JobState::Done(result) => Some(result),
            _ => None,
        }
    }

    pub(in crate::pipeline) fn prerequisite(&self) -> Option<&Arc<Self>> {
        self.prerequisite.as_ref()
    }

    /// Runs it on this thread, or waits for the thread that already is.
    pub(in crate::pipeline) fn run_here(&self) -> Result<()> {
        self.run_if(|state| matches!(state, JobState::Unwanted | JobState::Queued(_)));
        self.block()
    }

    /// Takes back one request. With none left, a job that has not started never does.
    pub(in crate::pipeline) fn cancel(&self) {
        let mut progress = self.progress.lock();
        progress.requests = progress.requests.saturating_sub(1);
        if progress.requests == 0 && matches!(progress.state, JobState::Queued(_)) {
            (progress.state, progress.ticket) = (JobState::Unwanted, None);
        }
    }

    /// Forgets a failure, so that the next request runs the job again.
    pub(in crate::pipeline) fn forget_failure(&self) {
        let mut progress = self.progress.lock();
        if matches!(progress.state, JobState::Done(Err(_))) {
            *progress = Progress::default();
        }
    }

    /// Ready with `None` if nobody wants the job any more.
    pub(in crate::pipeline) fn poll(&self, context: &Context<'_>) -> Poll<Option<Result<()>>> {
        let mut progress = self.progress.lock();
        match &progress.state {
            JobState::Done(result) => return Poll::Ready(Some(result.clone())),
            JobState::Unwanted => return Poll::Ready(None),
            JobState::Queued(_) | JobState::Running => {}
        }
        if !progress.wakers.iter().any(|waker| waker.will_wake(context.waker())) {
            progress.wakers.push(context.waker().clone());
        }
        Poll::Pending
    }

    /// Counts a request, and says whether the job now belongs in the queue for `priority`.
    pub(super) fn request(&self, priority: Priority, ticket: &Arc<()>) -> bool {
        let mut progress = self.progress.lock();
        progress.requests = progress.requests.saturating_add(1);
        match progress.state {
            JobState::Unwanted => {}
            JobState::Queued(queued) if queued < priority => {}
            _ => return false,
        }
        progress.state = JobState::Queued(priority);
        progress.ticket = (priority > Priority::Idle).then(|| Arc::clone(ticket));
        true
    }

    /// A worker's turn at it, which never blocks on another thread.
    pub(super) fn run_if_queued(self: &Arc<Self>) {
        let is_queued = |state: &JobState| matches!(state, JobState::Queued(_));
        if let Some(first) = self.prerequisite.as_ref().filter(|_| is_queued(&self.state())) {
            first.run_if(|state| matches!(state, JobState::Unwanted | JobState::Queued(_)));
            let mut progress = first.progress.lock();
            if matches!(progress.state, JobState::Running) {
                progress.followers.push(Arc::downgrade(self));
                return;
            }
        }
        self.run_if(is_queued);
    }

    /// Waits for a job that has been requested or is running.
    pub(super) fn block(&self) -> Result<()> {
        let mut progress = self.progress.lock();
        loop {
            match &progress.state {
                JobState::Done(result) => return result.clone(),
                // It failed, and the failure was forgotten before this thread woke.
                JobState::Unwanted => break,
                JobState::Queued(_) | JobState::Running => self.finished.wait(&mut progress),
            }
        }
        drop(progress);
        self.run_here()
    }

    fn run_if(&self, may_start: impl FnOnce(&JobState) -> bool) {
        let mut progress = self.progress.lock();
        if !may_start(&progress.state) {
            return;
        }
        progress.state = JobState::Running;
        drop(progress);

        // A panic must not leave the waiters waiting.
        let result = catch_unwind(AssertUnwindSafe(&self.work));
        let state = JobState::Done(result.unwrap_or_else(|_| Err(PipelineError::Panicked.into())));
        let Progress { wakers, followers, .. } = {
            let mut progress = self.progress.lock();
            progress.ticket = None;
            mem::replace(&mut *progress, Progress { state, ..Progress::default() })
        };
        self.finished.notify_all();
        wakers.into_iter().for_each(Waker::wake);
        followers.iter().filter_map(Weak::upgrade).for_each(|follower| follower.run_if_queued());
    }
}
