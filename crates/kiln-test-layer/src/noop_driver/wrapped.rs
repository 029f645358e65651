//! The driver that is wrapped.

use std::{
    env,
    sync::{LazyLock, OnceLock},
};

use ash::vk;

use super::readback;

static WRAPPED: LazyLock<libloading::Library> = LazyLock::new(|| {
    let path = env::var_os(readback::DRIVER_VARIABLE).expect("a driver to wrap is named");
    // SAFETY: whoever chose this driver vouches for the one that it wraps.
    unsafe { libloading::Library::new(path) }.expect("the wrapped driver loads")
});
pub(super) static GET_DEVICE_PROC_ADDR: OnceLock<vk::PFN_vkGetDeviceProcAddr> = OnceLock::new();

/// The wrapped driver's function for a call on `$device`.
macro_rules! function {
    ($device:expr, $call:ident) => {{
        let get = wrapped::GET_DEVICE_PROC_ADDR.get().expect("the loader has asked for it");
        let function = get($device, concat!(stringify!($call), "\0").as_ptr().cast());
        std::mem::transmute::<vk::PFN_vkVoidFunction, pastey::paste!(vk::[<PFN_ $call>])>(function)
    }};
}
pub(super) use function;

/// # Safety
/// `F` is the type of the export.
pub(super) unsafe fn export<F: Copy>(name: &str) -> F {
    // SAFETY: as the caller promises. The library is never unloaded.
    *unsafe { WRAPPED.get(name.as_bytes()) }.expect("the wrapped library is a Vulkan driver")
}
