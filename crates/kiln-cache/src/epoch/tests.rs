use std::sync::{Arc, Weak};

use super::current::Current;
use super::epochs::Epochs;
use crate::sync::{assert_none_held, explore, thread};

impl AsRef<Self> for Epochs {
    fn as_ref(&self) -> &Self {
        self
    }
}

fn retire_probe(epochs: &Epochs) -> impl Fn() -> bool + use<> {
    let probe = Arc::new(());
    epochs.retire(Arc::clone(&probe));
    move || Arc::strong_count(&probe) > 1
}

/// Runs a test that has one thread, and so one schedule.
fn once(test: fn()) {
    shuttle::check_dfs(test, Some(1));
}

#[test]
fn an_object_waits_for_every_older_pin_in_any_order() {
    once(|| {
        let epochs = Epochs::new();
        assert!(!retire_probe(&epochs)(), "with no pin it goes at once");
        let (first, second) = (epochs.pin(), epochs.pin());
        let is_alive = retire_probe(&epochs);
        epochs.unpin(second);
        assert!(is_alive());
        epochs.unpin(first);
        assert!(!is_alive());
    });
}

#[test]
fn an_object_does_not_wait_for_a_newer_pin() {
    once(|| {
        let epochs = Epochs::new();
        let older = epochs.pin();
        let (is_alive, retired_at) = (retire_probe(&epochs), epochs.now());
        epochs.pin();
        assert!(!epochs.has_reached(retired_at));
        epochs.unpin(older);
        assert!(!is_alive() && epochs.has_reached(retired_at));

        let is_alive = retire_probe(&epochs);
        epochs.unpin(older);
        assert!(is_alive(), "ending a pin twice ends no other");
    });
}

#[test]
fn what_a_pinned_reader_loaded_outlives_its_pin_and_nothing_leaks() {
    explore(|| {
        let epochs = Arc::new(Epochs::new());
        let values = [0, 1, 2].map(Arc::new);
        let probes = values.each_ref().map(Arc::downgrade);
        let [first, later @ ..] = values;
        let current = Arc::new(Current::new(Arc::clone(&epochs), first));
        let readers = [(); 2].map(|()| {
            let (epochs, current, probes) = (epochs.clone(), current.clone(), probes.clone());
            thread::spawn(move || {
                let pin = epochs.pin();
                // SAFETY: the pin is held, and only the address is read.
                let seen = unsafe { current.pinned() }.address();
                drop(current);
                thread::yield_now();
                let probe = probes.iter().find(|probe| Weak::as_ptr(probe).addr() == seen);
                assert!(probe.unwrap().strong_count() > 0);
                epochs.unpin(pin);
            })
        });
        later.into_iter().for_each(|value| drop(current.replace(value)));
        drop(current);
        readers.into_iter().for_each(|reader| reader.join().unwrap());
        assert_eq!(probes.map(|probe| probe.strong_count()), [0; 3]);
    });
}

#[test]
fn a_destructor_runs_under_no_lock_and_may_retire_more() {
    struct Parent(Arc<Epochs>, Arc<()>);

    impl Drop for Parent {
        fn drop(&mut self) {
            assert_none_held();
            self.0.retire(Arc::clone(&self.1));
        }
    }

    explore(|| {
        let (epochs, child) = (Arc::new(Epochs::new()), Arc::new(()));
        let lists = [(); 2].map(|()| {
            let epochs = Arc::clone(&epochs);
            thread::spawn(move || epochs.unpin(epochs.pin()))
        });
        epochs.retire(Parent(Arc::clone(&epochs), Arc::clone(&child)));
        lists.into_iter().for_each(|list| list.join().unwrap());
        assert_eq!(Arc::strong_count(&child), 1);
    });
}
