//! The three cache levels: what they share, count, list, explain and free.

use std::cell::Cell;
use std::fs::{self, File};

use kiln_vulkan::shader::{Counts, ProgramGenerator};

use super::support::*;

fn counts(counts: Counts) -> (u64, u64) {
    (counts.built, counts.reused)
}

struct Material<'a> {
    is_glossy: bool,
    generated: &'a Cell<u32>,
}

impl ProgramGenerator for Material<'_> {
    type Key = bool;

    fn key(&self) -> bool {
        self.is_glossy
    }

    fn generate(&self) -> ProgramSource {
        self.generated.set(self.generated.get() + 1);
        ProgramSource::wgsl("material", PAINT).define_if("GLOSSY", self.is_glossy)
    }
}

#[gpu_test]
fn each_level_builds_once_and_counts_its_hits(t: &Test) -> TestResult {
    let (cache, generated) = (open(SHORTCUTS, defaults())?, &Cell::new(0));
    let mut pipelines = Vec::new();
    for is_glossy in [false, true, false, true, true] {
        let program = cache.program(Material { is_glossy, generated })?;
        pipelines.push(build(&cache, Desc::new(&program), &rgba())?);
    }
    // The shader ignores the flag, so two programs have the same two modules and one pipeline.
    let stats = cache.stats();
    assert_eq!((generated.get(), counts(stats.programs)), (2, (2, 3)));
    assert_eq!((counts(stats.modules), counts(stats.pipelines)), ((2, 2), (1, 4)));
    assert_eq!(compiles(t), 1);
    assert!(stats.to_string().contains("programs: 2 built, 3 reused"), "{stats}");
    Ok(())
}

#[gpu_test]
fn descriptions_that_a_device_cannot_tell_apart_share_a_pipeline(t: &Test) -> TestResult {
    let cache = open(SHORTCUTS, defaults())?;
    let (plain, target) = (paint(&cache)?, rgba().depth(Format::D32));
    let alike = [
        plain.clone(),
        plain.clone().name("another name"),
        plain.clone().cull(Cull::Back).front_face(FrontFace::Clockwise),
        plain.clone().depth(Depth::GREATER).depth_bias(DepthBias::new(1.0, 1.0)),
        plain.clone().stencil(Stencil::write(3)),
        plain.clone().topology(Topology::TriangleStrip).primitive_restart(true),
        plain.clone().vertex_buffer(positions()),
        plain.clone().constant("VARIANT", 0_u32),
        plain.clone().blend_at(3, Blend::ALPHA),
    ];
    let _kept = alike.map(|desc| build(&cache, desc, &target).unwrap());
    assert_eq!(compiles(t), 1);

    let different = [
        plain.clone().blend(Blend::ALPHA),
        plain.clone().write_mask(ColorMask::RGB),
        plain.clone().topology(Topology::Lines),
        plain.constant("VARIANT", 1_u32),
    ];
    let _kept = different.map(|desc| build(&cache, desc, &target).unwrap());
    assert_eq!(compiles(t), 5);
    Ok(())
}

#[gpu_test]
fn the_list_shows_each_key_and_how_far_it_has_got(t: &Test) -> TestResult {
    let cache = open(SHORTCUTS, defaults())?;
    let _ready = build(&cache, paint(&cache)?.name("glass").blend(Blend::ALPHA), &rgba())?;
    fail_next_build(t);
    let refused = cache.pipeline(paint(&cache)?.name("refused"))?;
    assert!(request(&cache, &refused)?.wait().is_err());
    let _hold = t.layer().hold_compiles();
    let _compiling = cache.compute_pipeline(scale(&cache)?)?;

    let [glass, refused, scale] = &cache.list()[..] else { panic!("{:?}", cache.list()) };
    assert_eq!([&glass.name, &refused.name, &scale.name], ["glass", "refused", "scale"]);
    assert!(matches!(glass.status, PipelineStatus::Ready));
    assert!(matches!(refused.status, PipelineStatus::Failed(_)));
    assert!(matches!(scale.status, PipelineStatus::Compiling));
    let key = glass.key.to_string();
    assert!(["paint#", "Rgba8Unorm", "colors[0].blend"].iter().all(|it| key.contains(it)), "{key}");
    Ok(())
}

