//! Each test runs under a thousand thread schedules. A lost wake-up is a deadlock, which fails it.

use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Poll, Wake, Waker};

use shuttle::future::block_on;
use shuttle::sync::Barrier;

use super::priority::Priority;
use crate::error::Error;
use crate::sync::{assert_none_held, explore, thread};

type Job = super::job::Job<Error>;
type Workers = super::workers::Workers<Error>;

/// The names of the jobs that ran, in order.
#[derive(Clone, Default)]
struct Log(Arc<std::sync::Mutex<Vec<&'static str>>>);

impl Log {
    fn job(&self, name: &'static str) -> Arc<Job> {
        self.job_after(None, name)
    }

    fn job_after(&self, first: Option<Arc<Job>>, name: &'static str) -> Arc<Job> {
        let log = self.clone();
        Job::new(first.clone(), move || {
            assert_none_held();
            first.as_ref().map_or(Ok(()), |first| first.run_here())?;
            log.0.lock().unwrap().push(name);
            Ok(())
        })
    }

    fn names(&self) -> Vec<&'static str> {
        self.0.lock().unwrap().clone()
    }
}

/// Occupies one worker until the returned function is called.
fn occupy(workers: &Workers, priority: Priority) -> (Arc<Job>, impl FnOnce() + use<>) {
    let barrier = Arc::new(Barrier::new(2));
    let theirs = Arc::clone(&barrier);
    let job = Job::new(None, move || {
        theirs.wait();
        theirs.wait();
        Ok(())
    });
    workers.request(&job, priority);
    barrier.wait();
    (job, move || _ = barrier.wait())
}

/// A job that fails the first time only.
fn flaky() -> Arc<Job> {
    let has_run = AtomicBool::new(false);
    Job::new(None, move || {
        if has_run.swap(true, Ordering::Relaxed) { Ok(()) } else { Err(Error::NoTarget) }
    })
}

/// Awaits `job` as a request does, asking again whenever it has been put back.
fn await_job(workers: &Workers, job: &Arc<Job>) -> Result<(), Error> {
    block_on(poll_fn(|context| {
        loop {
            match std::task::ready!(job.poll(context.waker())) {
                Some(result) => return Poll::Ready(result),
                None => _ = workers.request(job, Priority::Normal),
            }
        }
    }))
}

/// Runs each of `tasks` on a thread of its own.
fn race<const N: usize>(
    workers: &Arc<Workers>,
    job: &Arc<Job>,
    tasks: [fn(&Workers, &Arc<Job>); N],
) {
    let threads = tasks.map(|task| {
        let (workers, job) = (Arc::clone(workers), Arc::clone(job));
        thread::spawn(move || task(&workers, &job))
    });
    threads.into_iter().for_each(|thread| thread.join().unwrap());
}

#[test]
fn jobs_run_by_priority_then_in_order_and_can_be_promoted() {
    explore(|| {
        use Priority::*;
        let (workers, log) = (Workers::new(1), Log::default());
        let (_busy, release) = occupy(&workers, Normal);
        let jobs = ["idle", "low", "first", "second", "promoted"].map(|name| log.job(name));
        for (job, priority) in jobs.iter().zip([Idle, Low, Normal, Normal, Low]) {
            workers.request(job, priority);
        }
        workers.request(&jobs[4], High);
        assert_eq!(workers.pending(), 5);
        release();
        workers.wait_idle();
        assert_eq!(log.names(), ["promoted", "first", "second", "low", "idle"]);
        assert_eq!(workers.pending(), 0);
        workers.close();
    });
}

#[test]
fn a_job_is_cancelled_by_its_last_request_or_by_a_drop() {
    explore(|| {
        let (workers, log) = (Workers::new(1), Log::default());
        let (_busy, release) = occupy(&workers, Priority::Normal);
        let [cancelled, shared, dropped] = ["cancelled", "shared", "dropped"].map(|it| log.job(it));
        let attempts = [&cancelled, &shared, &shared, &dropped]
            .map(|job| workers.request(job, Priority::Normal));
        cancelled.cancel(attempts[0]);
        shared.cancel(attempts[1]);
        drop(dropped);
        release();
        workers.wait_idle();
        assert_eq!(log.names(), ["shared"]);
        workers.wait_for(&cancelled).unwrap();
        assert_eq!(log.names(), ["shared", "cancelled"]);
        workers.close();
    });
}

