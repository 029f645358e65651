//! Gives the loader the layer's function for each call.

use std::{
    ffi::{CStr, c_char},
    mem,
};

use ash::vk;

use super::thunk;
use crate::{
    call::{Call, with_call_table},
    dispatch::{Device, Instance},
    hooks::{
        cache, compile, descriptor, device, instance, memory,
        physical::{features, formats, properties, queue_families},
        queue, recycle, requirements, scribble,
    },
    window::{surface, swapchain},
};

macro_rules! entry_points {
    (
        droppable { $($command:ident/$command_arity:tt)* }
        fallible { $($fallible:ident/$fallible_arity:tt)* }
        objects { $($object:ident)* }
        hooked_objects { $($hooked_object:ident)* }
        device_hooks { $($device_call:ident => $device_hook:path,)* }
        instance_hooks { $($instance_call:ident => $instance_hook:path,)* }
    ) => { pastey::paste! {
        fn address(call: Call) -> *const () {
            match call {
                $(Call::$command => thunk::of!(droppable, $command, $command_arity),)*
                $(Call::$fallible => thunk::of!(fallible, $fallible, $fallible_arity),)*
                $(Call::[<vkCreate $object>] => {
                    thunk::create::<{ Call::[<vkCreate $object>] as usize }> as _
                })*
                $(Call::[<vkDestroy $object>] => {
                    thunk::destroy::<{ Call::[<vkDestroy $object>] as usize }> as _
                })*
                $(Call::$device_call => $device_hook as vk::[<PFN_ $device_call>] as _,)*
                $(Call::$instance_call => $instance_hook as vk::[<PFN_ $instance_call>] as _,)*
            }
        }
    } };
}

with_call_table!(entry_points);

/// # Safety
/// `name` is a C string.
unsafe fn call_named(name: *const c_char) -> Option<Call> {
    // SAFETY: as the caller promises.
    Call::named(unsafe { CStr::from_ptr(name) }.to_str().ok()?)
}

fn entry_point(call: Call) -> vk::PFN_vkVoidFunction {
    // SAFETY: it is a function's address, which the loader casts back to the call's own type.
    unsafe { mem::transmute::<*const (), vk::PFN_vkVoidFunction>(address(call)) }
}

pub(super) unsafe extern "system" fn get_instance_proc_addr(
    handle: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the name is a C string, and the handle is null or live.
    unsafe {
        let call = call_named(name);
        if let Some(call @ (Call::vkCreateInstance | Call::vkGetInstanceProcAddr)) = call {
            return entry_point(call);
        }
        if handle == vk::Instance::null() {
            return None;
        }
        let next = (Instance::of(handle).get_proc_addr)(handle, name)?;
        call.filter(|call| !call.is_device_level()).map_or(Some(next), entry_point)
    }
}

pub(super) unsafe extern "system" fn get_device_proc_addr(
    handle: vk::Device,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the device is live and the name is a C string.
    unsafe {
        let get = Device::of(handle).next::<vk::PFN_vkGetDeviceProcAddr>(Call::vkGetDeviceProcAddr);
        let next = get(handle, name)?;
        call_named(name).filter(|call| call.is_device_level()).map_or(Some(next), entry_point)
    }
}
