//! Runs each self-test and prints its line.

use std::env;
use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{bail, ensure};
use kiln_vulkan::prelude::*;

use super::canvas::SelfTest;
use super::{basics, capabilities};
use crate::device::DeviceArgs;
use crate::terminal::{counted, printable};

/// The variables by which a player overrides what Kiln would choose.
const VARIABLES: [&str; 2] = ["KILN_DEVICE", "KILN_DISABLE"];

pub(crate) fn run(device: &DeviceArgs, out: &mut impl Write) -> anyhow::Result<()> {
    let (os, architecture) = (env::consts::OS, env::consts::ARCH);
    writeln!(out, "kiln {} on {os} {architecture}", env!("CARGO_PKG_VERSION"))?;
    for name in VARIABLES {
        if let Some(value) = env::var_os(name) {
            writeln!(out, "{name}={}", printable(value.display()))?;
        }
    }
    let mut runner = Runner::new(device.options())?;
    let offered = runner.gpu.capabilities().clone();
    writeln!(out, "\n{offered}\n\nMemory")?;
    runner.gpu.memory_heaps().iter().try_for_each(|heap| writeln!(out, "  {heap}"))?;
    writeln!(out, "\nSelf-tests")?;

    for (name, test) in basics::ALL {
        runner.line(name, test, "ok", out)?;
    }
    for &capability in Capability::ALL {
        let name = capability.name();
        match (capabilities::self_test(capability), offered.has(capability)) {
            (Ok(test), true) => runner.line(name, test, "ok", out)?,
            (Ok(test), false) if capabilities::has_fallback(capability) => {
                runner.line(name, test, "ok, by its fallback", out)?;
            }
            (_, false) => writeln!(out, "  {name:<24} absent")?,
            (Err(reason), true) => writeln!(out, "  {name:<24} not tested: {reason}")?,
        }
    }

    let Runner { passed, failed, .. } = runner;
    writeln!(out, "\n{passed} ok, {failed} wrong")?;
    ensure!(failed == 0, "{} failed", counted(failed, "self-test"));
    Ok(())
}

struct Runner {
    gpu: Gpu,
    options: GpuOptions,
    /// From the validation layer, since the last self-test ended.
    messages: Arc<Mutex<Vec<String>>>,
    passed: usize,
    failed: usize,
}

impl Runner {
    fn new(device: DeviceOptions) -> anyhow::Result<Self> {
        let messages = Arc::<Mutex<Vec<_>>>::default();
        let heard = Arc::clone(&messages);
        let options = GpuOptions::default().device(device.on_message(move |message| {
            heard.lock().unwrap_or_else(PoisonError::into_inner).push(message.to_string());
        }));
        Ok(Self { gpu: Gpu::new(options.clone())?, options, messages, passed: 0, failed: 0 })
    }

    fn line(
        &mut self,
        name: &str,
        test: SelfTest,
        ok: &str,
        out: &mut impl Write,
    ) -> anyhow::Result<()> {
        // If the driver crashes or hangs, the report ends with the name of what did it.
        write!(out, "  {name:<24} ")?;
        out.flush()?;
        let Err(error) = self.attempt(test) else {
            self.passed += 1;
            return Ok(writeln!(out, "{ok}")?);
        };
        self.failed += 1;
        writeln!(out, "FAILED: {}", printable(format_args!("{error:#}")))?;
        if error.downcast_ref().is_some_and(kiln_vulkan::Error::is_device_lost) {
            self.gpu = Gpu::new(self.options.clone())?;
        }
        Ok(())
    }

    fn attempt(&self, test: SelfTest) -> anyhow::Result<()> {
        let result = test(&self.gpu);
        let mut messages = self.messages.lock().unwrap_or_else(PoisonError::into_inner);
        match std::mem::take(&mut *messages).first() {
            Some(message) if result.is_ok() => bail!("{message}"),
            _ => result,
        }
    }
}
