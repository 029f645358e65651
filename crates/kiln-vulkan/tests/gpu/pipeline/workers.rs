//! Compiling off the caller's thread.

use std::pin::pin;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Barrier};
use std::task::{Context, Poll, Wake, Waker};
use std::thread;

use super::support::*;

/// Sends its number when it is woken.
struct Bell(u32, Sender<u32>);

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.1.send(self.0).unwrap();
    }
}

fn poll<F: Future + Unpin>(future: &mut F, bell: Bell) -> Poll<F::Output> {
    pin!(future).poll(&mut Context::from_waker(&Waker::from(Arc::new(bell))))
}

#[gpu_test]
fn sixteen_threads_asking_for_one_key_cause_one_compile(t: &Test) -> TestResult {
    for disabled in [&[], SHORTCUTS] {
        let cache = open(disabled, defaults().workers(4))?;
        t.layer().reset();
        let (hold, all_asked) = (t.layer().hold_compiles(), Barrier::new(17));
        thread::scope(|scope| {
            for index in 0..16 {
                let (cache, all_asked) = (&cache, &all_asked);
                scope.spawn(move || {
                    let desc = paint(cache).unwrap().name(format!("thread {index}"));
                    let pipeline = cache.pipeline(desc).unwrap();
                    let request = request(cache, &pipeline).unwrap();
                    all_asked.wait();
                    request.wait().unwrap();
                });
            }
            all_asked.wait();
            drop(hold);
        });
        let report = t.layer().report();
        assert_eq!(report.compiles().count(), 1);
        assert!(report.pipelines.iter().all(|build| build.thread.starts_with("kiln-compile")));
        assert_eq!((cache.stats().pipelines.built, cache.stats().programs.built), (1, 1));
    }
    Ok(())
}

#[gpu_test]
fn compiles_overlap_up_to_the_number_of_workers(t: &Test) -> TestResult {
    let cache = open(SHORTCUTS, defaults().workers(3))?;
    let hold = t.layer().hold_compiles();
    let requests: Vec<_> = (0..10)
        .map(|number| request(&cache, &numbered(&cache, number)?))
        .collect::<TestResult<_>>()?;
    hold.wait_for(3);
    assert_eq!(cache.stats().pending, 10);
    drop(hold);
    requests.iter().try_for_each(PipelineRequest::wait)?;
    assert_eq!((t.layer().report().peak_concurrent_compiles, compiles(t)), (3, 10));
    assert_eq!(cache.stats().pending, 0);
    Ok(())
}

#[gpu_test]
fn futures_are_woken_in_order_of_priority(t: &Test) -> TestResult {
    let cache = open(SHORTCUTS, defaults().workers(1))?;
    let (hold, (ring, rung)) = (t.layer().hold_compiles(), channel());
    let mut requests = Vec::new();
    let priorities =
        [Priority::Idle, Priority::Idle, Priority::Low, Priority::High, Priority::Normal];
    for (number, priority) in (0..).zip(priorities) {
        let mut request = cache.prepare(&numbered(&cache, number)?, &rgba(), priority)?;
        hold.wait_for(1);
        assert!(request.result().is_none());
        assert!(poll(&mut request, Bell(number, ring.clone())).is_pending());
        requests.push(request);
    }
    drop(hold);
    assert_eq!(rung.iter().take(5).collect::<Vec<_>>(), [0, 3, 4, 2, 1]);
    for request in &mut requests {
        assert!(matches!(request.result(), Some(Ok(()))));
        assert!(matches!(poll(request, Bell(0, ring.clone())), Poll::Ready(Ok(()))));
    }
    Ok(())
}

#[gpu_test]
fn what_nobody_wants_any_more_is_never_compiled(t: &Test) -> TestResult {
    let cache = open(SHORTCUTS, defaults().workers(1))?;
    let [running, cancelled, shared, dropped] = [0, 1, 2, 3].map(|n| numbered(&cache, n).unwrap());
    let hold = t.layer().hold_compiles();
    for pipeline in [&running, &shared, &dropped] {
        request(&cache, pipeline)?;
        hold.wait_for(1);
    }
    request(&cache, &cancelled)?.cancel();
    request(&cache, &shared)?.cancel();
    drop((dropped, hold));
    cache.wait_idle();
    let statuses: Vec<_> =
        cache.list().iter().map(|it| format!("{} {:?}", it.name, it.status)).collect();
    assert_eq!(statuses, ["0 Ready", "1 Unwanted", "2 Ready"]);
    assert_eq!(compiles(t), 2);

    request(&cache, &cancelled)?.wait()?;
    assert_eq!(compiles(t), 3);
    Ok(())
}

#[gpu_test]
fn a_future_reports_the_drivers_refusal_with_its_key(t: &Test) -> TestResult {
    let cache = open(SHORTCUTS, defaults())?;
    let (pipeline, (ring, rung)) = (numbered(&cache, 7)?, channel());
    fail_next_build(t);
    let mut refused = request(&cache, &pipeline)?;
    let result = loop {
        match poll(&mut refused, Bell(0, ring.clone())) {
            Poll::Ready(result) => break result,
            Poll::Pending => _ = rung.recv()?,
        }
    };
    let Err(Error::Pipeline(PipelineError::Failed { key, cause })) = result else {
        panic!("{result:?}");
    };
    assert_eq!(*key, cache.list()[0].key);
    assert!(matches!(*cause, Error::OutOfMemory { .. }));
    Ok(())
}

#[gpu_test]
fn any_call_may_fail_without_a_leak_and_a_retry_works(t: &Test) -> TestResult {
    let device = t.device()?;
    let run = |cache: &PipelineCache| -> TestResult<_> {
        let compute = cache.compute_pipeline(scale(cache)?)?;
        cache.prepare_compute(&compute, Priority::Normal)?.wait()?;
        let graphics = build(cache, paint(cache)?, &rgba())?;
        cache.wait_idle();
        Ok((compute, graphics, cache.save()?))
    };
    for nth in 0.. {
        t.layer().reset();
        t.layer().fail(Fault::nth(nth, Failure::OutOfHostMemory));
        if let Ok(cache) = PipelineCache::new(&device, defaults().dir(t.dir()))
            && let Err(error) = run(&cache)
        {
            assert!(error.to_string().contains("out of memory in vk"), "call {nth}: {error}");
            cache.retry_failed();
            run(&cache)?;
        }
        if t.layer().report().injected.is_empty() {
            assert!(nth >= 8, "only {nth} calls were failed");
            break;
        }
    }
    Ok(())
}
