//! `lint`: every check runs, and those that failed are listed at the end.

use std::fs;

use anyhow::{Context, ensure};

use crate::workspace::{BENCH_MANIFEST, CommandExt, LIBRARIES, Workspace, files_under};

type Check = fn(&Workspace) -> anyhow::Result<()>;

pub(crate) fn run(workspace: &Workspace) -> anyhow::Result<()> {
    let checks: [(&str, Check); _] = [
        ("rustfmt", rustfmt),
        ("layering", layering),
        ("GPU tests", gpu_tests_can_run),
        ("clippy", clippy),
        ("rustdoc", rustdoc),
        ("cargo-deny", deny),
    ];
    let mut failures = String::new();
    for (name, check) in checks {
        eprintln!("== {name}");
        if let Err(error) = check(workspace) {
            failures += &format!("\n  {name}: {error:#}");
        }
    }
    ensure!(failures.is_empty(), "lint failed:{failures}");
    Ok(())
}

fn rustfmt(workspace: &Workspace) -> anyhow::Result<()> {
    workspace.cargo(["fmt", "--all", "--check"]).run()?;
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

fn deny(workspace: &Workspace) -> anyhow::Result<()> {
    let version = workspace.cargo(["deny", "--version"]).read();
    version.context("install it with `cargo install --locked cargo-deny`")?;
    workspace.cargo(["deny", "check", "licenses", "bans", "sources"]).run()
}

fn layering(workspace: &Workspace) -> anyhow::Result<()> {
    for package in &workspace.packages {
        let dependencies = package.dependencies.iter();
        let own: Vec<_> = dependencies
            .filter(|dependency| {
                dependency.path.is_some() && dependency.kind.as_deref() != Some("dev")
            })
            .map(|dependency| dependency.name.as_str())
            .collect();
        let name = &package.name;
        ensure!(is_layered(name, &own), "{name} may not depend on {own:?}: see docs/testing.md");
    }
    Ok(())
}

/// Whether `package` may have exactly these workspace crates as its dependencies.
fn is_layered(package: &str, dependencies: &[&str]) -> bool {
    match (LIBRARIES.iter().position(|library| *library == package), package) {
        (Some(level), _) => dependencies == &LIBRARIES[level.saturating_sub(1)..level],
        (None, "kiln-testkit") => true,
        (None, "kiln-test-layer") => dependencies.is_empty(),
        (None, _) => dependencies.len() <= 1 && dependencies.iter().all(|d| LIBRARIES.contains(d)),
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crate_depends_on_the_one_below_and_no_other() {
        assert!(is_layered("kiln-desc", &[]));
        assert!(is_layered("kiln-graph", &["kiln-vulkan"]));
        assert!(is_layered("kiln-demo", &["kiln-graph"]));
        assert!(!is_layered("kiln-graph", &["kiln-shader", "kiln-vulkan"]));
        assert!(!is_layered("kiln-shader", &["kiln-vulkan"]));
        assert!(!is_layered("kiln-demo", &["kiln-testkit"]));
        assert!(!is_layered("kiln-test-layer", &["kiln-desc"]));
    }
}
