//! Telling a test harness that a program has looked at results which no GPU computed.

use std::{
    env,
    ffi::CString,
    sync::{
        LazyLock,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

/// Names the shared library of the driver to wrap.
pub(super) const DRIVER_VARIABLE: &str = "KILN_TEST_NOOP_DRIVER";

/// Names a file, which a program on the no-op driver creates when it first reads back a result.
pub const READBACK_VARIABLE: &str = "KILN_TEST_READBACK_FILE";

static FILE: LazyLock<Option<CString>> = LazyLock::new(|| {
    let path = env::var_os(READBACK_VARIABLE).filter(|_| !executes_commands())?;
    CString::new(path.into_encoded_bytes()).ok()
});
static NOTED: AtomicBool = AtomicBool::new(false);

/// False on RADV with no GPU, where commands are recorded and never run.
pub fn executes_commands() -> bool {
    env::var_os(DRIVER_VARIABLE).is_none()
}

/// Whether a harness is still waiting to hear of the first readback.
pub(crate) fn is_awaited() -> bool {
    FILE.is_some() && !NOTED.load(Relaxed)
}

/// Creates the file. Once [`is_awaited`] has been called, this is fit for a signal handler.
pub(crate) fn note() {
    if is_awaited() {
        #[cfg(target_os = "linux")]
        // SAFETY: the path is a C string, and the descriptor is not used again.
        FILE.iter().for_each(|path| _ = unsafe { libc::close(libc::creat(path.as_ptr(), 0o600)) });
        NOTED.store(true, Relaxed);
    }
}
