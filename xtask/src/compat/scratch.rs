//! A workspace of programs that were written for the release, on the crates of today.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Context;

use crate::provision::{Driver, Environment, Provisions, or_installed};
use crate::release;
use crate::workspace::{Workspace, cargo};

pub(super) struct Scratch<'a> {
    pub today: &'a Workspace,
    pub release: Workspace,
    /// Whether the programs get the release's crates, and what they do is written down.
    pub is_recording: bool,
    folder: PathBuf,
}

impl<'a> Scratch<'a> {
    pub(super) fn new(today: &'a Workspace, is_recording: bool) -> anyhow::Result<Self> {
        let (release, folder) = (release::checkout(today)?, today.target.join("compat/workspace"));
        release::export(today, &["apps/cli", "apps/demo"], &folder)?;
        let scratch = Self { today, release, is_recording, folder };

        // Today's profiles and versions let cargo reuse the dependencies that it has built.
        let (released, _) = split_manifest(&scratch.release)?;
        let (_, profiles) = split_manifest(today)?;
        let crates = toml_string(&scratch.libraries().root.join("crates/"))?;
        let released = released.replace("\"crates/", crates.trim_end_matches('"'));
        let members = "[workspace]\nresolver = \"3\"\nmembers = [\"apps/*\"]\n";
        fs::write(scratch.folder.join("Cargo.toml"), format!("{members}{released}{profiles}"))?;
        fs::copy(today.root.join("Cargo.lock"), scratch.folder.join("Cargo.lock"))?;
        Ok(scratch)
    }

    /// Where the programs get their libraries.
    pub(super) fn libraries(&self) -> &Workspace {
        if self.is_recording { &self.release } else { self.today }
    }

    /// Adds a package, given its manifest from the target's table onwards.
    pub(super) fn add_package(&self, name: &str, tables: &str) -> anyhow::Result<()> {
        let folder = self.folder.join("apps").join(name);
        fs::create_dir_all(&folder)?;
        let manifest = format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n{tables}");
        Ok(fs::write(folder.join("Cargo.toml"), manifest)?)
    }

    pub(super) fn cargo<'b>(&self, arguments: impl IntoIterator<Item = &'b str>) -> Command {
        let mut command = cargo(arguments);
        // The release's programs must not replace today's, which have the same names.
        command.env("CARGO_TARGET_DIR", self.today.target.join("compat"));
        command.env("CARGO_BUILD_BUILD_DIR", &self.today.target).current_dir(&self.folder);
        command
    }

    /// A committed file: an input, or under `recorded/` something that the release made.
    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.today.root.join("xtask/compat").join(name)
    }

    /// The release's version of something of which `made` is today's.
    pub(super) fn recorded(&self, name: &str, made: &[u8]) -> anyhow::Result<Vec<u8>> {
        let file = self.file("recorded").join(name);
        if self.is_recording {
            fs::create_dir_all(file.with_file_name(""))?;
            fs::write(&file, made)?;
        }
        fs::read(&file).with_context(|| format!("cannot read {}", file.display()))
    }

    /// Lavapipe, on which the release's picture was drawn, and glslang.
    pub(super) fn environment(&self) -> anyhow::Result<Environment> {
        let provisions = Provisions::new(self.today);
        let tools = or_installed("glslang", provisions.shader_tools());
        Ok([provisions.driver(Driver::Lavapipe)?, tools].concat())
    }
}

/// What the members of a workspace inherit from its manifest, and its profiles.
fn split_manifest(workspace: &Workspace) -> anyhow::Result<(String, String)> {
    let text = fs::read_to_string(workspace.root.join("Cargo.toml"))?;
    let [inherited, profiles] = ["[workspace.package]", "[profile"].map(|table| text.find(table));
    let (inherited, profiles) = inherited.zip(profiles).context("Cargo.toml lacks a table")?;
    Ok((text[inherited..profiles].to_owned(), text[profiles..].to_owned()))
}

pub(super) fn toml_string(path: &Path) -> anyhow::Result<String> {
    // A JSON string is also a TOML string.
    Ok(serde_json::to_string(path)?)
}
