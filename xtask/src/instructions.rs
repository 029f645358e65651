//! `instructions`: counts what Kiln executes for a draw, and holds it to the published counts.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::provision::{Driver, Provisions};
use crate::release;
use crate::workspace::{BENCH_MANIFEST, CommandExt, Workspace, program};

const BASELINE: &str = "docs/performance-instructions.json";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Count the last release's instructions instead, with today's benchmark
    #[arg(long)]
    of_release: bool,
    /// Make these counts the ones that later runs are held to
    #[arg(long, conflicts_with = "of_release")]
    publish: bool,
}

pub(crate) fn run(workspace: &Workspace, options: &Options) -> anyhow::Result<()> {
    let (manifest, name) = match options.of_release {
        true => (manifest_for_release(workspace)?, "release"),
        false => (BENCH_MANIFEST.into(), "today"),
    };
    let folder = workspace.target.join("instructions");
    let mut build =
        workspace.cargo(["build", "--quiet", "--profile=count", "--no-default-features"]);
    build.arg("--manifest-path").arg(manifest).env("CARGO_TARGET_DIR", &folder);

    let mut bench = Command::new(program(&build.artifacts()?, "kiln-bench")?);
    let profiles = folder.join(name);
    bench.args([
        OsString::from("--case=instructions"),
        "--profiles".into(),
        profiles.clone().into(),
    ]);
    if !options.of_release {
        bench.args([if options.publish { "--json" } else { "--baseline" }, BASELINE]);
    }
    eprintln!("callgrind's profiles will be in {}", profiles.display());
    bench
        .envs(Provisions::new(workspace).driver(Driver::Lavapipe)?)
        .current_dir(&workspace.root)
        .run()
}

/// Today's benchmark and test layer, with the release's libraries.
fn manifest_for_release(workspace: &Workspace) -> anyhow::Result<PathBuf> {
    let (release, original) = (release::checkout(workspace)?, workspace.root.join(BENCH_MANIFEST));
    let quoted = |path: PathBuf| serde_json::to_string(&path);
    let mut text = fs::read_to_string(&original)?;
    for (root, name) in [(&release.root, "kiln-graph"), (&workspace.root, "kiln-test-layer")] {
        let path = quoted(root.join("crates").join(name))?;
        text = text.replace(&format!("\"../../crates/{name}\""), &path);
    }
    let main = quoted(original.with_file_name("src/main.rs"))?;
    let manifest = workspace.target.join("instructions/bench/Cargo.toml");
    fs::create_dir_all(manifest.with_file_name(""))?;
    fs::write(&manifest, format!("{text}\n[[bin]]\nname = \"kiln-bench\"\npath = {main}\n"))?;
    fs::copy(original.with_file_name("Cargo.lock"), manifest.with_file_name("Cargo.lock"))?;
    Ok(manifest)
}
