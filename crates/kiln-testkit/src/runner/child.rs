//! The process in which one test runs.

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

use anyhow::{Context, anyhow};
use kiln_test_layer::Layer;
use kiln_vulkan::Capabilities;

use crate::case::Case;
use crate::process::ensure_clean;
use crate::result::{Skipped, TestResult};
use crate::test::Test;
use crate::wine::is_wine;
use crate::{unchecked, validation};

pub(super) const SKIPPED_PREFIX: &str = "skipped: ";
pub(super) const SKIPPED_CODE: u8 = 77;
pub(super) const HINT: &str =
    "GPU tests need a driver and the validation layer; `cargo xtask test` gets both";

pub(super) fn run(case: &Case) -> ExitCode {
    let Err(error) = outcome(case) else { return ExitCode::SUCCESS };
    if let Some(Skipped(reason)) = error.downcast_ref() {
        eprintln!("{SKIPPED_PREFIX}{reason}");
        return SKIPPED_CODE.into();
    }
    eprintln!("{error:?}");
    ExitCode::FAILURE
}

/// Why `case` cannot run on a device, if it cannot.
pub(super) fn unmet_need(case: &Case, capabilities: &Capabilities) -> Option<String> {
    let missing = case.needs.iter().find(|&&capability| !capabilities.has(capability));
    missing.map(|capability| format!("needs {capability}"))
}

#[expect(unsafe_code, reason = "installing the layer sets environment variables")]
fn outcome(case: &Case) -> TestResult {
    // SAFETY: `main` is called before any other thread starts.
    let install = || unsafe { Layer::install() };
    // The first two tests may both write the layer's manifest, which Windows lets only one do.
    let layer = install().or_else(|_| install())?;
    // Wine lists no layers. The harness's own tests show that validation is heard there.
    if !is_wine() {
        validation::ensure_installed().context(HINT)?;
    }
    let test = Test::new(layer)?;
    // The parent knows only the driver's own capabilities.
    if layer.settings().vendor.is_some() && !case.needs.is_empty() {
        if let Some(reason) = unmet_need(case, test.device()?.capabilities()) {
            return test.skip(reason);
        }
        layer.reset();
    }
    layer.configure(|settings| {
        settings.recycle_buffer_handles = case.recycles_buffer_handles;
        settings.first_device_is_headless = case.two_devices;
    });

    unchecked::watch_panics();
    let ended = panic::catch_unwind(AssertUnwindSafe(|| (case.body)(&test)));
    let ended = ended.or_else(|panic| {
        panic.downcast::<Skipped>().map(|skipped| Err(anyhow::Error::msg(*skipped)))
    });
    let is_checked = !unchecked::has_read_back();
    match ended {
        Ok(Err(error)) if is_checked || error.is::<Skipped>() => return Err(error),
        Ok(Err(error)) if unchecked::is_real_fault(Some(&error)) => return Err(error),
        Err(_) if is_checked || unchecked::is_real_fault(None) => {
            return Err(anyhow!("the test panicked"));
        }
        _ => ensure_clean(&layer.report())?,
    }
    if is_checked { Ok(()) } else { test.skip(unchecked::REASON) }
}
