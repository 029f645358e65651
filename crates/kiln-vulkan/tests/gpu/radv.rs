//! What only a real compiler and a real pipeline cache can show. Nothing here reads back.

use std::fs;

use kiln_vulkan::PipelineCache;

use crate::support::*;

/// Libraries, their links and compute pipelines; or else whole graphics pipelines.
const WAYS_TO_BUILD: [&[Capability]; 2] = [&[], &[Capability::PipelineLibrary]];

/// Each start has a device of its own, so only the folder carries anything over.
fn start(t: &Test, folder: &str, disabled: &[Capability]) -> TestResult<PipelineCache> {
    t.layer().configure(|settings| settings.count_driver_compiles = true);
    let device = disabled.iter().copied().fold(DeviceOptions::default(), DeviceOptions::disable);
    let options = PipelineCacheOptions::default().dir(t.dir().join(folder));
    Ok(PipelineCache::new(&kiln_vulkan::Device::new(&device)?, options)?)
}

/// A program whose every stage depends on `number`.
fn graphics(cache: &PipelineCache, number: u32) -> TestResult<GraphicsPipeline> {
    let source = format!(
        "@vertex fn place() -> @builtin(position) vec4f {{ return vec4f({number}); }}
        @fragment fn paint(@builtin(position) at: vec4f) -> @location(0) vec4f {{
            return sin(at * {number});
        }}"
    );
    let program = cache.program(ProgramSource::wgsl("numbered", source))?;
    Ok(cache.pipeline(GraphicsPipelineDesc::new(&program))?)
}

/// Builds a graphics and a compute pipeline, and returns what the driver had to compile.
fn build(t: &Test, cache: &PipelineCache, number: u32) -> TestResult<Vec<BuildKind>> {
    t.layer().reset();
    let (pipeline, target) =
        (graphics(cache, number)?, TargetDesc::new().color(Format::Rgba8Unorm));
    cache.prepare(&pipeline, &target, Priority::High)?.wait()?;
    let source = format!(
        "@group(0) @binding(0) var<storage, read_write> out: u32;
        @compute @workgroup_size(1) fn job() {{ out *= {number}; }}"
    );
    let job = cache.program(ProgramSource::wgsl("job", source))?;
    let job = cache.compute_pipeline(ComputePipelineDesc::new(&job))?;
    cache.prepare_compute(&job, Priority::High)?.wait()?;
    cache.wait_idle();
    let report = t.layer().report();
    assert!(report.compiles().count() >= 2, "Kiln asks the driver in any case");
    Ok(report.driver_compiles)
}

#[gpu_test(radv)]
fn after_a_save_the_next_start_compiles_nothing(t: &Test) -> TestResult {
    for (folder, disabled) in ["linked", "whole"].into_iter().zip(WAYS_TO_BUILD) {
        assert!(build(t, &start(t, folder, disabled)?, 2)?.len() >= 2);
        let warm = start(t, folder, disabled)?;
        assert_eq!(build(t, &warm, 2)?, [], "{folder}");
        assert_ne!(build(t, &warm, 3)?, [], "a new program is compiled");
    }
    Ok(())
}

#[gpu_test(radv)]
fn warming_up_from_a_saved_folder_compiles_nothing(t: &Test) -> TestResult {
    build(t, &start(t, "cache", &[])?, 2)?;
    let warm = start(t, "cache", &[])?;
    t.layer().reset();
    assert_eq!(warm.warm_up(&warm.saved_manifest()).wait().ready, 2);
    warm.wait_idle();
    assert_eq!(t.layer().report().driver_compiles, []);
    Ok(())
}

#[gpu_test(radv)]
fn two_games_that_share_a_folder_keep_each_others_machine_code(t: &Test) -> TestResult {
    let games = [(start(t, "cache", &[])?, 2), (start(t, "cache", &[])?, 3)];
    for (game, number) in games {
        assert_ne!(build(t, &game, number)?, []);
        game.save()?;
    }
    let next = start(t, "cache", &[])?;
    assert_eq!([build(t, &next, 2)?, build(t, &next, 3)?], [[], []]);
    Ok(())
}

#[gpu_test(radv)]
fn a_damaged_driver_cache_costs_one_cold_start(t: &Test) -> TestResult {
    let cold = build(t, &start(t, "cache", &[])?, 2)?.len();
    let mut files = fs::read_dir(t.dir().join("cache"))?.flatten().map(|entry| entry.path());
    let file =
        files.find(|file| file.to_string_lossy().contains("drivercache")).expect("it is saved");
    let good = fs::read(&file)?;
    let mut altered = good.clone();
    altered[good.len() / 2] ^= 1;
    for damaged in [&altered, &good[..good.len() / 2]] {
        fs::write(&file, damaged)?;
        assert_eq!(build(t, &start(t, "cache", &[])?, 2)?.len(), cold);
        assert_eq!(build(t, &start(t, "cache", &[])?, 2)?, []);
    }
    Ok(())
}

#[gpu_test(radv, needs(PipelineLibrary))]
fn a_fast_link_runs_no_compiler(t: &Test) -> TestResult {
    let cache = start(t, "cache", &[])?;
    let pipeline = graphics(&cache, 2)?;
    for format in [Format::Rgba8Unorm, Format::Rgba16Float] {
        cache.prepare(&pipeline, &TargetDesc::new().color(format), Priority::High)?.wait()?;
    }
    cache.wait_idle();
    let report = t.layer().report();
    let links = report.pipelines.iter().filter(|build| build.kind == BuildKind::FastLink);
    assert_eq!(links.count(), 2);
    assert!(report.driver_compiles.contains(&BuildKind::ShaderLibrary));
    assert!(!report.driver_compiles.contains(&BuildKind::FastLink));
    Ok(())
}
