//! Builds, tests and runs Kiln on a machine that has only Rust: `cargo xtask --help`.

// The checkout, and running things in it.
mod checks;
mod workspace;

// Drivers, tools and the last release.
mod provision;
mod release;

// Running a program on a driver.
mod run;

// The other tasks.
mod compat;
mod features;
mod install;
mod instructions;
mod lint;
mod shaders;
mod test;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

use crate::workspace::Workspace;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Task {
    /// Run the demo in release mode, on this machine's GPU or else a software driver
    #[command(disable_help_flag = true)]
    Demo(Arguments),
    /// Run every test and example under the validation layer, and the manual's code
    Test(test::Options),
    /// Compile every shader and variant
    Shaders,
    /// Check formatting, clippy, rustdoc, dependencies and the order of crates and modules
    Lint(lint::Options),
    /// Check the combinations of the libraries' features
    Features,
    /// Check that programs and files made with the last release still work
    Compat(compat::Options),
    /// Package and install Kiln outside the checkout, and run the result
    Install,
    /// Count Kiln's instructions a draw under callgrind, and fail if they have risen
    Instructions(instructions::Options),
    /// Measure Kiln beside other libraries
    #[command(disable_help_flag = true)]
    Bench(Arguments),
}

#[derive(clap::Args)]
struct Arguments {
    /// Passed on to the program
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

fn main() -> ExitCode {
    let task = Task::parse();
    Workspace::load().and_then(|workspace| task.run(&workspace)).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}

impl Task {
    fn run(self, workspace: &Workspace) -> anyhow::Result<ExitCode> {
        match self {
            Self::Demo(Arguments { arguments }) => return run::demo(workspace, &arguments),
            Self::Bench(Arguments { arguments }) => return run::bench(workspace, &arguments),
            Self::Test(options) => return test::run(workspace, &options),
            Self::Shaders => shaders::run(workspace)?,
            Self::Lint(options) => lint::run(workspace, &options)?,
            Self::Features => features::run(workspace)?,
            Self::Compat(options) => compat::run(workspace, &options)?,
            Self::Instructions(options) => instructions::run(workspace, &options)?,
            Self::Install => install::run(workspace)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
