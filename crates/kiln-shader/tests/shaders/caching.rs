//! Modules and programs in memory.

use std::{
    sync::{
        Barrier,
        atomic::{AtomicU32, Ordering::Relaxed},
        mpsc,
    },
    thread,
    time::Duration,
};

use kiln_shader::{Counts, ProgramGenerator, ProgramSource, ShaderCache};

use crate::support::*;

/// A compute shader of some width, which calls `on_generate` whenever it is written.
struct Wide<F> {
    width: u32,
    on_generate: F,
}

impl<F: Fn()> ProgramGenerator for Wide<F> {
    type Key = u32;

    fn key(&self) -> u32 {
        self.width
    }

    fn generate(&self) -> ProgramSource {
        (self.on_generate)();
        wgsl(compute("W")).define_value("W", self.width)
    }
}

fn built_and_reused(counts: Counts) -> (u64, u64) {
    (counts.built, counts.reused)
}

#[test]
fn a_hit_skips_generation() {
    let (cache, generated) = (ShaderCache::default(), AtomicU32::new(0));
    let wide = |width| Wide { width, on_generate: || _ = generated.fetch_add(1, Relaxed) };
    let programs = [2, 3, 2].map(|width| cache.program(wide(width)).unwrap());
    let borrowed = &wide(3);

    assert_eq!(cache.program(borrowed).unwrap().id(), programs[1].id());
    assert_eq!(programs.each_ref().map(width), [2, 3, 2]);
    assert_eq!(generated.into_inner(), 2);
    assert_eq!(built_and_reused(cache.stats().programs), (2, 2));
}

#[test]
fn keys_are_compared_whole_and_for_each_type_of_generator() {
    #[derive(Clone, Copy, PartialEq, Eq)]
    struct Colliding(u32);
    impl std::hash::Hash for Colliding {
        fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
    }
    struct Scaled<const BY: u32>(u32);
    impl<const BY: u32> ProgramGenerator for Scaled<BY> {
        type Key = Colliding;

        fn key(&self) -> Colliding {
            Colliding(self.0)
        }

        fn generate(&self) -> ProgramSource {
            wgsl(compute("W")).define_value("W", self.0 * BY)
        }
    }

    let cache = ShaderCache::default();
    let programs = [
        cache.program(Scaled::<1>(2)),
        cache.program(Scaled::<1>(3)),
        cache.program(Scaled::<5>(2)),
    ];
    assert_eq!(programs.map(|program| width(&program.unwrap())), [2, 3, 10]);
}

#[test]
fn equal_text_is_compiled_once_whatever_it_is_called() {
    let cache = ShaderCache::default();
    let first = cache.program(wgsl(VERTEX)).unwrap();
    let commented = ProgramSource::wgsl("other", format!("// Other.\n{VERTEX}")).define("UNUSED");
    let second = cache.program(commented).unwrap();

    assert_ne!(first.id(), second.id());
    assert_eq!(first.hash(), second.hash());
    assert_eq!(cache.stats().compiler_runs, 1);
    assert_eq!(built_and_reused(cache.stats().modules), (1, 1));
}

#[test]
fn variants_share_the_stage_that_they_do_not_change() {
    let cache = ShaderCache::default();
    let source = wgsl(format!("{VERTEX}@fragment fn fs() -> @location(0) u32 {{ return ID; }}"));
    let [a, b] = [1, 2].map(|id| cache.program(source.clone().define_value("ID", id)).unwrap());
    assert!(std::ptr::eq(a.modules()[0].words(), b.modules()[0].words()));
    assert_eq!(built_and_reused(cache.stats().modules), (3, 1));
}

#[test]
fn sixteen_threads_cause_one_build() {
    let (cache, generated, start) = (ShaderCache::default(), AtomicU32::new(0), Barrier::new(16));
    let wide = Wide { width: 4, on_generate: || _ = generated.fetch_add(1, Relaxed) };
    thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| {
                start.wait();
                assert_eq!(width(&cache.program(&wide).unwrap()), 4);
            });
        }
    });
    assert_eq!((generated.load(Relaxed), cache.stats().compiler_runs), (1, 1));
    assert_eq!(built_and_reused(cache.stats().programs), (1, 15));
}

#[test]
fn one_slow_program_does_not_hold_up_another() {
    let cache = ShaderCache::default();
    let on_generate = || {
        let (cache, (done, is_done)) = (cache.clone(), mpsc::channel());
        thread::spawn(move || done.send(cache.program(wgsl(VERTEX)).is_ok()));
        assert_eq!(is_done.recv_timeout(Duration::from_secs(120)), Ok(true));
    };
    assert_eq!(width(&cache.program(Wide { width: 2, on_generate }).unwrap()), 2);
}

#[test]
fn a_failure_lasts_only_until_the_file_is_fixed() {
    let (folder, cache) = (Folder::new(&[("a.wgsl", "oops")]), ShaderCache::default());
    let load = || cache.program(folder.shaders.load("a.wgsl"));
    assert!(load().is_err() && load().is_err());
    assert_eq!(cache.stats().compiler_runs, 1);

    folder.write("a.wgsl", compute("3"));
    assert_eq!(width(&load().unwrap()), 3);
}

#[test]
fn releasing_forgets_only_what_nobody_holds() {
    let cache = ShaderCache::default();
    let held = cache.program(wgsl(compute("1"))).unwrap();
    cache.program(wgsl(compute("2"))).unwrap();
    cache.release_unused();

    assert_eq!(cache.program(wgsl(compute("1"))).unwrap().id(), held.id());
    cache.program(wgsl(compute("2"))).unwrap();
    assert_eq!((cache.stats().compiler_runs, cache.stats().modules.built), (3, 3));
}

#[test]
fn a_key_may_use_the_cache_as_it_is_dropped() {
    #[derive(Clone)]
    struct Key(ShaderCache);
    impl PartialEq for Key {
        fn eq(&self, _: &Self) -> bool {
            true
        }
    }
    impl Eq for Key {}
    impl std::hash::Hash for Key {
        fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
    }
    impl Drop for Key {
        fn drop(&mut self) {
            self.0.program(wgsl(VERTEX)).unwrap();
        }
    }
    impl ProgramGenerator for Key {
        type Key = Self;

        fn key(&self) -> Self {
            self.clone()
        }

        fn generate(&self) -> ProgramSource {
            wgsl(compute("1"))
        }
    }

    let cache = ShaderCache::default();
    let key = Key(cache.clone());
    let ids = [(); 2].map(|()| cache.program(&key).unwrap().id());
    cache.release_unused();
    assert!(ids[0] == ids[1] && cache.latest(ids[0]).is_none());
}
