//! The cache with no GPU: the suite on each shape of backend, and the promises made to a backend.

mod backend;

use std::fs::{self, File};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use kiln_cache::desc::*;
use kiln_cache::shader::{ProgramSource, Shaders};
use kiln_cache::{Manifest, PipelineCacheOptions, PipelineSelector, Policy, Priority, suite};

use self::backend::{Error, Scripted};

type Cache = kiln_cache::PipelineCache<Scripted>;
type Desc = GraphicsPipelineDesc<kiln_cache::Program<Scripted>>;
type Pipeline = kiln_cache::GraphicsPipeline<Scripted>;

const PAINT: &str = "
    override GAIN: f32 = 1;
    @vertex fn cover() -> @builtin(position) vec4f { return vec4f(0.5); }
    @fragment fn fill() -> @location(0) vec4f { return vec4f(GAIN); }";

fn open(backend: &Scripted, options: PipelineCacheOptions) -> Cache {
    Cache::new(backend.clone(), options).unwrap()
}

fn linking() -> Scripted {
    Scripted { links: true, dynamic: DynamicStates::BASELINE, ..Scripted::default() }
}

fn paint(cache: &Cache) -> Desc {
    Desc::new(&cache.program(ProgramSource::wgsl("paint", PAINT)).unwrap())
}

fn rgba() -> TargetDesc {
    TargetDesc::new().color(Format::Rgba8Unorm)
}

fn build(cache: &Cache, desc: Desc, target: &TargetDesc) -> Result<(), Error> {
    cache.prepare(&cache.pipeline(desc)?, target, Priority::Normal)?.wait()
}

/// The handle that a draw would bind.
#[expect(unsafe_code, reason = "it plays a backend's binder")]
fn draw(backend: &Scripted, cache: &Cache, pipeline: &Pipeline) -> Result<Option<u64>, Error> {
    let (pin, mut selector) = (backend.epochs.pin(), PipelineSelector::new(cache));
    selector.set_target(&cache.target(&rgba())?);
    // SAFETY: the pin outlives the selector and what it returns.
    let resolved = unsafe { selector.select(pipeline) }.and_then(|()| selector.resolve());
    let handle = resolved.map(|resolved| resolved.map(|(_, best)| best.handle.get()));
    drop(selector);
    backend.epochs.unpin(pin);
    handle
}

fn run_suite(backend: &Scripted) {
    let (cache, dir) = (open(backend, Default::default()), tempfile::tempdir().unwrap());
    for (name, case) in suite::cases() {
        println!("{name}");
        case(&cache, &dir.path().join(name));
    }
}

#[test]
fn the_suite_passes_where_everything_is_baked_and_compiled_whole() {
    run_suite(&Scripted::default());
}

#[test]
fn the_suite_passes_where_pipelines_are_linked() {
    run_suite(&linking());
}

#[test]
fn the_suite_passes_where_everything_is_dynamic_until_it_is_hot() {
    run_suite(&Scripted { dynamic: DynamicStates::all(), bakes: true, ..linking() });
}

#[test]
fn a_link_shares_its_libraries_and_is_replaced_by_an_optimised_one() {
    let backend = linking();
    let cache = open(&backend, PipelineCacheOptions::default().hot_after(1));
    for blend in [Blend::OFF, Blend::ALPHA] {
        draw(&backend, &cache, &cache.pipeline(paint(&cache).blend(blend)).unwrap()).unwrap();
        cache.wait_idle();
    }
    let links = ["fast link", "optimised link"];
    assert_eq!(
        backend.script.lock().unwrap().builds,
        [["shaders", "output"], links, links].concat()
    );
}

