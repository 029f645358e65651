use std::{thread, time::Duration};

use super::*;

static OUTER: Mutex<()> = Mutex::new(Rank::ShaderPrograms, ());

fn inner() -> Mutex<bool> {
    Mutex::new(Rank::ShaderStats, false)
}

#[test]
fn guards_may_be_dropped_in_any_order() {
    let inner = inner();
    let (first, second) = (OUTER.lock(), inner.lock());
    drop(first);
    drop(second);
    assert_none_held();
}

#[test]
fn a_released_lock_is_not_held() {
    let (inner, changed) = (inner(), Condvar::new());
    let mut guard = inner.lock();
    MutexGuard::unlocked(&mut guard, assert_none_held);
    assert!(changed.wait_for(&mut guard, Duration::ZERO).timed_out());
    thread::scope(|scope| {
        scope.spawn(|| {
            *inner.lock() = true;
            changed.notify_all();
        });
        changed.wait_while(&mut guard, |is_done| !*is_done);
    });
    assert!(*guard);
}

#[cfg(debug_assertions)]
mod violations {
    use super::*;

    #[test]
    #[should_panic = "ShaderPrograms is taken while ShaderStats is held"]
    fn an_outer_lock_under_an_inner_one() {
        let inner = inner();
        let _guards = (inner.lock(), OUTER.lock());
    }

    #[test]
    #[should_panic = "ShaderModules is taken while ShaderModules is held"]
    fn reading_twice() {
        let lock = RwLock::new(Rank::ShaderModules, ());
        let _guards = (lock.read(), lock.read());
    }

    #[test]
    #[should_panic = "ShaderPrograms is taken while ShaderStats is held"]
    fn waiting_with_an_inner_lock_held() {
        let inner = inner();
        let (mut outer, _inner) = (OUTER.lock(), inner.lock());
        Condvar::new().wait_for(&mut outer, Duration::ZERO);
    }

    #[test]
    #[should_panic = "under the lock ShaderStats"]
    fn a_callback_under_a_lock_that_was_taken_again() {
        let inner = inner();
        let mut guard = inner.try_lock().unwrap();
        MutexGuard::unlocked(&mut guard, || ());
        assert_none_held();
    }
}
