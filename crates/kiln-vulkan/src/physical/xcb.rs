//! Presenting to an Xlib window through XCB, which is all that some drivers offer.

use std::ffi::c_void;
use std::num::NonZeroU32;
use std::ptr::NonNull;
use std::sync::LazyLock;

use libloading::Library;
use raw_window_handle::{RawDisplayHandle, RawWindowHandle, XcbDisplayHandle, XcbWindowHandle};

type GetConnection = unsafe extern "C" fn(display: *mut c_void) -> *mut c_void;

// SAFETY: the library is part of Xlib, and runs nothing as it loads.
static BRIDGE: LazyLock<Option<Library>> =
    LazyLock::new(|| unsafe { Library::new("libX11-xcb.so.1") }.ok());

/// The same window in XCB's terms, if it is Xlib's.
///
/// # Safety
/// The handles are valid. The result is valid for as long as they are.
pub(super) unsafe fn from_xlib(
    display: RawDisplayHandle,
    window: RawWindowHandle,
) -> Option<(RawDisplayHandle, RawWindowHandle)> {
    let (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) = (display, window) else {
        return None;
    };
    // SAFETY: this is the function's type, and by the caller's promise the display is open.
    let connection = unsafe {
        let get_connection = BRIDGE.as_ref()?.get::<GetConnection>(b"XGetXCBConnection").ok()?;
        get_connection(display.display?.as_ptr())
    };
    let display = XcbDisplayHandle::new(Some(NonNull::new(connection)?), display.screen);
    // X11 ids have 29 bits, whatever C type holds them.
    #[allow(clippy::unnecessary_cast, reason = "a `c_ulong` has 32 bits only on Windows")]
    let id = NonZeroU32::new(window.window as u32)?;
    Some((display.into(), XcbWindowHandle::new(id).into()))
}
