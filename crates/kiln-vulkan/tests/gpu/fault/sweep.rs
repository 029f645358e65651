//! Each fallible call of a whole run, from opening the device to closing it, fails in turn.

use std::collections::BTreeSet;

use kiln_vulkan::shader::ShaderCache;
use kiln_vulkan::{PipelineError, Result};

use super::scene::Scene;
use crate::support::*;

/// Runs two frames as a robust program would, and returns the errors that it met.
fn run(t: &Test, options: &GpuOptions) -> Result<Vec<Error>> {
    let mut errors = Vec::new();
    let mut gpu = Gpu::new(options.clone()).or_else(|error| {
        errors.push(error);
        Gpu::new(options.clone())
    })?;
    let (mut scene, mut time) = (None, 1);
    while time <= 2 && errors.len() < 2 {
        let step = match &mut scene {
            None => Scene::load(t, &gpu).map(|loaded| scene = Some(loaded)),
            Some(scene) => scene.frame(&gpu, time).map(|()| time += 1),
        };
        let Err(error) = step else { continue };
        if error.is_device_lost() {
            (gpu, scene) = (gpu.recover()?, None);
        }
        gpu.pipelines().retry_failed();
        errors.push(error);
    }
    Ok(errors)
}

fn cause(error: &Error) -> &Error {
    match error {
        Error::Pipeline(PipelineError::Failed { cause, .. }) => cause,
        other => other,
    }
}

/// Returns the calls whose failure came back as an error. Others are retried, or do not matter.
fn sweep(t: &Test, device: DeviceOptions, failure: Failure) -> TestResult<BTreeSet<Call>> {
    let pipelines = PipelineCacheOptions::default().shaders(ShaderCache::default());
    let options = GpuOptions::default().device(device).pipelines(pipelines).staging_size(4096);
    let mut reported = BTreeSet::new();
    // After the instance is made, the validation layer lists devices, and crashes if that fails.
    drop(t.device()?);
    let own_calls = t.layer().report().calls(Call::vkEnumeratePhysicalDevices) - 2;
    t.layer().reset();
    assert!(run(t, &options)?.is_empty());
    // Each kind is counted apart, since workers' calls interleave differently in every run.
    let kinds = t.layer().report().call_counts.into_iter();
    let faults = kinds
        .filter(|&(call, _)| failure.can_strike(call))
        .flat_map(|(call, count)| (0..count).map(move |nth| (call, nth)))
        .filter(|&(call, nth)| call != Call::vkEnumeratePhysicalDevices || nth >= own_calls);
    for (call, nth) in faults {
        t.layer().reset();
        t.layer().fail(Fault::nth(nth, failure).of(call));
        let (errors, report) = (run(t, &options)?, t.layer().report());
        assert!(errors.is_empty() || report.injected == [call], "{errors:?}");
        assert!(
            report.live_objects.is_empty(),
            "{call:?} ({nth}) leaked {:?}",
            report.live_objects
        );
        match (&errors.iter().map(cause).collect::<Vec<_>>()[..], failure, call) {
            ([], ..) => continue,
            ([Error::DeviceLost], Failure::DeviceLost, _) => {}
            // Uploads are gone, and with them the contents of resources.
            ([Error::DeviceLost], _, Call::vkEndCommandBuffer | Call::vkQueueSubmit2) => {}
            ([Error::OutOfMemory { call: named }], ..)
                if *named == call.name().replace("Xcb", "") => {}
            _ => panic!("{call:?} ({nth}) gave {errors:?}"),
        }
        reported.insert(call);
    }
    Ok(reported)
}

#[track_caller]
fn assert_reported(reported: &BTreeSet<Call>, calls: &[Call]) {
    assert!(calls.iter().all(|call| reported.contains(call)), "only {reported:?}");
}

#[gpu_test]
fn running_out_of_device_memory_anywhere_can_be_retried(t: &Test) -> TestResult {
    use Call::*;
    t.layer()
        .configure(|settings| settings.pose = Pose { compute_queues: Some(1), ..Pose::strict() });
    let reported = sweep(t, DeviceOptions::default(), Failure::OutOfDeviceMemory)?;
    assert_reported(&reported, &[vkCreateInstance, vkCreateDevice, vkBindImageMemory]);
    assert!(!reported.contains(&vkAllocateMemory), "a refused block is retried at the exact size");
    assert_reported(
        &reported,
        &[vkCreateComputePipelines, vkAllocateDescriptorSets, vkQueueSubmit2],
    );
    Ok(())
}

#[gpu_test]
fn so_can_running_out_of_host_memory_on_the_fallback_paths(t: &Test) -> TestResult {
    use Capability::*;
    let disabled = [DynamicState3, PipelineLibrary, PushDescriptors, Bindless];
    let device = disabled.into_iter().fold(DeviceOptions::default(), DeviceOptions::disable);
    let reported = sweep(t, device, Failure::OutOfHostMemory)?;
    assert_reported(&reported, &[Call::vkCreateGraphicsPipelines, Call::vkCreateDescriptorPool]);
    Ok(())
}

#[gpu_test]
fn losing_the_device_anywhere_can_be_recovered_from(t: &Test) -> TestResult {
    use Call::*;
    let reported = sweep(t, DeviceOptions::default(), Failure::DeviceLost)?;
    assert_reported(
        &reported,
        &[vkCreateDevice, vkQueueSubmit2, vkWaitSemaphores, vkGetQueryPoolResults],
    );
    Ok(())
}