#[gpu_test]
fn a_miss_is_explained_against_the_nearest_key(t: &Test) -> TestResult {
    let log = t.dir().join("log");
    let subscriber = tracing_subscriber::fmt().with_max_level(tracing::Level::DEBUG);
    let subscriber = subscriber.with_ansi(false).with_writer(File::create(&log)?).finish();
    let _logging = tracing::subscriber::set_default(subscriber);

    let cache = open(SHORTCUTS, defaults())?;
    let glass = cache.pipeline(paint(&cache)?.name("glass").blend(Blend::ALPHA))?;
    assert_eq!(cache.explain(&glass, &rgba())?, None);
    let _far = build(&cache, paint(&cache)?.name("far").write_mask(ColorMask::A), &rgba())?;
    request(&cache, &glass)?.wait()?;
    assert_eq!(cache.explain(&glass, &rgba())?, Some(Vec::new()));

    let multisampled = rgba().samples(Samples::X4);
    let differences = cache.explain(&glass, &multisampled)?.unwrap();
    assert_eq!(differences.iter().map(|it| &it.field).collect::<Vec<_>>(), ["target.samples"]);
    build(&cache, glass.desc().clone().name("smooth glass"), &multisampled)?;
    build(&cache, glass.desc().clone().name("tinted glass").constant("VARIANT", 3_u32), &rgba())?;
    let log = fs::read_to_string(log)?;
    assert!(log.contains("is not `glass`: constants[VARIANT] is 3, not the default"), "{log}");
    assert!(log.contains("`smooth glass` is not `glass`: target.samples is X4, not X1"), "{log}");
    Ok(())
}

#[gpu_test]
fn releasing_the_unused_frees_every_variant_and_library(t: &Test) -> TestResult {
    let cache = open(&[], defaults())?;
    let live = || t.layer().report().live(Object::Pipeline);
    let first = build(&cache, paint(&cache)?, &rgba())?;
    let second = build(&cache, paint(&cache)?, &rgba().samples(Samples::X4))?;
    let compute = cache.compute_pipeline(scale(&cache)?)?;
    cache.wait_idle();
    let all = live();
    assert!(all >= 3);

    drop(first);
    cache.release_unused();
    assert_eq!((live(), cache.list().len()), (all, 3));
    drop((second, compute));
    assert_eq!(live(), all);
    cache.release_unused();
    assert_eq!((live(), cache.list().len()), (0, 0));
    Ok(())
}

#[gpu_test]
fn programs_with_the_same_bindings_share_a_layout(t: &Test) -> TestResult {
    let cache = open(&[], defaults())?;
    let renamed = SCALE.replace("numbers", "values").replace("*=", "+=");
    let programs = [SCALE, &renamed].map(|text| cache.program(ProgramSource::wgsl("scale", text)));
    let [first, second] = programs.map(|program| program.unwrap().interface());
    assert_ne!(first.shader().hash(), second.shader().hash());
    assert_eq!(first.layout().raw(), second.layout().raw());
    assert_eq!(t.layer().report().calls(Call::vkCreatePipelineLayout), 1);
    Ok(())
}

#[gpu_test]
fn a_pipeline_dropped_in_mid_pass_lasts_until_the_gpu_is_done(t: &Test) -> TestResult {
    let live = || t.layer().report().live(Object::Pipeline);
    for disabled in [&[], SHORTCUTS] {
        let (gpu, hold) =
            (open_gpu(disabled, defaults().max_unused(0))?, t.layer().hold_submissions());
        let row = draw_row(&gpu, 2, |pass| {
            pass.bind(&numbered(gpu.pipelines(), 0)?)?;
            pass.push(&RED)?;
            dab(pass, 0)?;
            Ok(dab_with(pass, &numbered(gpu.pipelines(), 1)?, GREEN, 1)?)
        })?;
        gpu.pipelines().wait_idle();
        assert_eq!(t.layer().report().calls(Call::vkDestroyPipeline), 0);
        drop(hold);
        assert_row(&row, &[RED, GREEN]);
        gpu.wait_idle()?;
        assert_eq!((live(), gpu.pipelines().list().len()), (0, 0));
        t.layer().reset();
    }
    Ok(())
}

#[gpu_test]
fn asking_for_a_pipeline_in_every_frame_builds_it_once(t: &Test) -> TestResult {
    for disabled in [&[], SHORTCUTS] {
        let gpu = open_gpu(disabled, defaults().policy(Policy::Skip))?;
        for frame in 0..5 {
            let row = draw_row(&gpu, 1, |pass| {
                pass.bind(&numbered(gpu.pipelines(), 1)?)?;
                pass.push(&RED)?;
                Ok(dab(pass, 0)?)
            })?;
            gpu.pipelines().wait_idle();
            gpu.wait_idle()?;
            if frame == 0 {
                t.layer().reset();
            } else {
                assert_row(&row, &[RED]);
            }
        }
        assert_eq!(
            (t.layer().report().pipelines, gpu.pipelines().stats().pipelines.built),
            (vec![], 1)
        );
    }
    Ok(())
}
