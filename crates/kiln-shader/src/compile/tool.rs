//! Running a compiler that is a program of its own.

use std::{
    env,
    ffi::OsString,
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    process::{Child, Command, ExitStatus, Stdio},
    thread,
    time::Duration,
};

use tempfile::TempDir;

use super::failure::Failure;
use crate::{binary, limits::MAX_COMPILER_BYTES, preprocess::Mistake};

const OUTPUT: &str = "shader.spv";
const LOG: &str = "log.txt";

/// How often a running compiler's memory is checked.
const POLL: Duration = Duration::from_millis(3);

/// A compiler that writes SPIR-V to the file after `-o`.
pub(super) struct Tool {
    /// What it compiles.
    pub(super) languages: &'static str,
    /// What it may be called on the path. Errors use the first.
    pub(super) names: &'static [&'static str],
    /// Names the program to run, in place of searching the path.
    pub(super) variable: &'static str,
}

/// One run of a compiler, in a folder that is deleted after.
pub(super) struct Run {
    tool: &'static Tool,
    folder: TempDir,
}

impl Run {
    pub(super) fn new(tool: &'static Tool) -> Result<Self, Failure> {
        Ok(Self { tool, folder: tempfile::tempdir().map_err(|error| tool.failed(error))? })
    }

    pub(super) fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Puts a file in the folder, and returns its path.
    pub(super) fn write(&self, name: &str, text: &str) -> Result<PathBuf, Failure> {
        let path = self.folder().join(name);
        let parent = path.parent().unwrap_or(self.folder());
        let written = fs::create_dir_all(parent).and_then(|()| fs::write(&path, text));
        written.map(|()| path).map_err(|error| self.tool.failed(error))
    }

    pub(super) fn read(&self, name: &str) -> Result<Vec<u8>, Failure> {
        fs::read(self.folder().join(name)).map_err(|error| self.tool.failed(error))
    }

    /// Runs the compiler. If it fails, `first_mistake` is given what it printed.
    pub(super) fn compile(
        &self,
        arguments: &[OsString],
        first_mistake: impl FnOnce(&str) -> Option<Mistake>,
    ) -> Result<Vec<u32>, Failure> {
        let name = self.tool.names[0];
        let status = self.wait(self.start(arguments)?)?;
        if !status.success() {
            let log = String::from_utf8_lossy(&self.read(LOG)?).into_owned();
            let crashed =
                || Failure::Unavailable(format!("{name} failed ({status}): {}", log.trim()));
            return Err(first_mistake(&log).map_or_else(crashed, Failure::Rejected));
        }
        binary::words(&self.read(OUTPUT)?)
            .map_err(|problem| Failure::Unavailable(format!("{name}'s output: {}", problem.0)))
    }

    fn start(&self, arguments: &[OsString]) -> Result<Child, Failure> {
        let Tool { languages, names, variable } = self.tool;
        let programs = match env::var_os(variable) {
            Some(program) => vec![program],
            None => names.iter().map(OsString::from).collect(),
        };
        let mut reason = String::new();
        for program in programs {
            let started = File::create(self.folder().join(LOG)).and_then(|log| {
                let mut command = Command::new(&program);
                command.args(arguments).arg("-o").arg(self.folder().join(OUTPUT));
                command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log).spawn()
            });
            match started {
                Ok(child) => return Ok(child),
                Err(error) => reason = format!("{}: {error}", program.display()),
            }
        }
        Err(Failure::Unavailable(format!(
            "{languages} needs {} on the path, or named by {variable} ({reason})",
            names[0]
        )))
    }

    /// Waits for the compiler, and stops one that takes too much memory where the system tells.
    fn wait(&self, mut child: Child) -> Result<ExitStatus, Failure> {
        while let Some(bytes) = resident_bytes(&child) {
            if bytes > MAX_COMPILER_BYTES {
                child
                    .kill()
                    .and_then(|()| child.wait())
                    .map_err(|error| self.tool.failed(error))?;
                let name = self.tool.names[0];
                let message =
                    format!("{name} needs more than {MAX_COMPILER_BYTES} bytes of memory");
                return Err(Failure::Rejected(Mistake::unplaced(message)));
            }
            thread::sleep(POLL);
        }
        child.wait().map_err(|error| self.tool.failed(error))
    }
}

impl Tool {
    fn failed(&self, error: io::Error) -> Failure {
        Failure::Unavailable(format!("running {}: {error}", self.names[0]))
    }
}

/// `None` once the process has ended, and on any system but Linux.
fn resident_bytes(child: &Child) -> Option<usize> {
    let path = cfg!(target_os = "linux").then(|| format!("/proc/{}/status", child.id()))?;
    let status = fs::read_to_string(path).ok()?;
    let kilobytes = status.split_once("VmRSS:")?.1.split_whitespace().next()?;
    kilobytes.parse::<usize>().ok()?.checked_mul(1024)
}
