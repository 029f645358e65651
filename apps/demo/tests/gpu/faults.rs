//! A driver that runs out of memory or loses its device.

use std::{env, fs};

use clap::Parser;
use kiln_demo::app::{self, device_error};
use kiln_demo::builtin;
use kiln_demo::cli::Cli;
use kiln_demo::settings::Switches;
use kiln_graph::vulkan::{Error, Manifest, PipelineError};
use kiln_testkit::prelude::*;

use crate::program::{Shot, demo, save_flag};
use crate::studio::Studio;

/// Set it to fail every call of start-up with the built-in scene, which takes many minutes.
const EXHAUSTIVE: &str = "KILN_TEST_EXHAUSTIVE";

fn is_out_of_memory(error: &Error) -> bool {
    match error {
        Error::Pipeline(PipelineError::Failed { cause, .. }) => is_out_of_memory(cause),
        error => matches!(error, Error::OutOfMemory { .. }),
    }
}

/// The whole program in this process, where the layer can be asked what is left alive.
struct Sweep<'a> {
    t: &'a Test,
    cli: Cli,
    expected: Picture,
    /// Of a run with no fault.
    report: Report,
}

impl<'a> Sweep<'a> {
    fn new(t: &'a Test) -> TestResult<Self> {
        save_flag(t);
        env::set_current_dir(t.dir())?;
        let model = env::var_os(EXHAUSTIVE).is_none().then_some("model.glb");
        let line =
            "kiln-demo --headless --size 32x32 --frames 2 --cache-dir cache --screenshot a.png";
        let cli = Cli::try_parse_from(line.split(' ').chain(model))?;
        app::run(cli.clone())?;
        Ok(Self { t, cli, expected: Picture::open("a.png")?, report: t.layer().report() })
    }

    /// Whether the fault struck. Either way the run gives the right picture or a typed error.
    fn run(&self, fault: Fault) -> TestResult<bool> {
        // Only the SPIR-V is kept, so that each run makes the same calls.
        _ = fs::remove_file(format!("cache/{}", Manifest::FILE_NAME));
        _ = fs::remove_file("a.png");
        self.t.layer().reset();
        self.t.layer().fail(fault);
        let outcome = app::run(self.cli.clone());
        let Report { injected, live_objects, .. } = self.t.layer().report();
        assert!(live_objects.is_empty(), "{fault:?} at {injected:?} leaked {live_objects:?}");
        match outcome {
            Ok(()) => {
                assert_eq!(Picture::open("a.png")?.difference(&self.expected).max, 0, "{fault:?}")
            }
            Err(error) => assert!(
                // Only a device that never opened cannot be recovered.
                device_error(&error).is_some_and(|error| is_out_of_memory(error)
                    || (error.is_device_lost() && injected == [Call::vkCreateDevice])),
                "{fault:?} at {injected:?}: {error:?}"
            ),
        }
        Ok(!injected.is_empty())
    }

    /// Fails the middle call of each kind, or every call. Returns how many faults struck.
    fn all(&self, failure: Failure) -> TestResult<u64> {
        let mut struck = 0;
        let calls = self.report.call_counts.iter();
        for (&call, &count) in calls.filter(|&(&call, _)| failure.can_strike(call)) {
            // The validation layer lists the devices for itself first, and crashes if it cannot.
            let first = if call == Call::vkEnumeratePhysicalDevices { count - 2 } else { 0 };
            let middle = first.midpoint(count);
            let turns =
                if env::var_os(EXHAUSTIVE).is_some() { first..count } else { middle..middle + 1 };
            for nth in turns {
                struck += u64::from(self.run(Fault::nth(nth, failure).of(call))?);
            }
        }
        println!("{struck} faults struck");
        Ok(struck)
    }
}

#[gpu_test]
fn running_out_of_memory_anywhere_is_a_typed_error(t: &Test) -> TestResult {
    assert!(Sweep::new(t)?.all(Failure::OutOfDeviceMemory)? >= 15);
    Ok(())
}

#[gpu_test]
fn losing_the_device_anywhere_is_survived(t: &Test) -> TestResult {
    assert!(Sweep::new(t)?.all(Failure::DeviceLost)? >= 3);
    Ok(())
}

#[gpu_test]
fn any_call_of_a_frame_may_fail_and_the_next_frame_is_right(t: &Test) -> TestResult {
    let (scene, mut studio) = (builtin::scene(), Studio::new()?);
    studio.moment.settings.effects = Switches::all(true);
    studio.moment.camera = scene.opening_camera(1.0);
    let mut renderer = studio.renderer(&scene)?;
    let expected = studio.frame(&mut renderer)?;
    studio.gpu.pipelines().wait_idle();

    for nth in 0.. {
        t.layer().reset();
        t.layer().fail(Fault::nth(nth, Failure::OutOfDeviceMemory));
        let outcome = studio.frame(&mut renderer);
        t.layer().configure(|settings| settings.fault = None);
        if let Err(error) = &outcome {
            match device_error(error) {
                // Uploads that cannot be recorded are lost, and the device with them.
                Some(Error::DeviceLost) => {
                    studio.gpu = studio.gpu.recover()?;
                    renderer = studio.renderer(&scene)?;
                }
                typed => assert!(typed.is_some_and(is_out_of_memory), "call {nth}: {error:?}"),
            }
        }
        outcome.or_else(|_| studio.frame(&mut renderer))?.assert_matches(&expected, 0);
        if t.layer().report().injected.is_empty() {
            assert!(nth >= 5, "a frame made only {nth} calls");
            break;
        }
    }
    Ok(())
}

#[gpu_test]
fn the_built_in_scene_comes_out_the_same_after_a_loss(t: &Test) -> TestResult {
    t.require_layer();
    let command = || demo(t, "--headless --size 96x54 --frames 4 --cache-dir cache");
    let calm = Shot::of(t, &mut command(), &Settings::default())?;
    let late = calm.run.report.calls(Call::vkQueueSubmit2) - 3;
    let fault = Some(Fault::nth(late, Failure::DeviceLost).of(Call::vkQueueSubmit2));
    let shaken = Shot::of(t, &mut command(), &Settings { fault, ..Settings::default() })?;
    assert_eq!((shaken.count("device_losses"), shaken.count("frames")), (1, 4));
    shaken.picture.assert_matches(&calm.picture, 0);
    Ok(())
}

#[gpu_test]
fn repeated_losses_end_with_a_message(t: &Test) -> TestResult {
    save_flag(t);
    let fault = Some(Fault::nth(0, Failure::DeviceLost).of(Call::vkQueueSubmit2).repeating());
    let mut command = demo(t, "model.glb --headless --size 32x32");
    let run = t.run(&mut command, &Settings { fault, ..Settings::default() })?;
    assert_eq!(run.status.code(), Some(1));
    assert!(
        run.stderr.ends_with("error: the device was lost 4 times; giving up\n"),
        "{}",
        run.stderr
    );
    Ok(())
}
