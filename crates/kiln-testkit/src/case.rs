//! What a test declares about itself.

use kiln_vulkan::Capability;

use crate::result::TestResult;
use crate::test::Test;

/// A function marked `#[gpu_test]`, with its options.
#[doc(hidden)]
pub struct Case {
    path: &'static str,
    pub(crate) body: fn(&Test) -> TestResult,
    pub needs: &'static [Capability],
    pub expects: Option<&'static str>,
    pub fails_with: Option<&'static str>,
    pub recycles_buffer_handles: bool,
    pub two_devices: bool,
    pub radv: bool,
    pub vram_mib: Option<u32>,
}

inventory::collect!(Case);

impl Case {
    pub const fn new(path: &'static str, body: fn(&Test) -> TestResult) -> Self {
        Self {
            path,
            body,
            needs: &[],
            expects: None,
            fails_with: None,
            recycles_buffer_handles: false,
            two_devices: false,
            radv: false,
            vram_mib: None,
        }
    }

    /// The function's path within its crate.
    pub(crate) fn name(&self) -> &'static str {
        self.path.split_once("::").map_or(self.path, |(_crate, name)| name)
    }
}
