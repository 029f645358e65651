//! Runs each test in a process of its own, and judges it.

use std::env;
use std::process::{Command, ExitCode};
use std::sync::OnceLock;

use anyhow::{Context, bail, ensure};
use kiln_vulkan::{Capabilities, Device, DeviceOptions};
use libtest_mimic::{Arguments, Completion, Trial};

use crate::layer::Layer;
use crate::process::{Output, Process, ensure_no_leak};
use crate::test::Skipped;
use crate::{Case, Test, validation};

/// Names the one test that this process is to run.
const CASE_VARIABLE: &str = "KILN_TEST_CASE";
const SKIPPED_PREFIX: &str = "skipped: ";
const SKIPPED_CODE: u8 = 77;
const HINT: &str = "GPU tests need a driver and the validation layer; `cargo xtask test` gets both";

/// Runs the `#[gpu_test]`s of this binary, with the usual command line of a Rust test.
/// Call it before starting any thread.
pub fn main() -> ExitCode {
    let mut cases: Vec<&Case> = inventory::iter::<Case>().collect();
    if let Ok(name) = env::var(CASE_VARIABLE) {
        let case = cases.iter().find(|case| case.name() == name).expect("the parent has this test");
        return exit_code(run_here(case));
    }
    cases.sort_by_key(|case| case.name());
    let arguments = Arguments::from_args();
    let show_output = arguments.nocapture || arguments.show_output;
    let trials = cases.into_iter().map(|case| {
        Trial::ignorable_test(case.name(), move || {
            run_apart(case, show_output).map_err(|error| format!("{error:#}").into())
        })
    });
    libtest_mimic::run(&arguments, trials.collect()).exit_code()
}

#[expect(unsafe_code, reason = "installing the layer sets environment variables")]
fn run_here(case: &Case) -> anyhow::Result<()> {
    // SAFETY: `main` is called before any other thread starts.
    let layer = unsafe { Layer::install() }?;
    layer.configure(|settings| settings.recycle_buffer_handles = case.recycles_buffer_handles);
    validation::ensure_installed().context(HINT)?;
    (case.body)(&Test::new(layer)?)?;
    ensure_no_leak(&layer.report())
}

fn exit_code(result: anyhow::Result<()>) -> ExitCode {
    let Err(error) = result else { return ExitCode::SUCCESS };
    if let Some(Skipped(reason)) = error.downcast_ref() {
        eprintln!("{SKIPPED_PREFIX}{reason}");
        return SKIPPED_CODE.into();
    }
    eprintln!("{error:?}");
    ExitCode::FAILURE
}

fn run_apart(case: &Case, show_output: bool) -> anyhow::Result<Completion> {
    for &capability in case.needs {
        if !capabilities()?.has(capability) {
            return Ok(Completion::ignored_with(format!("needs {capability}")));
        }
    }
    let mut command = Command::new(env::current_exe()?);
    command.env(CASE_VARIABLE, case.name()).envs(validation::ENVIRONMENT);
    command.envs(case.recycles_buffer_handles.then_some(validation::DRIVER_HANDLES));
    let output = Process::spawn(&mut command)?.finish()?;
    let text = format!("{}{}", output.stdout, output.stderr);
    if show_output {
        print!("{text}");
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
