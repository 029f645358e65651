//! `demo` and `bench`: programs that run on the machine's own GPU when it has one.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::Context;

use crate::provision::{Driver, Environment, Provisions, WHAT_TO_INSTALL, or_installed};
use crate::workspace::{BENCH_MANIFEST, CommandExt, Workspace, program};

pub(crate) fn demo(workspace: &Workspace, arguments: &[OsString]) -> anyhow::Result<ExitCode> {
    let built = workspace.cargo(["build", "--release", "-pkiln-demo", "-pkiln-cli"]).artifacts()?;
    let provisions = Provisions::new(workspace);
    let mut demo = Command::new(program(&built, "kiln-demo")?);
    demo.args(arguments).envs(any_driver(&provisions, program(&built, "kiln")?)?);
    if arguments.iter().any(|argument| argument == "--validate") {
        demo.envs(or_installed("the validation layer", provisions.validation_layer()));
    }
    hand_over(&mut demo)
}

pub(crate) fn bench(workspace: &Workspace, arguments: &[OsString]) -> anyhow::Result<ExitCode> {
    let built = workspace.cargo(["build", "-pkiln-cli"]).artifacts()?;
    let driver = any_driver(&Provisions::new(workspace), program(&built, "kiln")?)?;
    let mut bench = workspace.cargo(["run", "--release", "--manifest-path", BENCH_MANIFEST, "--"]);
    hand_over(bench.args(arguments).envs(driver))
}

/// The machine's own driver if `kiln info` finds a usable device, or else a software one.
pub(crate) fn any_driver(provisions: &Provisions, kiln: &Path) -> anyhow::Result<Environment> {
    if Command::new(kiln).arg("info").output()?.status.success() {
        return Ok(Environment::new());
    }
    eprintln!("This machine has no Vulkan 1.3 device: using lavapipe, a software driver");
    let lavapipe = provisions.driver(Driver::Lavapipe);
    lavapipe.with_context(|| format!("{WHAT_TO_INSTALL}. No software driver could be fetched"))
}

/// Runs a program that explains its own failures, and takes its exit code.
fn hand_over(program: &mut Command) -> anyhow::Result<ExitCode> {
    let status = program.status()?;
    let code = status.code().with_context(|| format!("the program ended with {status}"))?;
    Ok(u8::try_from(code).map_or(ExitCode::FAILURE, ExitCode::from))
}
