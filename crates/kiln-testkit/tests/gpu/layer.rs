//! Counting, holding and failing.

use std::thread;
use std::time::{Duration, Instant};

use kiln_testkit::layer::{Commands, vk};
use kiln_testkit::prelude::*;

use crate::raw::{self, Raw};

#[gpu_test]
fn counts_calls_objects_and_memory(t: &Test) -> TestResult {
    let raw = Raw::new()?;
    t.layer().reset();
    raw.submit_fills(&[7])?;
    assert_eq!(raw.read()?, 7);

    let report = t.layer().report();
    assert_eq!([report.calls(Call::vkCmdFillBuffer), report.commands()], [1, 1]);
    assert_eq!([report.calls(Call::vkQueueSubmit), report.calls(Call::vkCreateFence)], [1, 0]);
    assert_eq!([Object::Buffer, Object::Fence, Object::Image].map(|o| report.live(o)), [1, 1, 0]);
    drop(raw);
    let report = t.layer().report();
    assert_eq!([report.memory_bytes, report.peak_memory_bytes], [0, raw::SIZE]);
    Ok(())
}

#[gpu_test]
fn dropped_commands_never_reach_the_driver(t: &Test) -> TestResult {
    let raw = Raw::new()?;
    for (commands, value, expected) in [(Commands::Forward, 1, 1), (Commands::Drop, 2, 1)] {
        t.layer().configure(|settings| settings.commands = commands);
        raw.submit_fills(&[value])?;
        assert_eq!(raw.read()?, expected);
    }
    assert_eq!(t.layer().report().commands(), 0);

    t.layer().configure(|settings| settings.commands = Commands::CountAndDrop);
    raw.submit_fills(&[3])?;
    assert_eq!((raw.read()?, t.layer().report().calls(Call::vkCmdFillBuffer)), (1, 1));
    Ok(())
}

#[gpu_test]
fn held_submissions_run_one_by_one_on_release(t: &Test) -> TestResult {
    let (first, second) = (Raw::new()?, Raw::new()?);
    let is_pending = |raw: &Raw| {
        let waited = unsafe { raw.vk().wait_for_fences(&[raw.fence], true, 50_000_000) };
        waited == Err(vk::Result::TIMEOUT)
    };
    let hold = t.layer().hold_submissions();
    first.submit_fills(&[1])?;
    second.submit_fills(&[2])?;
    assert_eq!((hold.held(), is_pending(&first)), (2, true));
    hold.release_next();
    assert_eq!((first.read()?, hold.held(), is_pending(&second)), (1, 1, true));
    drop(hold);
    assert_eq!(second.read()?, 2);
    Ok(())
}

#[gpu_test]
fn held_compiles_block_their_threads(t: &Test) -> TestResult {
    let device = t.device()?;
    thread::scope(|scope| {
        let hold = t.layer().hold_compiles();
        for _ in 0..2 {
            let worker = thread::Builder::new().name("worker".into());
            worker.spawn_scoped(scope, || raw::compile(&device).unwrap()).unwrap();
        }
        hold.wait_for(2);
        assert_eq!(t.layer().report().calls(Call::vkDestroyPipeline), 0);
    });

    let (delay, start) = (Duration::from_millis(100), Instant::now());
    t.layer().configure(|settings| settings.compile_delay = delay);
    raw::compile(&device)?;
    assert!(start.elapsed() >= delay);
    let report = t.layer().report();
    let threads: Vec<_> = report.compiles().map(|build| &build.thread).collect();
    assert_eq!(threads, ["worker", "worker", "main"]);
    assert_eq!(report.peak_concurrent_compiles, 2);
    Ok(())
}

#[gpu_test]
fn running_out_of_memory_fails_one_call(t: &Test) -> TestResult {
    let device = t.device()?;
    t.layer().fail(Fault::nth(2, Failure::OutOfDeviceMemory));
    assert_eq!(raw::compile(&device), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
    raw::compile(&device)?;
    assert_eq!(t.layer().report().injected, [Call::vkCreateComputePipelines]);
    Ok(())
}

#[gpu_test]
fn a_lost_device_stays_lost_and_a_new_one_works(t: &Test) -> TestResult {
    let lost = Raw::new()?;
    let hold = t.layer().hold_submissions();
    lost.submit_fills(&[1])?;
    t.layer().fail(Fault::nth(0, Failure::DeviceLost));
    assert_eq!([lost.read(), lost.read()], [Err(vk::Result::ERROR_DEVICE_LOST); 2]);
    drop((lost, hold));

    let new = Raw::new()?;
    new.submit_fills(&[2])?;
    assert_eq!(new.read()?, 2);
    Ok(())
}

#[gpu_test]
fn a_cache_payload_goes_out_and_comes_back(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.cache_payload = b"payload".into());
    let device = t.device()?;
    let round_trip = |data: &[u8]| unsafe {
        let info = vk::PipelineCacheCreateInfo::default().initial_data(data);
        let cache = device.raw().create_pipeline_cache(&info, None)?;
        let data = device.raw().get_pipeline_cache_data(cache);
        device.raw().destroy_pipeline_cache(cache, None);
        data
    };
    let saved = round_trip(&[])?;
    assert!(saved.len() >= 32 && saved.ends_with(b"payload"));
    assert_eq!(round_trip(&saved)?, saved);
    assert_eq!(t.layer().report().initial_caches, [vec![], saved]);
    Ok(())
}

#[gpu_test(recycles_buffer_handles)]
fn a_buffer_handle_comes_back(t: &Test) -> TestResult {
    let device = t.device()?;
    let handles = [(); 2].map(|()| {
        let buffer = raw::create_buffer(&device).unwrap();
        unsafe { device.raw().destroy_buffer(buffer, None) };
        buffer
    });
    assert_eq!(handles[0], handles[1]);
    assert_eq!(t.layer().report().recycled_buffer_handles, 1);
    Ok(())
}
