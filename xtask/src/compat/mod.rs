//! `compat`: what was written against the release still builds and runs, and what it stored opens.
//!
//! Each check compares today's behaviour with files under `xtask/compat/recorded`, which the same
//! check wrote when it was run on the release's own crates with `--record`.

mod api;
mod apps;
mod flags;
mod json;
mod picture;
mod scratch;
mod stored;

use clap::ValueEnum;

use self::scratch::Scratch;
use crate::checks::run_checks;
use crate::workspace::Workspace;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Run only these checks
    #[arg(value_name = "CHECK")]
    checks: Vec<Check>,
    /// Run the release itself, and rewrite the files that the checks compare with
    #[arg(long)]
    record: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Check {
    /// Every public item of the release's libraries can still be used as it was
    Api,
    /// The release's apps build on today's crates, and today's apps keep their flags and JSON
    Apps,
    /// A cache folder that the release wrote opens whole, with no shader compiler
    Stored,
}

pub(crate) fn run(workspace: &Workspace, options: &Options) -> anyhow::Result<()> {
    let scratch = Scratch::new(workspace, options.record)?;
    run_checks(&options.checks, |check| match check {
        Check::Api => api::check(&scratch),
        Check::Apps => apps::check(&scratch),
        Check::Stored => stored::check(&scratch),
    })
}
