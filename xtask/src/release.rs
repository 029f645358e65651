//! The last release, taken from git's history.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Context;

use crate::workspace::{CommandExt, Workspace};

pub(crate) const RELEASE: &str = "043248cbaebfc2a4f955b529f056a61cee45d239";

/// The release's whole tree, under `target/`.
pub(crate) fn checkout(workspace: &Workspace) -> anyhow::Result<Workspace> {
    let folder = workspace.target.join("release-source");
    export(workspace, &[], &folder)?;
    Workspace::at(&folder)
}

/// Replaces `folder` with these paths of the release, or with all of it. The files get the time of
/// the commit, so cargo does not build them twice.
pub(crate) fn export(workspace: &Workspace, paths: &[&str], folder: &Path) -> anyhow::Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir_all(folder)?;
    let archive = tempfile::NamedTempFile::new()?;
    let mut git = Command::new("git");
    git.args(["archive", "--output"]).arg(archive.path()).arg(RELEASE).args(paths);
    let archived = git.current_dir(&workspace.root).run();
    archived.context("the release must be in git's history: try `git fetch --unshallow`")?;
    Command::new("tar").args(["-xf", "-"]).stdin(archive.reopen()?).current_dir(folder).run()
}
