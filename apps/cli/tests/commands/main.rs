//! The commands that need no device, run as a user runs them.

mod compile;
mod reflect;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

/// A folder to run `kiln` in.
struct Project(TempDir);

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            let path = project.path(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn files_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, arguments: &str) -> Command {
        let mut kiln = Command::new(env!("CARGO_BIN_EXE_kiln"));
        kiln.args(arguments.split(' ')).current_dir(&self.0);
        kiln
    }

    /// Standard output and standard error, from a run that must end with `code`.
    fn run(&self, arguments: &str, code: i32) -> [String; 2] {
        let output = self.command(arguments).output().unwrap();
        let text = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{text:?}");
        text
    }

    /// What a run prints that succeeds with no warning.
    fn succeeds(&self, arguments: &str) -> String {
        let [stdout, stderr] = self.run(arguments, 0);
        assert_eq!(stderr, "");
        stdout
    }

    /// The errors of a run that fails.
    fn fails(&self, arguments: &str) -> String {
        let [stdout, stderr] = self.run(arguments, 1);
        assert_eq!(stdout, "");
        stderr.replace('\\', "/")
    }
}

#[test]
fn wrong_usage_exits_with_two() {
    let [_, stderr] = Project::new(&[]).run("info --disable eds4", 2);
    assert!(stderr.contains("`eds4` is not a capability"), "{stderr}");
}

#[test]
fn a_file_that_is_no_manifest_is_named() {
    let project = Project::new(&[("notes.txt", "Not a manifest."), ("empty", "")]);
    for command in ["list", "warm", "merge --out merged"] {
        let fails = |file| project.fails(&format!("manifest {command} {file}"));
        assert_eq!(fails("notes.txt"), "error: notes.txt: not a Kiln manifest file\n");
        assert!(fails("empty").starts_with("error: empty: the file is truncated"));
        assert!(fails("missing").starts_with("error: missing: "));
    }
    assert!(!project.path("merged").exists());
}
