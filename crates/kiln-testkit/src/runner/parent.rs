//! The process that starts each test and reads what it printed.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::OnceLock;
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Context, bail, ensure};
use kiln_test_layer::{HOSTILE_VARIABLE, READBACK_VARIABLE, Vendor, executes_commands};
use kiln_vulkan::{Capabilities, Device, DeviceOptions};
use libtest_mimic::{Arguments, Completion, Trial};

use super::child::{self, HINT, SKIPPED_CODE, SKIPPED_PREFIX};
use crate::case::Case;
use crate::process::{Output, Process};
use crate::{validation, wine};

/// Names the one test that this process is to run.
const CASE_VARIABLE: &str = "KILN_TEST_CASE";
/// In place of a vendor's name, this spreads the vendors over the tests.
const ANY_VENDOR: &str = "any";
const DRIVER_VARIABLE: &str = "VK_DRIVER_FILES";
/// A test that takes longer is named, since CI runs each five times.
const SLOW: Duration = Duration::from_secs(10);

/// Runs the `#[gpu_test]`s of this binary, with the usual command line of a Rust test.
/// Call it before starting any thread.
pub fn main() -> ExitCode {
    let mut cases: Vec<&Case> = inventory::iter::<Case>().collect();
    if let Ok(name) = env::var(CASE_VARIABLE) {
        let case = cases.iter().find(|case| case.name() == name).expect("the parent has this test");
        return child::run(case);
    }
    cases.sort_by_key(|case| case.name());
    let arguments = Arguments::from_args();
    let show_output = arguments.nocapture || arguments.show_output;
    let trials = cases.into_iter().map(|case| {
        Trial::ignorable_test(case.name(), move || {
            let start = Instant::now();
            let result = run(case, show_output);
            if start.elapsed() > SLOW {
                eprintln!("slow: {} took {} s", case.name(), start.elapsed().as_secs());
            }
            result.map_err(|error| format!("{error:#}").into())
        })
    });
    libtest_mimic::run(&arguments, trials.collect()).exit_code()
}

fn run(case: &Case, show_output: bool) -> anyhow::Result<Completion> {
    if let Some(reason) = reason_to_skip(case)? {
        return Ok(Completion::ignored_with(reason));
    }
    if env::var_os(HOSTILE_VARIABLE).is_none_or(|vendor| vendor != ANY_VENDOR) {
        return run_once(case, None, show_output);
    }
    // A test's name picks its vendor, so that a failure comes again. The next has it if it skips.
    let first = case.name().bytes().map(usize::from).sum::<usize>();
    let mut completion = Completion::Completed;
    for vendor in
        Vendor::ALL.into_iter().cycle().skip(first % Vendor::ALL.len()).take(Vendor::ALL.len())
    {
        let result = run_once(case, Some(vendor), show_output);
        completion = result.with_context(|| format!("with --vendor {}", vendor.name()))?;
        if matches!(completion, Completion::Completed) {
            break;
        }
    }
    Ok(completion)
}

fn reason_to_skip(case: &Case) -> anyhow::Result<Option<String>> {
    let is_leak = case.fails_with.is_some_and(|text| text.starts_with("leaked"));
    let needs_layer = case.two_devices || case.recycles_buffer_handles || is_leak;
    Ok(if (case.radv || case.vram_mib.is_some()) && executes_commands() {
        Some("only on RADV".to_owned())
    } else if wine::is_wine() && needs_layer {
        Some(wine::NO_LAYER.to_owned())
    } else if case.two_devices && env::var_os(DRIVER_VARIABLE).is_none() {
        Some(format!("two devices need a driver in {DRIVER_VARIABLE}"))
    } else if case.needs.is_empty() {
        None
    } else {
        child::unmet_need(case, capabilities()?)
    })
}

fn run_once(case: &Case, vendor: Option<Vendor>, show_output: bool) -> anyhow::Result<Completion> {
    let folder = tempfile::tempdir()?;
    let mut command = Command::new(env::current_exe()?);
    command.env(CASE_VARIABLE, case.name()).envs(validation::ENVIRONMENT);
    command.env(READBACK_VARIABLE, folder.path().join("read back"));
    command.envs(vendor.map(|vendor| (HOSTILE_VARIABLE, vendor.name())));
    command.envs(case.recycles_buffer_handles.then_some(validation::DRIVER_HANDLES));
    command.envs(case.vram_mib.map(|size| ("override_vram_size", size.to_string())));
    if case.two_devices {
        list_driver_twice(&mut command, folder.path())?;
    }

    let output = Process::spawn(&mut command)?.finish()?;
    let text = format!("{}{}", output.stdout, output.stderr);
    if show_output {
        print!("{text}");
    }
    if wine::has_asked_for_validation(&text) {
        return Ok(Completion::ignored_with("Wine lists no layers"));
    }
    let verdict = judge(case, &output).map_err(|error| format!("{error}\n{text}"));
    match (verdict, case.fails_with) {
        (Ok(Completion::Completed), Some(text)) => {
            bail!("it passed, but should fail with `{text}`")
        }
        (Ok(completion), _) => Ok(completion),
        (Err(failure), Some(text)) if failure.contains(text) => Ok(Completion::Completed),
        (Err(failure), _) => bail!(failure),
    }
}

/// The loader lists a device for each manifest, even of one driver.
fn list_driver_twice(command: &mut Command, folder: &Path) -> anyhow::Result<()> {
    let manifest = env::var_os(DRIVER_VARIABLE).context(DRIVER_VARIABLE)?;
    let copy = folder.join("driver.json");
    fs::copy(&manifest, &copy).with_context(|| format!("{DRIVER_VARIABLE} is not one file"))?;
    command.env(DRIVER_VARIABLE, env::join_paths([manifest.into(), copy])?);
    Ok(())
}

fn judge(case: &Case, output: &Output) -> anyhow::Result<Completion> {
    let (expected, unexpected): (Vec<_>, Vec<_>) = validation::messages(&output.stdout)
        .partition(|message| case.expects.is_some_and(|text| message.contains(text)));
    ensure!(unexpected.is_empty(), "{} validation message(s)", unexpected.len());
    if output.status.code() == Some(SKIPPED_CODE.into()) {
        let reason = output.stderr.lines().find_map(|line| line.strip_prefix(SKIPPED_PREFIX));
        return Ok(Completion::ignored_with(reason.context("it was skipped with no reason")?));
    }
    ensure!(output.status.success(), "the test ended with {}", output.status);
    if let Some(text) = case.expects {
        ensure!(!expected.is_empty(), "validation did not report `{text}`");
    }
    Ok(Completion::Completed)
}

fn capabilities() -> anyhow::Result<&'static Capabilities> {
    static PROBED: OnceLock<kiln_vulkan::Result<Capabilities>> = OnceLock::new();
    let probe =
        || Device::new(&DeviceOptions::default()).map(|device| device.capabilities().clone());
    PROBED.get_or_init(probe).as_ref().map_err(Clone::clone).context(HINT)
}
