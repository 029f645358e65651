//! Entry points for the calls that need no hook of their own.

use std::ffi::c_void;

use ash::vk;

use crate::{call::Call, dispatch::Device, ffi::status, state};

/// The entry point of one `$kind` for `$call`, with its argument types inferred from ash's.
macro_rules! of {
    ($kind:ident, $call:ident, $arity:tt) => {
        pastey::paste! {
            thunk::[<arity $arity>]::Thunks::<{ Call::$call as usize }>::$kind(
                None::<vk::[<PFN_ $call>]>,
            )
        }
    };
}
pub(crate) use of;

macro_rules! arities {
    ($($module:ident($($argument:ident: $type:ident),*))*) => {$(
        #[allow(dead_code, reason = "not every arity has both kinds of call")]
        pub(crate) mod $module {
            use super::*;

            type Function<H, $($type,)* R> = unsafe extern "system" fn(H, $($type),*) -> R;

            pub(crate) struct Thunks<const CALL: usize>;

            impl<const CALL: usize> Thunks<CALL> {
                pub(crate) fn droppable<H: vk::Handle + Copy, $($type),*>(
                    _signature: Option<Function<H, $($type,)* ()>>,
                ) -> *const () {
                    droppable::<CALL, H, $($type),*> as _
                }

                pub(crate) fn fallible<H: vk::Handle + Copy, $($type),*>(
                    _signature: Option<Function<H, $($type,)* vk::Result>>,
                ) -> *const () {
                    fallible::<CALL, H, $($type),*> as _
                }
            }

            unsafe extern "system" fn droppable<const CALL: usize, H: vk::Handle + Copy, $($type),*>(
                handle: H, $($argument: $type),*
            ) {
                let call = Call::ALL[CALL];
                if state::forwards(call) {
                    // SAFETY: the caller's arguments go on to the same function, one layer down.
                    unsafe {
                        let next: Function<H, $($type,)* ()> = Device::of(handle).next(call);
                        next(handle, $($argument),*);
                    }
                }
            }

            unsafe extern "system" fn fallible<const CALL: usize, H: vk::Handle + Copy, $($type),*>(
                handle: H, $($argument: $type),*
            ) -> vk::Result {
                // SAFETY: the caller's arguments go on to the same function, one layer down.
                status(|| unsafe {
                    let (call, device) = (Call::ALL[CALL], Device::of(handle));
                    device.attempt(call)?;
                    let next: Function<H, $($type,)* vk::Result> = device.next(call);
                    next(handle, $($argument),*).result()
                })
            }
        }
    )*};
}

arities! {
    arity1()
    arity2(a: A)
    arity3(a: A, b: B)
    arity4(a: A, b: B, c: C)
    arity5(a: A, b: B, c: C, d: D)
    arity6(a: A, b: B, c: C, d: D, e: E)
    arity7(a: A, b: B, c: C, d: D, e: E, f: F)
    arity8(a: A, b: B, c: C, d: D, e: E, f: F, g: G)
}

type Opaque = *const c_void;

pub(crate) unsafe extern "system" fn create<const CALL: usize>(
    handle: vk::Device,
    info: Opaque,
    allocator: Opaque,
    object: *mut u64,
) -> vk::Result {
    type Create = unsafe extern "system" fn(vk::Device, Opaque, Opaque, *mut u64) -> vk::Result;
    // SAFETY: every `vkCreate*` in the table of objects has this signature.
    status(|| unsafe {
        let (call, device) = (Call::ALL[CALL], Device::of(handle));
        device.attempt(call)?;
        device.next::<Create>(call)(handle, info, allocator, object).result()?;
        state::created(call.object());
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn destroy<const CALL: usize>(
    handle: vk::Device,
    object: u64,
    allocator: Opaque,
) {
    let call = Call::ALL[CALL];
    // SAFETY: the caller's arguments are those of `call`.
    unsafe { Device::of(handle).destroy(call, call.object(), object, allocator.cast()) }
}
