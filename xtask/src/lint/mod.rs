//! `lint`: every check runs, and those that failed are listed at the end.

mod layering;
mod modules;

use std::fs;

use anyhow::{Context, ensure};
use clap::ValueEnum;

use crate::checks::run_checks;
use crate::provision::Windows;
use crate::workspace::{BENCH_MANIFEST, CommandExt, D3D12, TOOLS, Workspace, files_under};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Run only these checks
    #[arg(value_name = "CHECK")]
    checks: Vec<Check>,
    /// Check the modules of this crate only
    #[arg(short, long = "package", value_name = "CRATE")]
    packages: Vec<String>,
    /// Instead, run clippy and rustdoc for Windows
    #[arg(long, conflicts_with_all = ["checks", "packages"])]
    windows: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Check {
    Rustfmt,
    /// Each crate depends on the one below it
    Layering,
    /// Each module imports from those before it, and no files import each other
    Modules,
    /// No GPU test is marked in a way that would never run
    GpuTests,
    Clippy,
    Rustdoc,
    /// Licences, banned crates and sources
    Deny,
}

pub(crate) fn run(workspace: &Workspace, options: &Options) -> anyhow::Result<()> {
    if options.windows {
        return for_windows(workspace);
    }
    run_checks(&options.checks, |check| match check {
        Check::Rustfmt => rustfmt(workspace),
        Check::Layering => layering::check(workspace),
        Check::Modules => modules::check(workspace, &options.packages),
        Check::GpuTests => gpu_tests_can_run(workspace),
        Check::Clippy => clippy(workspace),
        Check::Rustdoc => rustdoc(workspace),
        Check::Deny => deny(workspace),
    })
}

fn rustfmt(workspace: &Workspace) -> anyhow::Result<()> {
    workspace.cargo(["fmt", "--all", "--check", "--", "xtask/compat/game.rs"]).run()?;
    workspace.cargo(["fmt", "--check", "--manifest-path", BENCH_MANIFEST]).run()
}

fn clippy(workspace: &Workspace) -> anyhow::Result<()> {
    let mut clippy = workspace.cargo(["clippy", "--workspace", "--all-targets", "--all-features"]);
    clippy.args(["--keep-going", "--", "--deny=warnings"]).run()
}

fn rustdoc(workspace: &Workspace) -> anyhow::Result<()> {
    let mut doc = workspace.cargo(["doc", "--workspace", "--lib", "--all-features", "--no-deps"]);
    doc.arg("--keep-going").env("RUSTDOCFLAGS", "--deny=warnings").run()
}

/// Most of the Direct3D 12 backend exists only there, with its features and its documentation.
fn for_windows(workspace: &Workspace) -> anyhow::Result<()> {
    let windows = Windows::new(workspace)?;
    let mut all = workspace.cargo(["clippy", "--workspace", "--all-targets", "--all-features"]);
    all.args(TOOLS.map(|tool| format!("--exclude={tool}")));
    let bare = workspace.cargo(["clippy", "--package", D3D12, "--no-default-features"]);
    for mut clippy in [all, bare] {
        windows.aim(&mut clippy);
        clippy.args(["--keep-going", "--", "--deny=warnings"]).run()?;
    }
    let mut doc =
        workspace.cargo(["doc", "--package", D3D12, "--no-default-features", "--no-deps"]);
    windows.aim(doc.env("RUSTDOCFLAGS", "--deny=warnings"));
    doc.run()
}

fn deny(workspace: &Workspace) -> anyhow::Result<()> {
    let version = workspace.cargo(["deny", "--version"]).read();
    version.context("install it with `cargo install --locked cargo-deny`")?;
    workspace.cargo(["deny", "check", "licenses", "bans", "sources"]).run()
}

/// A plain `#[test]` in a binary with our harness would compile, and never run.
fn gpu_tests_can_run(workspace: &Workspace) -> anyhow::Result<()> {
    let folders = workspace.packages.iter().map(|p| p.manifest_path.with_file_name("tests/gpu"));
    for file in folders.flat_map(|folder| files_under(&folder)) {
        let text = fs::read_to_string(&file).unwrap_or_default();
        let has_plain_test = text.lines().any(|line| line.trim() == "#[test]");
        ensure!(!has_plain_test, "{} has a #[test]; use #[gpu_test]", file.display());
    }
    Ok(())
}
