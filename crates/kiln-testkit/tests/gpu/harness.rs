//! What fails a test.

use std::process::{Command, ExitCode};
use std::{env, mem};

use kiln_testkit::Run;
use kiln_testkit::prelude::*;

use crate::raw::{self, Raw};

/// Makes this binary an ordinary Vulkan program.
pub(crate) const ROLE_VARIABLE: &str = "KILN_TESTKIT_ROLE";

pub(crate) fn run_role(role: &str) -> ExitCode {
    let program = || -> TestResult {
        let raw = Raw::new()?;
        match role {
            "leak" => mem::forget(raw),
            "hazard" => raw.submit_fills(&[1, 2])?,
            "check a fill" => {
                raw.submit_fills(&[7])?;
                anyhow::ensure!(raw.read()? == 7);
            }
            _ => {
                raw::compile(&raw.device)?;
                drop(raw);
                raw::compile(&Raw::new()?.device)?;
            }
        }
        Ok(())
    };
    program().map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run_as(t: &Test, role: &str, settings: &Settings) -> TestResult<Run> {
    t.run(Command::new(env::current_exe()?).env(ROLE_VARIABLE, role), settings)
}

#[gpu_test(fails_with("SYNC-HAZARD-WRITE-AFTER-WRITE"))]
fn a_missing_barrier_fails(_: &Test) -> TestResult {
    Ok(Raw::new()?.submit_fills(&[1, 2])?)
}

#[gpu_test(expects("SYNC-HAZARD-WRITE-AFTER-WRITE"))]
fn an_expected_message_passes(_: &Test) -> TestResult {
    Ok(Raw::new()?.submit_fills(&[1, 2])?)
}

#[gpu_test(expects("SYNC-HAZARD"), fails_with("did not report"))]
fn an_expected_message_must_come(_: &Test) -> TestResult {
    Ok(Raw::new()?.submit_fills(&[1])?)
}

#[gpu_test(fails_with("VUID-vkDestroyDevice-device"))]
fn a_message_at_teardown_fails(t: &Test) -> TestResult {
    raw::create_buffer(&t.device()?)?;
    Ok(())
}

#[gpu_test(fails_with("leaked: {Instance: 1, Device: 1}"))]
fn a_leak_fails(t: &Test) -> TestResult {
    mem::forget(t.device()?);
    Ok(())
}

#[gpu_test(fails_with("the test ended with"))]
fn a_crash_fails(_: &Test) -> TestResult {
    std::process::abort()
}

#[gpu_test(fails_with("SYNC-HAZARD-WRITE-AFTER-WRITE"))]
fn a_childs_message_fails(t: &Test) -> TestResult {
    run_as(t, "hazard", &Settings::default()).map(drop)
}

#[gpu_test(fails_with("leaked"))]
fn a_childs_leak_fails(t: &Test) -> TestResult {
    run_as(t, "leak", &Settings::default()).map(drop)
}

#[gpu_test]
fn a_child_obeys_its_settings_and_reports_across_instances(t: &Test) -> TestResult {
    t.require_layer();
    let report = run_as(t, "compile", &Settings::default())?.success()?.report;
    let threads: Vec<_> = report.compiles().map(|build| &build.thread).collect();
    assert_eq!(threads, ["main", "main"]);

    let fault = Fault::nth(1, Failure::OutOfHostMemory).of(Call::vkCreateComputePipelines);
    let run = run_as(t, "compile", &Settings { fault: Some(fault), ..Settings::default() })?;
    assert!(!run.status.success());
    assert_eq!(run.report.injected, [Call::vkCreateComputePipelines]);
    Ok(())
}
