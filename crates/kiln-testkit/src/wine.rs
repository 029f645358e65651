//! Tests that run under Wine.
//!
//! There, Vulkan's loader and layers are Linux's, beyond the reach of a Windows program. xtask turns
//! validation on from outside, and its messages arrive as usual. But the test layer cannot come
//! between a test and its driver, so a test that asks for it is skipped from there on.

use std::{env, panic};

use crate::result::Skipped;

const VARIABLE: &str = "KILN_TEST_WINE";

/// Whether `cargo xtask test --windows` is running this program under Wine.
pub fn is_wine() -> bool {
    env::var_os(VARIABLE).is_some()
}

pub(crate) const NO_LAYER: &str = "Wine has no test layer";

/// Whether a test's `output` shows that it, or a program of its, asked for validation itself. Wine
/// lists no layers, so that fails.
pub(crate) fn has_asked_for_validation(output: &str) -> bool {
    is_wine() && output.contains("the Vulkan validation layer is not installed")
}

/// Under Wine, ends the test as skipped.
pub(crate) fn require_layer() {
    if is_wine() {
        panic::resume_unwind(Box::new(Skipped(NO_LAYER.to_owned())));
    }
}
