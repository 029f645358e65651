//! Everything that runs on one driver.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::Context;

use super::tally::{Outcome, Tally};
use crate::provision::{Environment, Provisions, Setup, or_installed, under_test_layer};
use crate::workspace::{Artifact, D3D12, Package, Workspace};

pub(super) struct Round<'a> {
    pub workspace: &'a Workspace,
    pub provisions: &'a Provisions,
    pub setup: Setup,
    /// The program that starts each other, as Wine does.
    pub runner: Option<&'a Path>,
    /// Whether they are Windows programs.
    pub is_windows: bool,
    pub environment: Environment,
    /// Whether to run the tests that need no device too.
    pub has_unit_tests: bool,
    pub filter: &'a str,
    pub tally: &'a mut Tally,
    pub examples_run: usize,
}

impl Round<'_> {
    /// Runs the tests and examples among `built`, package by package.
    pub(super) fn run_all(&mut self, built: &[Artifact]) -> anyhow::Result<()> {
        for package in &self.workspace.packages {
            let mut own: Vec<_> =
                built.iter().filter(|a| a.manifest_path == package.manifest_path).collect();
            own.sort_by_key(|artifact| &artifact.target.name);
            own.into_iter().try_for_each(|artifact| self.run(package, artifact))?;
        }
        Ok(())
    }

    fn run(&mut self, package: &Package, artifact: &Artifact) -> anyhow::Result<()> {
        let Artifact { target, executable: Some(executable), .. } = artifact else { return Ok(()) };
        let name = format!("{}/{}", package.name, target.name);
        let folder = package.manifest_path.parent().context("a manifest is in a folder")?;
        let needs_device = target.name == "gpu" || target.is("example");
        if package.name == D3D12 && needs_device && !self.is_windows {
            return Ok(());
        }
        let mut command = Command::new(self.runner.unwrap_or(executable));
        command.args(self.runner.map(|_| executable));
        command.current_dir(folder).env("CARGO_MANIFEST_DIR", folder).stdin(Stdio::null());

        // An example that opens a window runs until it is closed, so a GPU test drives it.
        let opens_window = target.required_features.iter().any(|feature| feature == "window");
        if artifact.profile.test && (self.has_unit_tests || target.name == "gpu") {
            self.suite(&name, &mut command)?;
        } else if target.is("example") && !opens_window && name.contains(self.filter) {
            self.example(&name, &mut command)?;
        }
        Ok(())
    }

    /// Runs a program that reports as Rust's test harness does, showing its output as it comes.
    pub(super) fn suite(&mut self, name: &str, command: &mut Command) -> anyhow::Result<()> {
        println!("\n== {name} on {}", self.setup);
        command.args(Some(self.filter).filter(|filter| !filter.is_empty()));
        let mut child = command.envs(self.environment.clone()).stdout(Stdio::piped()).spawn()?;
        let mut output = String::new();
        for line in BufReader::new(child.stdout.take().context("no output")?).split(b'\n') {
            let line = format!("{}\n", String::from_utf8_lossy(&line?).trim_end());
            print!("{line}");
            output += &line;
        }
        self.tally.add_suite(name, &self.setup.to_string(), &output, child.wait()?.success());
        Ok(())
    }

    fn example(&mut self, name: &str, command: &mut Command) -> anyhow::Result<()> {
        let setup = self.setup.for_one_program(self.examples_run);
        self.examples_run += 1;
        println!("\n== example {name} on {setup}");
        command.envs(self.environment.clone());
        if let Setup::Hostile(_) = setup {
            let validation = or_installed("validation", self.provisions.validation_layer());
            command.envs(setup.environment(self.workspace, self.provisions)?);
            command.envs(under_test_layer(self.workspace, Some(&validation))?);
        }
        let folder = tempfile::tempdir()?;
        let read_back = folder.path().join("read back");
        let output =
            command.env("KILN_TEST_READBACK_FILE", &read_back).stderr(Stdio::inherit()).output()?;
        let printed = String::from_utf8_lossy(&output.stdout);
        print!("{printed}");
        // A crash ends it with a signal, and so with no code.
        let outcome = match output.status.code() {
            _ if printed.contains("Validation Error: [")
                || printed.contains("Validation Warning: [") =>
            {
                Outcome::Failed
            }
            Some(_) if read_back.exists() => Outcome::NotChecked,
            Some(0) => Outcome::Passed,
            _ => Outcome::Failed,
        };
        self.tally.add(format!("example {name} on {setup}"), outcome);
        Ok(())
    }
}
