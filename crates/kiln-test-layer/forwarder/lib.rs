//! The loader only takes layers from shared libraries. This one hands the loader's first call to
//! the copy of the layer inside the executable, so that a test and its layer share plain Rust state.

use std::{ffi::c_void, sync::OnceLock};

type Negotiate = unsafe extern "system" fn(*mut c_void) -> i32;

const ERROR_INITIALIZATION_FAILED: i32 = -3;

static TARGET: OnceLock<Negotiate> = OnceLock::new();

#[unsafe(no_mangle)]
extern "system" fn kiln_forward_to(target: Negotiate) {
    TARGET.get_or_init(|| target);
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vkNegotiateLoaderLayerInterfaceVersion(interface: *mut c_void) -> i32 {
    // SAFETY: the target has this function's contract.
    TARGET.get().map_or(ERROR_INITIALIZATION_FAILED, |negotiate| unsafe { negotiate(interface) })
}