#[test]
fn every_way_of_asking_at_once_causes_one_run() {
    explore(|| {
        let (workers, log) = (Arc::new(Workers::new(2)), Log::default());
        let job = log.job_after(Some(log.job("library")), "link");
        race(
            &workers,
            &job,
            [
                |workers, job| workers.wait_for(job).unwrap(),
                |workers, job| await_job(workers, job).unwrap(),
                |workers, job| job.cancel(workers.request(job, Priority::Low)),
                |_, job| job.cancel_unless_urgent(),
                |_, job| job.prerequisite().unwrap().run_here().unwrap(),
            ],
        );
        workers.wait_idle();
        assert_eq!((log.names(), workers.pending()), (vec!["library", "link"], 0));
        workers.close();
    });
}

#[test]
fn cancelling_a_request_from_before_a_retry_leaves_a_later_one_queued() {
    explore(|| {
        let (workers, job) = (Workers::new(1), flaky());
        let old = workers.request(&job, Priority::Normal);
        workers.wait_idle();
        job.forget_failure();
        workers.request(&job, Priority::Normal);
        job.cancel(old);
        workers.wait_idle();
        assert!(matches!(job.result(), Some(Ok(()))));
        workers.close();
    });
}

#[test]
fn no_retry_or_cancellation_strands_a_waiter() {
    explore(|| {
        let workers = Arc::new(Workers::new(1));
        race(
            &workers,
            &flaky(),
            [
                |workers, job| drop(workers.wait_for(job)),
                |workers, job| drop(await_job(workers, job)),
                |workers, job| {
                    job.forget_failure();
                    job.cancel(workers.request(job, Priority::Normal));
                },
                |_, job| _ = job.forget_failure(),
            ],
        );
        workers.close();
    });
}

#[test]
fn a_running_prerequisite_ties_up_no_second_worker() {
    explore(|| {
        let (workers, log) = (Workers::new(2), Log::default());
        let (first, release) = occupy(&workers, Priority::Normal);
        let follower = log.job_after(Some(first), "follower");
        workers.request(&follower, Priority::High);
        workers.wait_for(&log.job("other")).unwrap();
        release();
        workers.wait_idle();
        assert_eq!(log.names(), ["other", "follower"]);
        workers.close();
    });
}

#[test]
fn idle_jobs_leave_a_worker_free() {
    explore(|| {
        let (workers, log) = (Workers::new(2), Log::default());
        let (_busy, release) = occupy(&workers, Priority::Idle);
        let idle = log.job("idle");
        workers.request(&idle, Priority::Idle);
        workers.wait_for(&log.job("urgent")).unwrap();
        assert_eq!(log.names(), ["urgent"]);
        release();
        workers.wait_idle();
        assert_eq!(log.names(), ["urgent", "idle"]);
        workers.close();
    });
}

#[test]
fn an_idle_job_waits_until_nothing_urgent_is_running() {
    explore(|| {
        let (workers, log) = (Workers::new(3), Log::default());
        let (_busy, release) = occupy(&workers, Priority::Low);
        let idle = log.job("idle");
        workers.request(&idle, Priority::Idle);
        workers.wait_for(&log.job("urgent")).unwrap();
        assert_eq!(log.names(), ["urgent"]);
        release();
        workers.wait_idle();
        assert_eq!(log.names(), ["urgent", "idle"]);
        workers.close();
    });
}

#[test]
fn a_waker_is_woken_and_dropped_under_no_lock() {
    struct Checked;

    impl Wake for Checked {
        fn wake(self: Arc<Self>) {}
    }

    impl Drop for Checked {
        fn drop(&mut self) {
            HELD.fetch_or(std::panic::catch_unwind(assert_none_held).is_err(), Ordering::Relaxed);
        }
    }

    static HELD: AtomicBool = AtomicBool::new(false);
    explore(|| {
        let (workers, job) = (Workers::new(1), flaky());
        let attempt = workers.request(&job, Priority::Normal);
        _ = job.poll(&Waker::from(Arc::new(Checked)));
        job.cancel(attempt);
        workers.close();
    });
    assert!(!HELD.load(Ordering::Relaxed));
}

#[test]
fn a_panic_becomes_an_error() {
    let test = || {
        let workers = Workers::new(1);
        let panics = Job::new(None, || std::panic::resume_unwind(Box::new("on purpose")));
        assert!(matches!(workers.wait_for(&panics), Err(Error::Panicked)));
        workers.wait_for(&Log::default().job("still serving")).unwrap();
        workers.close();
    };
    explore(test);
}
