//! `demo` and `bench`: programs that run on the machine's own GPU when it has one.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Context, ensure};
use clap::Parser;

use crate::provision::{
    Driver, Environment, Provisions, Setup, SetupArgs, WHAT_TO_INSTALL, Windows, or_installed,
    under_test_layer,
};
use crate::workspace::{BENCH_MANIFEST, CommandExt, D3D12, Workspace, program};

/// The options that are xtask's own, and not the program's.
#[derive(Parser)]
#[command(name = "cargo xtask demo|bench", no_binary_name = true)]
struct Options {
    #[command(flatten)]
    setups: SetupArgs,
    /// Build without optimisation
    #[arg(long)]
    debug: bool,
    /// For `bench`: measure the Direct3D 12 backend, under Wine unless this is Windows
    #[arg(long)]
    windows: bool,
}

impl Options {
    /// Takes them from anywhere among `arguments`, and returns the rest too.
    fn split(arguments: &[OsString]) -> Result<(Self, Vec<&OsString>), clap::Error> {
        let (mut own, mut rest) = (Vec::new(), Vec::new());
        let mut arguments = arguments.iter();
        while let Some(argument) = arguments.next() {
            let text = argument.to_string_lossy();
            match (text.split('=').next().unwrap_or_default(), text.contains('=')) {
                ("--driver" | "--chip" | "--vendor", false) => {
                    own.extend([argument].into_iter().chain(arguments.next()));
                }
                ("--driver" | "--chip" | "--vendor" | "--debug" | "--windows", _) => {
                    own.push(argument)
                }
                _ => rest.push(argument),
            }
        }
        Ok((Self::try_parse_from(own)?, rest))
    }

    fn build(&self, workspace: &Workspace) -> Command {
        workspace.cargo(["build"].into_iter().chain((!self.debug).then_some("--release")))
    }
}

pub(crate) fn demo(workspace: &Workspace, arguments: &[OsString]) -> anyhow::Result<ExitCode> {
    let (options, arguments) = Options::split(arguments).unwrap_or_else(|error| error.exit());
    ensure!(!options.windows, "--windows is only for `bench`");
    let setup = options.setups.single()?;
    let built = options.build(workspace).args(["-pkiln-demo", "-pkiln-cli"]).artifacts()?;
    let provisions = Provisions::new(workspace);
    let mut demo = Command::new(program(&built, "kiln-demo")?);
    demo.args(&arguments).envs(match setup {
        Some(setup) => setup.environment(workspace, &provisions)?,
        None => any_driver(&provisions, program(&built, "kiln")?)?,
    });
    let validates = arguments.iter().any(|&argument| argument == "--validate");
    let validation =
        validates.then(|| or_installed("the validation layer", provisions.validation_layer()));
    if let Some(Setup::Hostile(_)) = setup {
        demo.envs(under_test_layer(workspace, validation.as_ref())?);
    } else {
        demo.envs(validation.into_iter().flatten());
    }
    run_for_exit_code(&mut demo)
}

pub(crate) fn bench(workspace: &Workspace, arguments: &[OsString]) -> anyhow::Result<ExitCode> {
    let (options, arguments) = Options::split(arguments).unwrap_or_else(|error| error.exit());
    let (provisions, setup) = (Provisions::new(workspace), options.setups.single()?);
    if options.windows {
        ensure!(setup.is_none() && arguments.is_empty(), "--windows takes only --debug");
        return bench_d3d12(workspace, &provisions, &options);
    }
    ensure!(!matches!(setup, Some(Setup::Hostile(_))), "a hostile device would distort every time");
    let driver = match setup {
        Some(setup) => setup.environment(workspace, &provisions)?,
        None => {
            let built = workspace.cargo(["build", "-pkiln-cli"]).artifacts()?;
            any_driver(&provisions, program(&built, "kiln")?)?
        }
    };
    let built = options.build(workspace).args(["--manifest-path", BENCH_MANIFEST]).artifacts()?;
    let mut bench = Command::new(program(&built, "kiln-bench")?);
    run_for_exit_code(bench.args(arguments).envs(driver).current_dir(&workspace.root))
}

fn bench_d3d12(
    workspace: &Workspace,
    provisions: &Provisions,
    options: &Options,
) -> anyhow::Result<ExitCode> {
    let (windows, mut build) = (Windows::new(workspace)?, options.build(workspace));
    windows.aim(build.args(["--package", D3D12, "--all-features", "--bench=cache"]));
    let built = build.artifacts()?;
    let bench = program(&built, "cache")?;
    let (runner, environment) = windows.runner()?;
    let mut command = Command::new(runner.as_deref().unwrap_or(bench));
    command.args(runner.map(|_| bench)).envs(environment);
    run_for_exit_code(command.envs(provisions.driver(windows.driver())?))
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
fn run_for_exit_code(program: &mut Command) -> anyhow::Result<ExitCode> {
    let status = program.status()?;
    let code = status.code().with_context(|| format!("the program ended with {status}"))?;
    Ok(u8::try_from(code).map_or(ExitCode::FAILURE, ExitCode::from))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_program_gets_every_argument_but_the_drivers() {
        let line = "--size 8x8 --driver radv --debug a.glb --chip=renoir --validate";
        let arguments: Vec<_> = line.split(' ').map(OsString::from).collect();
        let (options, rest) = Options::split(&arguments).unwrap();
        assert_eq!(rest, ["--size", "8x8", "a.glb", "--validate"]);
        assert_eq!(options.setups.single().unwrap().unwrap().to_string(), "radv renoir");
        assert!(options.debug && Options::split(&["--chip".into()]).is_err());
    }
}
