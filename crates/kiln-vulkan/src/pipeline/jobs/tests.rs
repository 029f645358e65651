use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Barrier};
use std::thread;

use parking_lot::Mutex;

use super::*;
use crate::error::{Error, PipelineError};

/// The names of the jobs that ran, in order.
#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<&'static str>>>);

impl Log {
    fn job(&self, name: &'static str) -> Arc<Job> {
        self.job_after(None, name)
    }

    fn job_after(&self, first: Option<Arc<Job>>, name: &'static str) -> Arc<Job> {
        let log = self.clone();
        Job::new(first, move || {
            log.0.lock().push(name);
            Ok(())
        })
    }

    fn names(&self) -> Vec<&'static str> {
        self.0.lock().clone()
    }
}

/// Occupies one worker until the sender is dropped.
fn occupy(workers: &Workers, priority: Priority) -> (Arc<Job>, Sender<()>) {
    let (release, released) = channel::<()>();
    let (started, released) = (Arc::new(Barrier::new(2)), Mutex::new(released));
    let job = Job::new(None, {
        let started = Arc::clone(&started);
        move || {
            started.wait();
            released.lock().recv().ok();
            Ok(())
        }
    });
    workers.request(&job, priority);
    started.wait();
    (job, release)
}

#[test]
fn jobs_run_by_priority_then_in_order_and_can_be_promoted() {
    let (workers, log) = (Workers::new(1), Log::default());
    let (_busy, release) = occupy(&workers, Priority::Normal);
    let jobs = ["idle", "low", "first", "second", "promoted"].map(|name| log.job(name));
    let priorities =
        [Priority::Idle, Priority::Low, Priority::Normal, Priority::Normal, Priority::Low];
    jobs.iter().zip(priorities).for_each(|(job, priority)| workers.request(job, priority));
    workers.request(&jobs[4], Priority::High);
    assert_eq!(workers.pending(), 5);
    drop(release);
    workers.wait_idle();
    assert_eq!(log.names(), ["promoted", "first", "second", "low", "idle"]);
    assert_eq!(workers.pending(), 0);
}

#[test]
fn a_job_is_cancelled_by_its_last_request_or_by_a_drop() {
    let (workers, log) = (Workers::new(1), Log::default());
    let (_busy, release) = occupy(&workers, Priority::Normal);
    let [cancelled, shared, dropped] = ["cancelled", "shared", "dropped"].map(|name| log.job(name));
    for job in [&cancelled, &shared, &shared, &dropped] {
        workers.request(job, Priority::Normal);
    }
    cancelled.cancel();
    shared.cancel();
    drop((dropped, release));
    workers.wait_idle();
    assert_eq!(log.names(), ["shared"]);
    workers.wait_for(&cancelled).unwrap();
    assert_eq!(log.names(), ["shared", "cancelled"]);
}

#[test]
fn many_threads_cause_one_run() {
    let (workers, log) = (Workers::new(4), Log::default());
    let job = log.job("once");
    thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| workers.wait_for(&job).unwrap());
            scope.spawn(|| job.run_here().unwrap());
        }
    });
    assert_eq!(log.names(), ["once"]);
}

#[test]
fn a_running_prerequisite_ties_up_no_second_worker() {
    let (workers, log) = (Workers::new(2), Log::default());
    let (first, release) = occupy(&workers, Priority::Normal);
    let follower = log.job_after(Some(first), "follower");
    workers.request(&follower, Priority::High);
    workers.wait_for(&log.job("other")).unwrap();
    drop(release);
    workers.wait_idle();
    assert_eq!(log.names(), ["other", "follower"]);
}

#[test]
fn idle_jobs_leave_a_worker_free() {
    let (workers, log) = (Workers::new(2), Log::default());
    let (_busy, release) = occupy(&workers, Priority::Idle);
    let idle = log.job("idle");
    workers.request(&idle, Priority::Idle);
    workers.wait_for(&log.job("urgent")).unwrap();
    assert_eq!(log.names(), ["urgent"]);
    drop(release);
    workers.wait_idle();
    assert_eq!(log.names(), ["urgent", "idle"]);
}

#[test]
fn a_panic_becomes_an_error() {
    let workers = Workers::new(1);
    let result = workers.wait_for(&Job::new(None, || panic!("on purpose")));
    assert!(matches!(result, Err(Error::Pipeline(PipelineError::Panicked))));
    workers.wait_for(&Log::default().job("still serving")).unwrap();
}
