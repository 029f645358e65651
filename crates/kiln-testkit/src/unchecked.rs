//! Tests on a driver that executes nothing.
//!
//! Whatever such a test reads back is meaningless, so from its first readback on it can neither
//! pass nor fail by its own assertions: it is "not checked". The driver reports that moment by
//! creating a file, from whichever of the test's processes it happens in. What does not depend on
//! the values still fails the test: a crash, a validation message, a leak, and an error or a panic
//! that comes from one of Kiln's libraries.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{env, panic};

use kiln_test_layer::READBACK_VARIABLE;

/// How a test that was not checked is reported.
pub(crate) const REASON: &str = "not checked";

static HAS_REAL_FAULT: AtomicBool = AtomicBool::new(false);

/// Whether this test has read back results that nothing computed.
pub(crate) fn has_read_back() -> bool {
    env::var_os(READBACK_VARIABLE).is_some_and(|file| Path::new(&file).exists())
}

/// Notes something that wrong results do not excuse.
pub(crate) fn note_real_fault() {
    HAS_REAL_FAULT.store(true, Relaxed);
}

/// Notes each panic from now on that is not a test's own.
pub(crate) fn watch_panics() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if panic.location().is_some_and(|location| is_product_code(location.file())) {
            note_real_fault();
        }
        print(panic);
    }));
}

/// Whether wrong results cannot account for a failure, which is a panic if it has no error.
pub(crate) fn is_real_fault(error: Option<&anyhow::Error>) -> bool {
    let mut causes = error.into_iter().flat_map(anyhow::Error::chain);
    HAS_REAL_FAULT.load(Relaxed) || causes.any(|cause| cause.is::<kiln_vulkan::Error>())
}

/// The compiler names the workspace's own files by relative paths.
fn is_product_code(file: &str) -> bool {
    let file = file.replace('\\', "/");
    let is_relative = !file.starts_with('/') && Path::new(&file).is_relative();
    is_relative && file.contains("/src/") && !file.contains("kiln-testkit")
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_libraries_and_apps_are_product_code() {
        let files = [
            "crates/kiln-vulkan/src/lib.rs",
            "apps/demo/tests/gpu/main.rs",
            "crates/kiln-testkit/src/picture.rs",
            "/rustc/library/std/src/thread/scoped.rs",
        ];
        assert_eq!(files.map(super::is_product_code), [true, false, false, false]);
    }
}
