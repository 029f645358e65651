//! `kiln`: inspects and checks devices, compiles and reflects shaders, and manages pipeline manifests.

// What the commands share.
mod backend;
mod device;
mod shader_args;
mod terminal;

// A module for each command.
mod check;
mod compile;
mod manifest;
mod reflect;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

/// Inspect and check devices, compile shaders and manage pipeline manifests.
#[derive(Parser)]
#[command(name = "kiln", version)]
enum Command {
    /// Show the device that Kiln would use, and what it can do
    Info(device::AnyDevice),
    /// Draw and read back a self-test of each capability, and print a report for a bug
    Check(device::DeviceArgs),
    /// Compile WGSL and GLSL to SPIR-V, or shaders to DXIL
    Compile(compile::Compile),
    /// Show the bindings, inputs, outputs and constants of a shader
    Reflect(reflect::Reflect),
    /// List, merge or warm recorded pipelines
    #[command(subcommand)]
    Manifest(manifest::ManifestCommand),
}

impl Command {
    fn run(self, out: &mut impl Write) -> anyhow::Result<()> {
        match self {
            Self::Info(device) => Ok(writeln!(out, "{}", device.describe()?)?),
            Self::Check(device) => check::run(&device, out),
            Self::Compile(compile) => compile.run(out),
            Self::Reflect(reflect) => reflect.run(out),
            Self::Manifest(manifest) => manifest.run(out),
        }
    }
}

fn main() -> ExitCode {
    let command = Command::parse();
    terminal::log_warnings();
    match command.run(&mut io::stdout()) {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has seen enough, as with `kiln manifest list FILE | head`.
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::report(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|it| it.kind() == io::ErrorKind::BrokenPipe)
}