#[test]
fn what_a_check_refuses_is_never_built() {
    let backend = Scripted::default();
    let cache = open(&backend, Default::default());
    let text = "override WIDTH: u32 = 128; @compute @workgroup_size(WIDTH) fn main() {}";
    let wide = ComputePipelineDesc::new(&cache.program(ProgramSource::wgsl("wide", text)).unwrap());
    let results = [
        build(&cache, paint(&cache), &rgba().view_mask(1)),
        build(&cache, paint(&cache).depth_clamp(true), &rgba()),
        build(&cache, paint(&cache).wireframe(true), &rgba()),
        cache.compute_pipeline(wide.clone()).map(drop),
        cache.compute_pipeline(wide.clone().constant("WIDTH", 65_u32)).map(drop),
    ];
    assert!(results.iter().all(|it| matches!(it, Err(Error::Refused(_)))), "{results:?}");
    cache.wait_idle();
    assert!(backend.script.lock().unwrap().builds.is_empty() && cache.manifest().is_empty());
    cache.compute_pipeline(wide.constant("WIDTH", 64_u32)).unwrap();
}

#[test]
fn no_fallback_hides_a_lost_device() {
    let backend = linking();
    let cache = open(&backend, PipelineCacheOptions::default().fallback_on_failure(true));
    let sibling = cache.pipeline(paint(&cache)).unwrap();
    cache.prepare_fallback(&sibling, &rgba(), Priority::High).unwrap().wait().unwrap();
    cache.wait_idle();
    let draw_failing = |gain: f32, error| {
        backend.script.lock().unwrap().failure = Some(("shaders", error));
        draw(&backend, &cache, &cache.pipeline(paint(&cache).constant("GAIN", gain))?)
    };
    assert!(matches!(draw_failing(2.0, Error::Refused("the shader")), Ok(Some(_))));
    assert!(matches!(draw_failing(3.0, Error::Lost), Err(Error::Lost)));
    assert_eq!((cache.stats().failed, cache.stats().fallback_draws), (1, 1));
}

#[test]
fn driver_blobs_are_merged_and_kept_from_other_drivers() {
    let (backend, dir) = (Scripted::default(), tempfile::tempdir().unwrap());
    let options = || PipelineCacheOptions::default().dir(dir.path());
    for (cache, name) in
        [open(&backend, options()), open(&backend, options())].iter().zip(["a", "b"])
    {
        build(cache, paint(cache).name(name), &rgba()).unwrap();
    }
    open(&backend, options());
    open(&Scripted { dynamic: DynamicStates::all(), ..backend.clone() }, options());
    assert_eq!(backend.script.lock().unwrap().blobs, [None, None, Some("a,b".into()), None]);
}

#[test]
fn a_manifest_from_either_kind_of_backend_warms_the_other_and_is_passed_on_whole() {
    let play = |cache: &Cache| {
        let (plain, target) = (paint(cache), rgba().depth(Format::D24S8));
        for desc in [
            plain.clone().cull(Cull::Back).depth(Depth::LESS).depth_bounds(0.1, 0.2),
            plain.clone().topology(Topology::TriangleStrip).primitive_restart(true),
            plain.clone().stencil(Stencil::write(1)),
            plain.clone().stencil(Stencil::write(2)),
            plain.clone().logic_op(LogicOp::Xor),
            plain,
        ] {
            build(cache, desc, &target).unwrap();
        }
    };
    let (vulkan, direct3d) = ((DynamicStates::BASELINE, 3), (DynamicStates::COMMON, 5));
    let backend = |dynamic| Scripted { dynamic, ..Scripted::default() };
    for ((recorded_with, _), (warmed_with, pipelines)) in [(vulkan, direct3d), (direct3d, vulkan)] {
        let (recorder, other) =
            (open(&backend(recorded_with), Default::default()), backend(warmed_with));
        play(&recorder);
        let manifest = Manifest::from_bytes(&recorder.manifest().to_bytes().unwrap()).unwrap();
        let cache = open(&other, Default::default());
        assert_eq!(cache.warm_up(&manifest).wait().ready, pipelines);
        assert_eq!(cache.manifest(), manifest);
        play(&cache);
        assert_eq!(other.script.lock().unwrap().builds.len(), pipelines);
    }
}

