//! What a test is given.

use std::io;
use std::path::Path;
use std::process::Command;

use kiln_test_layer::{Layer, Settings, executes_commands};
use kiln_vulkan::{Device, DeviceOptions, Gpu, GpuOptions};
use tempfile::TempDir;

use crate::display::Display;
use crate::process::{Run, Running};
use crate::result::{Skipped, TestResult};
use crate::wine;

/// The running test. Its thread is named `main`.
pub struct Test {
    layer: Layer,
    dir: TempDir,
}

impl Test {
    pub(crate) fn new(layer: Layer) -> io::Result<Self> {
        Ok(Self { layer, dir: tempfile::tempdir()? })
    }

    /// Opens a bare device.
    pub fn device(&self) -> kiln_vulkan::Result<Device> {
        Device::new(&DeviceOptions::default())
    }

    /// Opens a GPU with the default options.
    pub fn gpu(&self) -> kiln_vulkan::Result<Gpu> {
        Gpu::new(GpuOptions::default())
    }

    /// The test layer, which sees every device of this test and no other's. Under Wine, asking
    /// for it skips the rest of the test.
    pub fn layer(&self) -> Layer {
        wine::require_layer();
        self.layer
    }

    /// Under Wine, skips the rest of the test. It is for one that reads a program's [`Run::report`].
    pub fn require_layer(&self) {
        wine::require_layer();
    }

    /// A folder that starts empty and is removed afterwards.
    pub fn dir(&self) -> &Path {
        self.dir.path()
    }

    /// Return this to report the test as skipped. For a capability, declare `needs(..)` instead.
    pub fn skip<T>(&self, reason: impl Into<String>) -> TestResult<T> {
        Err(anyhow::Error::msg(Skipped(reason.into())))
    }

    /// Starts a program under validation, and under the test layer with `settings`.
    pub fn spawn(&self, command: &mut Command, settings: &Settings) -> TestResult<Running> {
        // Wine keeps a Windows program's variables from Vulkan's loader.
        let steers_loader = command.get_envs().any(|it| it.0.to_string_lossy().starts_with("VK_"));
        if steers_loader || format!("{settings:?}") != format!("{:?}", Settings::default()) {
            wine::require_layer();
        }
        Running::spawn(command, settings)
    }

    /// [Starts](Self::spawn) a program and [waits](Running::finish) for it.
    pub fn run(&self, command: &mut Command, settings: &Settings) -> TestResult<Run> {
        self.spawn(command, settings)?.finish()
    }

    /// Starts an X server for this test alone, or skips the test if Xvfb is not installed.
    pub fn display(&self) -> TestResult<Display> {
        if cfg!(windows) {
            return self.skip("Windows has no X server");
        }
        if !executes_commands() {
            return self.skip("RADV cannot present with no GPU");
        }
        Display::start()?.map_or_else(|| self.skip("Xvfb is not installed"), Ok)
    }
}
