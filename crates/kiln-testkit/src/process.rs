//! Child processes, with their output kept and their time limited.

use std::fs;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use kiln_test_layer::{ChildLayer, Report, Settings};
use tempfile::NamedTempFile;

use crate::{unchecked, validation};

/// Only there to end a hang, so far longer than any test takes on a busy machine.
const TIME_LIMIT: Duration = Duration::from_secs(300);

/// What the kernel shim under RADV prints whenever devices are listed.
const SHIM_NOISE: &str = "DRM_IOCTL_GET_CAP: unhandled 0x10\n";

/// Polls until `attempt` gives a value, or `limit` passes.
pub(crate) fn poll<T>(
    limit: Duration,
    mut attempt: impl FnMut() -> anyhow::Result<Option<T>>,
) -> anyhow::Result<Option<T>> {
    let start = Instant::now();
    loop {
        let value = attempt()?;
        if value.is_some() || start.elapsed() > limit {
            return Ok(value);
        }
        thread::sleep(Duration::from_millis(10));
    }
}

/// A child that is killed when dropped. It writes to files, so it never blocks on a full pipe.
pub(crate) struct Process {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

pub(crate) struct Output {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl Process {
    pub(crate) fn spawn(command: &mut Command) -> anyhow::Result<Self> {
        let (stdout, stderr) = (NamedTempFile::new()?, NamedTempFile::new()?);
        command.stdin(Stdio::null()).stdout(stdout.reopen()?).stderr(stderr.reopen()?);
        let child = command.spawn().with_context(|| format!("{:?}", command.get_program()))?;
        Ok(Self { child, stdout, stderr })
    }

    pub(crate) fn finish(mut self) -> anyhow::Result<Output> {
        let status = poll(TIME_LIMIT, || Ok(self.child.try_wait()?))?;
        let (stdout, stderr) = (read(&self.stdout)?, read(&self.stderr)?);
        let Some(status) = status else {
            bail!("still running after {TIME_LIMIT:?}\n{stdout}{stderr}");
        };
        Ok(Output { status, stdout, stderr })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Neither matters if it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn read(file: &NamedTempFile) -> anyhow::Result<String> {
    Ok(String::from_utf8_lossy(&fs::read(file)?).replace(SHIM_NOISE, ""))
}

/// An error if an object is alive, or the CPU has read uncached memory.
pub(crate) fn ensure_clean(report: &Report) -> anyhow::Result<()> {
    ensure!(report.live_objects.is_empty(), "leaked: {:?}", report.live_objects);
    let pages = report.uncached_pages_read;
    ensure!(pages == 0, "the CPU read {pages} pages of uncached memory");
    Ok(())
}

/// A program running under validation and the test layer. Dropping it kills the program.
pub struct Running {
    process: Process,
    layer: ChildLayer,
}

/// A program that ended with no validation message and no leak.
#[derive(Debug)]
pub struct Run {
    /// How it ended.
    pub status: ExitStatus,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
    /// What the test layer saw.
    pub report: Report,
}

impl Running {
    pub(crate) fn spawn(command: &mut Command, settings: &Settings) -> anyhow::Result<Self> {
        let layer = ChildLayer::attach(command, settings)?;
        command.envs(settings.recycle_buffer_handles.then_some(validation::DRIVER_HANDLES));
        Ok(Self { process: Process::spawn(command)?, layer })
    }

    /// What it has written to standard error so far.
    pub fn stderr(&self) -> anyhow::Result<String> {
        read(&self.process.stderr)
    }

    /// Waits for it to end. A validation message or a leak is an error; a failing status is not.
    pub fn finish(self) -> anyhow::Result<Run> {
        let run = self.check();
        // Only a program that a signal ended has no code.
        if !run.as_ref().is_ok_and(|run| run.status.code().is_some()) {
            unchecked::note_real_fault();
        }
        run
    }

    fn check(self) -> anyhow::Result<Run> {
        let Output { status, stdout, stderr } = self.process.finish()?;
        let report = self.layer.report()?;
        let ending = || format!("the program ended with {status}\n{stdout}{stderr}");
        ensure!(validation::messages(&stdout).next().is_none(), "invalid Vulkan: {}", ending());
        ensure_clean(&report).with_context(ending)?;
        Ok(Run { status, stdout, stderr, report })
    }
}

impl Run {
    /// An error, with the program's output, unless it succeeded.
    pub fn success(self) -> anyhow::Result<Self> {
        let Self { status, stdout, stderr, .. } = &self;
        ensure!(status.success(), "the program ended with {status}\n{stdout}{stderr}");
        Ok(self)
    }
}
