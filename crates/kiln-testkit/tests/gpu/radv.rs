//! What passes, fails and goes unchecked on a driver that executes nothing.

use std::process::Command;
use std::{env, mem};

use kiln_testkit::prelude::*;
use kiln_vulkan::Error;

use crate::harness::ROLE_VARIABLE;
use crate::raw::{self, Raw};

fn read_back() -> TestResult<Raw> {
    let raw = Raw::new()?;
    raw.submit_fills(&[7])?;
    raw.read()?;
    Ok(raw)
}

/// Runs one of this binary's tests in a harness of its own, and returns the harness's verdict.
fn verdict(name: &str) -> TestResult<String> {
    let mut harness = Command::new(env::current_exe()?);
    let output = harness.args([name, "--exact"]).env_remove("KILN_TEST_CASE").output()?;
    let output = String::from_utf8(output.stdout)?;
    Ok(output.lines().find_map(|line| line.split_once(" ... ")).unwrap_or_default().1.to_owned())
}

#[gpu_test(radv)]
fn a_test_that_reads_back_neither_passes_nor_fails(_: &Test) -> TestResult {
    for name in [
        "layer::counts_calls_objects_and_memory",
        "radv::a_readback_that_is_ignored",
        "radv::a_readback_in_a_child",
    ] {
        assert_eq!(verdict(name)?, "ignored (not checked)", "{name}");
    }
    Ok(())
}

#[gpu_test(radv)]
fn a_readback_that_is_ignored(_: &Test) -> TestResult {
    read_back().map(drop)
}

#[gpu_test(radv)]
fn a_readback_in_a_child(t: &Test) -> TestResult {
    let mut child = Command::new(env::current_exe()?);
    t.run(child.env(ROLE_VARIABLE, "check a fill"), &Settings::default())?.success().map(drop)
}

#[gpu_test(radv, fails_with("too early"))]
fn a_panic_before_any_readback_fails(_: &Test) -> TestResult {
    let raw = Raw::new()?;
    raw.submit_fills(&[7])?;
    raw.wait()?;
    panic!("too early")
}

#[gpu_test(radv, fails_with("leaked"))]
fn a_leak_after_a_readback_fails(_: &Test) -> TestResult {
    mem::forget(read_back()?);
    panic!("the value is wrong")
}

#[gpu_test(radv, fails_with("SYNC-HAZARD-WRITE-AFTER-WRITE"))]
fn a_message_after_a_readback_fails(_: &Test) -> TestResult {
    Ok(read_back()?.submit_fills(&[1, 2])?)
}

#[gpu_test(radv, fails_with("SIGABRT"))]
fn a_crash_after_a_readback_fails(_: &Test) -> TestResult {
    read_back()?;
    std::process::abort()
}

#[gpu_test(radv, fails_with("lost"))]
fn a_librarys_error_after_a_readback_fails(_: &Test) -> TestResult {
    read_back()?;
    Err(Error::DeviceLost.into())
}

#[gpu_test(radv, fails_with("leaked"))]
fn a_childs_leak_after_a_readback_fails(t: &Test) -> TestResult {
    read_back()?;
    t.run(Command::new(env::current_exe()?).env(ROLE_VARIABLE, "leak"), &Settings::default())
        .map(drop)
}

#[gpu_test(vram_mib(512))]
fn video_memory_can_be_made_small(t: &Test) -> TestResult {
    let device = t.device()?;
    assert!(device.capabilities().name().contains("RADV"));
    let memory = raw::memory_properties(&device);
    let video = memory.memory_heaps_as_slice().iter().filter(|heap| !heap.flags.is_empty());
    assert!(video.map(|heap| heap.size).sum::<u64>() <= 512 << 20, "{memory:?}");
    Ok(())
}
