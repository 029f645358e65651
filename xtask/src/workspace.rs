//! The checkout as cargo sees it, and running programs in it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, ensure};
use serde::Deserialize;

/// From the bottom up. Each depends on the one before it and on no other.
pub(crate) const LIBRARIES: [&str; 5] =
    ["kiln-desc", "kiln-shader", "kiln-cache", BACKEND, "kiln-graph"];
/// The lowest library that may know a graphics API.
pub(crate) const BACKEND: &str = "kiln-vulkan";
/// The other backend, which depends on what [`BACKEND`] does.
pub(crate) const D3D12: &str = "kiln-d3d12";
/// The packages that only run where Kiln is built.
pub(crate) const TOOLS: [&str; 4] = ["xtask", "kiln-api-probe", "kiln-manual", "kiln-test-macro"];
/// The package in `shaders/`.
pub(crate) const DEMO_SHADERS: &str = "kiln-demo-shaders";
pub(crate) const APPS: [&str; 2] = ["kiln-cli", "kiln-demo"];
pub(crate) const BENCH_MANIFEST: &str = "apps/bench/Cargo.toml";

#[derive(Deserialize)]
pub(crate) struct Workspace {
    #[serde(rename = "workspace_root")]
    pub root: PathBuf,
    #[serde(rename = "target_directory")]
    pub target: PathBuf,
    pub packages: Vec<Package>,
}

#[derive(Deserialize)]
pub(crate) struct Package {
    pub name: String,
    pub version: String,
    pub description: Option<String>,
    pub license: Option<String>,
    pub manifest_path: PathBuf,
    pub dependencies: Vec<Dependency>,
    pub features: BTreeMap<String, Vec<String>>,
    pub targets: Vec<Target>,
}

#[derive(Deserialize)]
pub(crate) struct Dependency {
    pub name: String,
    /// `dev` or `build`; nothing for an ordinary dependency.
    pub kind: Option<String>,
    pub path: Option<PathBuf>,
}

#[derive(Deserialize)]
pub(crate) struct Target {
    pub name: String,
    pub kind: Vec<String>,
    pub doctest: bool,
    #[serde(rename = "required-features", default)]
    pub required_features: Vec<String>,
}

/// Something that cargo built.
#[derive(Deserialize)]
pub(crate) struct Artifact {
    pub manifest_path: PathBuf,
    pub target: Target,
    pub profile: Profile,
    pub filenames: Vec<PathBuf>,
    pub executable: Option<PathBuf>,
}

#[derive(Deserialize)]
pub(crate) struct Profile {
    pub test: bool,
}

impl Workspace {
    pub(crate) fn load() -> anyhow::Result<Self> {
        Self::at(env!("CARGO_MANIFEST_DIR").as_ref())
    }

    /// The workspace that `folder` is in.
    pub(crate) fn at(folder: &Path) -> anyhow::Result<Self> {
        let mut metadata = cargo(["metadata", "--no-deps", "--format-version=1"]);
        Ok(serde_json::from_str(&metadata.current_dir(folder).read()?)?)
    }

    /// Cargo, at the root of the checkout.
    pub(crate) fn cargo<'a>(&self, arguments: impl IntoIterator<Item = &'a str>) -> Command {
        let mut command = cargo(arguments);
        command.current_dir(&self.root);
        command
    }

    pub(crate) fn package(&self, name: &str) -> anyhow::Result<&Package> {
        let package = self.packages.iter().find(|package| package.name == name);
        package.with_context(|| format!("the workspace has no package `{name}`"))
    }

    /// The name of every crate that `package` is built from, with cargo's flag for `features`.
    pub(crate) fn all_dependencies(
        &self,
        package: &str,
        features: &str,
    ) -> anyhow::Result<Vec<String>> {
        let mut tree = self.cargo(["tree", "--edges=normal", "--prefix=none", features]);
        tree.args((package == D3D12).then_some("--target=x86_64-pc-windows-gnu"));
        let tree = tree.args(["--package", package]).read()?;
        Ok(tree.lines().filter_map(|line| line.split(' ').next()).map(String::from).collect())
    }
}

impl Target {
    pub(crate) fn is(&self, kind: &str) -> bool {
        self.kind.iter().any(|own| own == kind)
    }
}

pub(crate) fn cargo<'a>(arguments: impl IntoIterator<Item = &'a str>) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    // `cargo run` describes xtask in these. Build scripts that watch them would run again.
    for (name, _) in env::vars_os() {
        if name
            .to_str()
            .is_some_and(|n| n.starts_with("CARGO_PKG_") || n.starts_with("CARGO_MANIFEST_"))
        {
            command.env_remove(name);
        }
    }
    command.args(arguments);
    command
}

/// The path of the program `name` among `artifacts`.
pub(crate) fn program<'a>(artifacts: &'a [Artifact], name: &str) -> anyhow::Result<&'a Path> {
    let named = artifacts.iter().filter(|artifact| artifact.target.name == name);
    let path = named.filter_map(|artifact| artifact.executable.as_deref()).next();
    path.with_context(|| format!("cargo built no `{name}`"))
}

/// Every file under `folder`, in order. A missing folder has none.
pub(crate) fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<_> = entries
        .flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] })
        .collect();
    files.sort();
    files
}

/// Running a program, where its failure is an error.
pub(crate) trait CommandExt {
    fn run(&mut self) -> anyhow::Result<()>;

    /// Returns its standard output.
    fn read(&mut self) -> anyhow::Result<String>;

    /// For a cargo command: returns what it built.
    fn artifacts(&mut self) -> anyhow::Result<Vec<Artifact>>;
}

impl CommandExt for Command {
    fn run(&mut self) -> anyhow::Result<()> {
        self.stdout(Stdio::inherit()).read().map(drop)
    }

    fn read(&mut self) -> anyhow::Result<String> {
        let output = self.stderr(Stdio::inherit()).output();
        let words = [self.get_program()].into_iter().chain(self.get_args());
        let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
        let output = output.with_context(|| format!("cannot run `{line}`"))?;
        ensure!(output.status.success(), "`{line}` ended with {}", output.status);
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    fn artifacts(&mut self) -> anyhow::Result<Vec<Artifact>> {
        let messages = self.arg("--message-format=json-render-diagnostics").read()?;
        Ok(messages.lines().filter_map(|line| serde_json::from_str(line).ok()).collect())
    }
}
