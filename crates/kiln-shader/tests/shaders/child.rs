//! Running the current test again in another process, where it plays a second part.

use std::{
    env,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    thread,
};

const FOLDER_VARIABLE: &str = "KILN_SHADER_TEST_FOLDER";

/// The folder to work in, if this process is the child.
pub(crate) fn folder() -> Option<PathBuf> {
    env::var_os(FOLDER_VARIABLE).map(PathBuf::from)
}

/// A child that works in `folder`.
pub(crate) fn command(folder: &Path) -> Command {
    command_through(Command::new(env::current_exe().unwrap()), folder)
}

/// As [`command`], given something that starts this program and passes on its arguments.
pub(crate) fn command_through(mut launcher: Command, folder: &Path) -> Command {
    let test = thread::current().name().expect("a test's thread has its name").to_owned();
    launcher.args(["--exact", &test]).env(FOLDER_VARIABLE, folder).stdout(Stdio::piped());
    launcher
}

/// A child that starts once `sh` has run `setup`.
#[cfg(unix)]
pub(crate) fn command_after(setup: &str, folder: &Path) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!(r#"{setup} && exec "$0" "$@""#)]).arg(env::current_exe().unwrap());
    command_through(shell, folder)
}

pub(crate) fn run(command: &mut Command) {
    finish(command.spawn().unwrap());
}

/// Waits for a child, which must have found its test and passed it.
pub(crate) fn finish(child: Child) {
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert!(output.contains("1 passed"), "{output}");
}
