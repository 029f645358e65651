//! `instructions`: counts what Kiln executes for a draw, and holds it to the published counts.

use std::ffi::OsString;
use std::process::Command;

use crate::provision::{Driver, Provisions};
use crate::workspace::{BENCH_MANIFEST, CommandExt, Workspace, program};

const BASELINE: &str = "docs/performance-instructions.json";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Make these counts the ones that later runs are held to
    #[arg(long)]
    publish: bool,
}

pub(crate) fn run(workspace: &Workspace, options: &Options) -> anyhow::Result<()> {
    let folder = workspace.target.join("instructions");
    let mut build =
        workspace.cargo(["build", "--quiet", "--profile=count", "--no-default-features"]);
    build.arg("--manifest-path").arg(BENCH_MANIFEST).env("CARGO_TARGET_DIR", &folder);

    let mut bench = Command::new(program(&build.artifacts()?, "kiln-bench")?);
    let profiles = folder.join("profiles");
    bench.args([
        OsString::from("--case=instructions"),
        "--profiles".into(),
        profiles.clone().into(),
    ]);
    bench.args([if options.publish { "--json" } else { "--baseline" }, BASELINE]);
    eprintln!("callgrind's profiles will be in {}", profiles.display());
    bench
        .envs(Provisions::new(workspace).driver(Driver::Lavapipe)?)
        .current_dir(&workspace.root)
        .run()
}
