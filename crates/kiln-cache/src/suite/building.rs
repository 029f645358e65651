//! What is compiled, how often, and what a draw does meanwhile.

use std::pin::Pin;
use std::sync::{Arc, Barrier, mpsc};
use std::task::{Context, Wake, Waker};
use std::thread;
use std::time::Duration;

use super::fixture::*;
use crate::backend::Backend;
use crate::desc::{Blend, Cull};
use crate::jobs::Priority;
use crate::options::Policy;

pub(super) fn many_threads_cause_one_compile(t: &Fixture<impl Backend>) -> Result {
    let (cache, all_asked) = (t.open(defaults().workers(4))?, Barrier::new(9));
    let hold = t.probe.hold();
    thread::scope(|scope| {
        let ask = || -> Result {
            let asked = numbered(&cache, 1).and_then(|it| Ok((request(&cache, &it)?, it)));
            all_asked.wait();
            Ok(asked?.0.wait()?)
        };
        let threads = [(); 8].map(|()| scope.spawn(ask));
        all_asked.wait();
        drop(hold);
        threads.into_iter().try_for_each(|thread| thread.join().unwrap())
    })?;
    assert_eq!((t.compiles(), cache.stats().pipelines.built), (1, 1));
    Ok(())
}

pub(super) fn what_nobody_wants_is_never_compiled(t: &Fixture<impl Backend>) -> Result {
    let cache = t.open(defaults().workers(1))?;
    let hold = t.probe.hold();
    let running = numbered(&cache, 0)?;
    request(&cache, &running)?;
    t.probe.wait_until_started(1);
    let [shared, dropped] = [numbered(&cache, 1)?, numbered(&cache, 2)?];
    request(&cache, &shared)?;
    request(&cache, &shared)?.cancel();
    request(&cache, &dropped)?;
    drop((dropped, compute(&cache)?, hold));
    cache.wait_idle();
    assert_eq!((t.compiles(), names(&cache)), (2, vec!["0".into(), "1".into()]));
    assert_eq!(cache.stats().pipelines.built, 2);
    Ok(())
}

pub(super) fn a_failure_is_remembered_until_it_is_retried(t: &Fixture<impl Backend>) -> Result {
    let cache = t.open(defaults())?;
    t.probe.compiles().next_fails = true;
    for _frame in 0..3 {
        assert!(List::new(&cache)?.draw(&numbered(&cache, 1)?).is_err());
    }
    assert_eq!((t.compiles(), cache.stats().failed), (1, 1));

    let pipeline = numbered(&cache, 1)?;
    let failed = request(&cache, &pipeline)?;
    cache.retry_failed();
    assert!(failed.result().is_none());
    cache.wait_idle();
    assert!(matches!(failed.result(), Some(Ok(()))), "polling a request is enough to renew it");
    assert_eq!(t.compiles(), 2);
    Ok(())
}

pub(super) fn a_request_from_before_a_retry_cancels_no_later_one(
    t: &Fixture<impl Backend>,
) -> Result {
    struct Signal(mpsc::Sender<()>);

    impl Wake for Signal {
        fn wake(self: Arc<Self>) {
            self.0.send(()).unwrap();
        }
    }

    let cache = t.open(defaults().workers(1))?;
    t.probe.compiles().next_fails = true;
    let pipeline = numbered(&cache, 1)?;
    let old = request(&cache, &pipeline)?;
    assert!(old.wait().is_err());
    cache.retry_failed();

    let (hold, _busy) = (t.probe.hold(), compute(&cache)?);
    t.probe.wait_until_started(2);
    let (mut new, (signal, woken)) = (request(&cache, &pipeline)?, mpsc::channel());
    let waker = Waker::from(Arc::new(Signal(signal)));
    assert!(Pin::new(&mut new).poll(&mut Context::from_waker(&waker)).is_pending());
    old.cancel();
    drop(hold);
    woken.recv_timeout(Duration::from_secs(60))?;
    assert!(matches!(new.result(), Some(Ok(()))));
    Ok(())
}

pub(super) fn a_draw_skips_or_falls_back_until_its_pipeline_is_ready(
    t: &Fixture<impl Backend>,
) -> Result {
    let cache = t.open(defaults().policy(Policy::Skip))?;
    let sibling = numbered(&cache, 0)?;
    cache.prepare_fallback(&sibling, &rgba(), Priority::High)?.wait()?;
    cache.wait_idle();

    let (hold, mut list) = (t.probe.hold(), List::new(&cache)?);
    let (late, job) = (numbered(&cache, 1)?, compute(&cache)?.with_policy(Policy::Skip));
    assert_eq!((list.draw(&late)?, list.dispatch(&job)?), (None, None));
    let late = late.with_policy(Policy::Fallback);
    assert_eq!(list.draw(&late)?.as_deref(), Some("paint (fallback)"));
    drop(hold);
    cache.wait_idle();
    assert_eq!(list.draw(&late)?.as_deref(), Some("paint"));
    assert!(list.dispatch(&job)?.is_some());
    let stats = cache.stats();
    assert_eq!([stats.waits, stats.skipped_draws, stats.fallback_draws], [0, 2, 1]);
    Ok(())
}

pub(super) fn a_saved_manifest_warms_all_that_was_used<B: Backend>(t: &Fixture<B>) -> Result {
    let play = |cache: &Cache<B>| -> Result {
        let (mut list, plain) = (List::new(cache)?, paint(cache)?);
        for desc in
            [plain.clone().blend(Blend::ALPHA), plain.constant("VARIANT", 1_u32).cull(Cull::Back)]
        {
            list.draw(&cache.pipeline(desc)?)?;
        }
        list.dispatch(&compute(cache)?).map(drop)
    };
    play(&t.open(defaults().dir(&t.dir))?)?;

    let cache = t.open(defaults().dir(&t.dir))?;
    let report = cache.warm_up(&cache.saved_manifest()).wait();
    assert_eq!((report.ready, report.skipped.len()), (3, 0));
    let built = (t.compiles(), cache.stats().pipelines.built);
    play(&cache)?;
    let stats = cache.stats();
    assert_eq!(
        ((t.compiles(), stats.pipelines.built), stats.waits, stats.compiler_runs),
        (built, 0, 0)
    );
    Ok(())
}
