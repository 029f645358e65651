//! The command line of `test`.

use std::process::Command;

use crate::provision::SetupArgs;
use crate::workspace::Workspace;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Test only this crate
    #[arg(short, long = "package", value_name = "CRATE")]
    pub packages: Vec<String>,
    #[command(flatten)]
    pub setups: SetupArgs,
    /// Build and run Windows programs: natively on Windows, and elsewhere under Wine on lavapipe
    #[arg(long)]
    pub windows: bool,
    /// Run only the tests and examples whose name contains this
    #[arg(default_value = "", hide_default_value = true)]
    pub filter: String,
}

impl Options {
    pub(super) fn cargo_test(&self, workspace: &Workspace) -> Command {
        let mut cargo = workspace.cargo(["test", "--all-features"]);
        cargo.args(self.packages.is_empty().then_some("--workspace"));
        cargo.args(self.packages.iter().map(|package| format!("--package={package}")));
        cargo
    }
}