#[test]
fn a_mistake_that_is_made_in_every_frame_warns_once() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let subscriber = tracing_subscriber::fmt().with_writer(File::create(&log).unwrap()).finish();
    let _logging = tracing::subscriber::set_default(subscriber);
    let cache = open(&Scripted::default(), PipelineCacheOptions::default().max_unused(0));
    for _frame in 0..3 {
        build(
            &cache,
            paint(&cache).constant("gain", 2.0).depth(Depth::LESS).depth_bounds(0.0, 0.5),
            &rgba(),
        )
        .unwrap();
    }
    let log = fs::read_to_string(log).unwrap();
    let counts =
        ["WARN", "did you mean `GAIN`?", "its depth test does", "its depth bounds test does"]
            .map(|it| log.matches(it).count());
    assert_eq!(counts, [3, 1, 1, 1], "{log}");
}

#[test]
fn threads_that_register_and_release_during_reloads_end_with_the_last_edit() {
    let (backend, dir) = (linking(), tempfile::tempdir().unwrap());
    let cache = open(&backend, PipelineCacheOptions::default().max_unused(2).policy(Policy::Wait));
    let save = |edit: u32| {
        let text = PAINT.replace("vec4f(0.5)", &format!("edit{edit}"));
        let text = format!("@group(0) @binding(0) var<uniform> edit{edit}: vec4f; {text}");
        fs::write(dir.path().join("unsaved"), text).unwrap();
        // Windows refuses while another thread is reading the old file.
        while fs::rename(dir.path().join("unsaved"), dir.path().join("a.wgsl")).is_err() {
            thread::yield_now();
        }
    };
    let ask = |gain: u8| {
        let program = cache.program(Shaders::folder(dir.path()).load("a.wgsl")).unwrap();
        let program = program.restricted_to(TargetKinds::from_bits_truncate(gain | 2)).unwrap();
        cache.pipeline(Desc::new(&program).constant("GAIN", f32::from(gain))).unwrap()
    };
    save(0);
    let is_done = AtomicBool::new(false);
    let held = thread::scope(|scope| {
        let threads = [0, 3].map(|first: u8| {
            let (backend, cache, is_done) = (&backend, &cache, &is_done);
            scope.spawn(move || {
                let mut held = vec![ask(first)];
                for gain in
                    (first..first + 6).cycle().take_while(|_| !is_done.load(Ordering::Relaxed))
                {
                    held.insert(0, ask(gain));
                    held.truncate(2);
                    assert!(draw(backend, cache, &held[0]).unwrap().is_some());
                    if gain == 5 {
                        cache.release_unused();
                    }
                }
                held
            })
        });
        let outcomes = Vec::from_iter((1..=20).flat_map(|edit| {
            save(edit);
            cache.reload()
        }));
        is_done.store(true, Ordering::Relaxed);
        assert!(outcomes.iter().all(|outcome| outcome.result.is_ok()), "{outcomes:?}");
        threads.map(|thread| thread.join().unwrap()).concat()
    });
    let all = Vec::from_iter(held.into_iter().chain((0..9).map(ask)));
    all.iter().for_each(|pipeline| _ = draw(&backend, &cache, pipeline).unwrap());
    cache.wait_idle();
    cache.release_unused();
    let listed = cache.list();
    let uniforms = listed.iter().map(|it| it.key.program().shader().bindings()[0].name());
    assert_eq!(Vec::from_iter(uniforms), ["edit20"; 9]);
}

#[test]
fn a_name_that_is_declared_and_unused_has_a_slot_only_on_request() {
    let text = PAINT.replace("vec4f(0.5)", "shift");
    let text = format!(
        "@group(0) @binding(1) var<uniform> shift: vec4f; @group(0) @binding(2) var<uniform> tint: vec4f; {text}"
    );
    for is_allowed in [false, true] {
        let options = PipelineCacheOptions::default().allow_unused_bindings(is_allowed);
        let program =
            open(&Scripted::default(), options).program(ProgramSource::wgsl("a", &text)).unwrap();
        assert_eq!(program.slot("shift").unwrap(), Slot::new(0, 1));
        assert_eq!(program.slot("tint").ok(), is_allowed.then_some(Slot::UNUSED));
        assert!(program.slot("shfit").unwrap_err().to_string().contains("`shift` is the nearest"));
    }
}
