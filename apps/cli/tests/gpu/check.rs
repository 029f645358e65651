//! `kiln check`.

use std::process::Command;

use kiln_testkit::Run;
use kiln_testkit::layer::Commands;
use kiln_testkit::prelude::*;
use kiln_vulkan::Capability;

use crate::{kiln, kiln_with};

/// Each self-test's name and verdict.
fn verdicts(run: &Run) -> Vec<(&str, &str)> {
    let lines = run.stdout.lines().skip_while(|&line| line != "Self-tests").skip(1);
    let columns = lines.map_while(|line| line.strip_prefix("  ")?.split_at_checked(24));
    columns.map(|(name, verdict)| (name.trim(), verdict.trim())).collect()
}

#[gpu_test]
fn every_capability_that_the_device_has_is_tested_and_works(t: &Test) -> TestResult {
    let (run, device) = (kiln(t, "check")?.success()?, t.device()?);
    assert!(run.stdout.contains(device.capabilities().driver()), "{}", run.stdout);
    let verdicts = verdicts(&run);
    let need_a_window = [Capability::Present, Capability::HdrColorSpaces];
    for &capability in Capability::ALL.iter().filter(|it| !need_a_window.contains(it)) {
        let is_ok = verdicts.contains(&(capability.name(), "ok"));
        assert_eq!(is_ok, device.capabilities().has(capability), "{capability}\n{}", run.stdout);
    }
    Ok(())
}

#[gpu_test]
fn the_queues_are_tested_where_there_are_several(t: &Test) -> TestResult {
    let pose = Pose { compute_queues: Some(1), ..Pose::default() };
    let run = kiln_with(t, "check", &Settings { pose, ..Settings::default() })?.success()?;
    for line in [("async-compute", "ok"), ("transfer-queue", "ok")] {
        assert!(verdicts(&run).contains(&line), "{}", run.stdout);
    }
    Ok(())
}

#[gpu_test]
fn a_disabled_capability_is_absent_or_has_its_fallback_tested(t: &Test) -> TestResult {
    let run = kiln(t, "check --disable eds3,wireframe")?.success()?;
    for line in [("eds3", "ok, by its fallback"), ("wireframe", "absent")] {
        assert!(verdicts(&run).contains(&line), "{}", run.stdout);
    }
    Ok(())
}

#[gpu_test]
fn the_report_has_the_heaps_the_quirks_and_the_players_overrides(t: &Test) -> TestResult {
    let memory = Some(MemoryLayout::discrete(3 << 30, 5 << 30, 200 << 20));
    let pose = Pose { memory, driver: Some(DriverIdentity::nvidia(525, 60)), ..Pose::default() };
    let mut check = Command::new(env!("CARGO_BIN_EXE_kiln"));
    check.arg("check").env("KILN_DISABLE", "bindless");
    let run = t.run(&mut check, &Settings { pose, ..Settings::default() })?.success()?;
    for text in ["KILN_DISABLE=bindless", "NVIDIA 525.60", "worked around", "3072 MiB", "200 MiB"] {
        assert!(run.stdout.contains(text), "no `{text}` in {}", run.stdout);
    }
    assert!(verdicts(&run).contains(&("bindless", "absent")), "{}", run.stdout);
    Ok(())
}

#[gpu_test]
fn every_self_test_fails_on_a_driver_that_does_nothing(t: &Test) -> TestResult {
    let run = kiln_with(t, "check", &Settings { commands: Commands::Drop, ..Settings::default() })?;
    assert_eq!(run.status.code(), Some(1));
    let failures = verdicts(&run).iter().filter(|(_, it)| it.starts_with("FAILED: ")).count();
    assert!(run.stdout.ends_with(&format!("\n0 ok, {failures} wrong\n")), "{}", run.stdout);
    assert!(failures >= 10, "{}", run.stdout);
    Ok(())
}

#[gpu_test]
fn a_lost_device_fails_one_self_test_and_the_rest_go_on(t: &Test) -> TestResult {
    let fault = Some(Fault::nth(0, Failure::DeviceLost).of(Call::vkQueueSubmit2));
    let run = kiln_with(t, "check", &Settings { fault, ..Settings::default() })?;
    let (name, verdict) = verdicts(&run)[0];
    assert!(name == "buffers" && verdict.contains("lost"), "{}", run.stdout);
    assert!(run.stdout.ends_with(" ok, 1 wrong\n"), "{}", run.stdout);
    Ok(())
}
