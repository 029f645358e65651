//! The pipeline library in the cache folder, on the real driver and on a fake one.

use std::path::Path;
use std::{fs, mem};

use kiln_d3d12::cache::backend::BackendError;
use kiln_d3d12::windows::Win32::Foundation::E_OUTOFMEMORY;
use kiln_d3d12::windows::Win32::Graphics::Dxgi::DXGI_ERROR_DEVICE_REMOVED;

use super::canvas::*;
use super::fake_library::{driver, install};

fn open_in(device: &Device, dir: &Path) -> TestResult<PipelineCache> {
    Ok(PipelineCache::new(device, PipelineCacheOptions::default().dir(dir).workers(4))?)
}

/// Builds a compute pipeline and two that draw, and checks their pixels. Returns how many were
/// compiled, and how many loaded.
fn run(cache: &PipelineCache) -> TestResult<[u32; 2]> {
    let idle =
        cache.program(ProgramSource::wgsl("idle", "@compute @workgroup_size(1) fn idle() {}"))?;
    cache
        .prepare_compute(&cache.compute_pipeline(ComputePipelineDesc::new(&idle))?, Priority::High)?
        .wait()?;
    let mut canvas = Canvas::new(cache)?;
    canvas.draw(0, &flat(cache)?, &cover(0.5, WHITE))?;
    canvas.draw(1, &flat(cache)?.write_mask(ColorMask::G), &cover(0.5, WHITE))?;
    canvas.assert_cells(&[WHITE, GREEN])?;
    cache.save()?;
    let driver = &mut *driver();
    Ok([&mut driver.compiles, &mut driver.loads].map(mem::take))
}

#[gpu_test]
fn the_real_driver_starts_twice_from_one_folder_with_or_without_a_library(t: &Test) -> TestResult {
    let device = Device::open()?;
    run(&open_in(&device, t.dir())?)?;
    let cache = open_in(&device, t.dir())?;
    assert_eq!(cache.warm_up(&cache.saved_manifest()).wait().ready, 3);
    run(&cache)?;
    assert_eq!((cache.stats().compiler_runs, cache.stats().pipelines.built), (0, 3));
    Ok(())
}

#[gpu_test]
fn a_second_run_loads_unless_the_driver_or_the_file_has_changed(t: &Test) -> TestResult {
    let device = Device::open()?;
    let _fake = install(device.raw())?;
    let again = || run(&open_in(&device, t.dir())?);
    assert_eq!([again()?, again()?], [[3, 0], [0, 3]]);

    driver().version += 1;
    assert_eq!([again()?, again()?], [[3, 0], [0, 3]]);

    let mut files = fs::read_dir(t.dir())?.map(|entry| entry.unwrap().path());
    let file = files.find(|path| path.to_string_lossy().contains("drivercache")).unwrap();
    let whole = fs::read(&file)?;
    let mut flipped = whole.clone();
    *flipped.last_mut().unwrap() ^= 1;
    for damaged in [&flipped, &whole[..whole.len() / 2], &[]] {
        fs::write(&file, damaged)?;
        assert_eq!([again()?, again()?], [[3, 0], [0, 3]]);
    }

    (driver().version, driver().refuses_stores) = (9, true);
    assert_eq!([again()?, again()?], [[3, 0]; 2]);
    Ok(())
}

#[gpu_test]
fn two_runs_that_share_a_folder_keep_each_others_pipelines(t: &Test) -> TestResult {
    let device = Device::open()?;
    let _fake = install(device.raw())?;
    let other = open_in(&device, t.dir())?;
    run(&open_in(&device, t.dir())?)?;
    let build = |cache: &PipelineCache, cull| -> TestResult {
        let pipeline = cache.pipeline(flat(cache)?.cull(cull))?;
        cache.prepare(&pipeline, &rgba(), Priority::High)?.wait()?;
        Ok(cache.save()?)
    };
    [Cull::Front, Cull::Back].into_iter().try_for_each(|cull| build(&other, cull))?;
    driver().compiles = 0;

    let last = open_in(&device, t.dir())?;
    [Cull::Front, Cull::Back].into_iter().try_for_each(|cull| build(&last, cull))?;
    assert_eq!(run(&last)?, [0, 5]);
    Ok(())
}

#[gpu_test]
fn threads_load_one_pipeline_in_turn_and_saving_waits_for_stores(t: &Test) -> TestResult {
    let device = Device::open()?;
    let _fake = install(device.raw())?;
    let cache = open_in(&device, t.dir())?;
    // Programs that differ only in a name have keys of their own, and one stored pipeline.
    let mut requests = Vec::new();
    for bits in 1..16 {
        for name in ["a", "b"] {
            let source = painting(
                &format!("fn {name}(it: vec4f) -> vec4f {{ return it; }}"),
                &format!("{name}(it.color)"),
            );
            let pipeline = cache
                .pipeline(desc(&cache, source)?.write_mask(ColorMask::from_bits_retain(bits)))?;
            requests.push((cache.prepare(&pipeline, &rgba(), Priority::Normal)?, pipeline));
        }
    }
    for (request, _) in &requests {
        request.wait()?;
        cache.save()?;
    }
    let (compiles, loads) = {
        let driver = driver();
        (driver.compiles, driver.loads)
    };
    assert!(compiles >= 15 && compiles + loads == 30, "{compiles} compiled, {loads} loaded");
    Ok(())
}

#[gpu_test]
fn a_refusal_names_its_pipeline_and_a_successor_outlives_a_lost_device(_: &Test) -> TestResult {
    let device = Device::open()?;
    let fake = install(device.raw())?;
    let cache = PipelineCache::new(&device, PipelineCacheOptions::default())?;
    let pipeline = cache.pipeline(flat(&cache)?)?;
    let fail = |code| -> TestResult<Error> {
        driver().compile_failure = Some(code);
        cache.retry_failed();
        Ok(cache.prepare(&pipeline, &rgba(), Priority::High)?.wait().unwrap_err())
    };
    let refusal = fail(E_OUTOFMEMORY)?;
    assert!(refusal.to_string().starts_with("cannot build paint#") && !refusal.is_device_lost());
    assert!(fail(DXGI_ERROR_DEVICE_REMOVED)?.is_device_lost());

    drop(fake);
    let (successor, warm_up) = cache.successor(&Device::open()?, None)?;
    assert_eq!(warm_up.wait().ready, 1);
    let mut canvas = Canvas::new(&successor)?;
    canvas.draw(0, &flat(&successor)?, &cover(0.5, RED))?;
    assert_eq!(successor.stats().pipelines.built, 1);
    canvas.assert_cells(&[RED])
}
