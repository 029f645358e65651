//! Devices.

use std::{
    ffi::{CStr, c_char},
    mem,
    sync::atomic::{AtomicBool, Ordering::SeqCst},
};

use ash::{khr, prelude::VkResult, vk};

use super::{
    Allocator, Instance, call_named, entry_point, items, loader,
    registry::{Registry, dispatch_key},
    resolve, status,
};
use crate::{
    Call, Failure, Object,
    hooks::{
        memory::Memory,
        queue::{self, Queues},
    },
    state,
};

static DEVICES: Registry<Device> = Registry::new();

/// A device's functions, one layer down, and what the hooks know of it.
pub(crate) struct Device {
    pub raw: ash::Device,
    pub swapchain: khr::swapchain::DeviceFn,
    pub queues: Queues,
    pub memory: Memory,
    /// Function addresses, indexed by [`Call`].
    table: Vec<usize>,
    lost: AtomicBool,
}

impl Device {
    /// # Safety
    /// `handle` is a device, queue or command buffer whose device outlives the reference.
    #[inline]
    pub(crate) unsafe fn of<'a>(handle: impl vk::Handle) -> &'a Self {
        // SAFETY: as the caller promises.
        unsafe { DEVICES.get(dispatch_key(handle)) }
    }

    /// # Safety
    /// `F` is the type of a pointer to `call`, which the device has.
    #[inline]
    pub(crate) unsafe fn next<F>(&self, call: Call) -> F {
        // SAFETY: as the caller promises.
        unsafe { mem::transmute_copy(&self.table[call as usize]) }
    }

    /// Counts a fallible call, and fails it if its turn has come or the device is lost.
    pub(crate) fn attempt(&self, call: Call) -> VkResult<()> {
        if self.lost.load(SeqCst) && Failure::DeviceLost.can_strike(call) {
            state::count(call);
            return Err(vk::Result::ERROR_DEVICE_LOST);
        }
        state::attempt(call).inspect_err(|&error| {
            if error == vk::Result::ERROR_DEVICE_LOST {
                // The caller may now destroy anything, so the real device has to stop using it.
                queue::drain(self, || self.lost.store(true, SeqCst));
            }
        })
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.lost.load(SeqCst)
    }

    /// Counts and forwards a `vkDestroy*` or `vkFreeMemory`.
    ///
    /// # Safety
    /// As for `call`.
    pub(crate) unsafe fn destroy(
        &self,
        call: Call,
        object: Object,
        raw: u64,
        allocator: Allocator,
    ) {
        type Destroy<'a> = unsafe extern "system" fn(vk::Device, u64, Allocator<'a>);
        state::count(call);
        if raw != 0 {
            state::destroyed(object);
        }
        // SAFETY: all of these calls have this signature.
        unsafe { self.next::<Destroy>(call)(self.raw.handle(), raw, allocator) }
    }
}

pub(crate) unsafe extern "system" fn get_device_proc_addr(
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

pub(crate) unsafe extern "system" fn create_device(
    physical: vk::PhysicalDevice,
    info: *const vk::DeviceCreateInfo,
    allocator: Allocator,
    out: *mut vk::Device,
) -> vk::Result {
    // SAFETY: the loader's link leads to the next layer, which gets the caller's arguments less
    // the queue family that only this layer has.
    status(|| unsafe {
        state::attempt(Call::vkCreateDevice)?;
        let instance = &Instance::of(physical).raw;
        let link = loader::take_link((*info).p_next, vk::StructureType::LOADER_DEVICE_CREATE_INFO);
        let get = link.get_device_proc_addr.ok_or(vk::Result::ERROR_INITIALIZATION_FAILED)?;
        let create = (link.get_instance_proc_addr)(instance.handle(), c"vkCreateDevice".as_ptr());

        let families = instance.get_physical_device_queue_family_properties(physical).len() as u32;
        let mut queues =
            items((*info).p_queue_create_infos, (*info).queue_create_info_count).to_vec();
        queues.retain(|queue| queue.queue_family_index < families);
        let info = (*info).queue_create_infos(&queues);
        mem::transmute::<vk::PFN_vkVoidFunction, vk::PFN_vkCreateDevice>(create)(
            physical, &info, allocator, out,
        )
        .result()?;

        let find = |name: &[u8]| resolve(name, |name| get(*out, name.as_ptr()));
        let mut table: Vec<_> =
            Call::ALL.iter().map(|call| find(call.name().as_bytes()) as usize).collect();
        table[Call::vkGetDeviceProcAddr as usize] = get as usize;
        let load = |name: &CStr| find(name.to_bytes());
        let raw = ash::Device::load_with(load, *out);
        let key = dispatch_key(*out);
        let first_queue = raw.get_device_queue(queues[0].queue_family_index, 0);
        let device = Device {
            swapchain: khr::swapchain::DeviceFn::load(load),
            queues: Queues::new(first_queue, families, key),
            memory: Memory::new(&instance.get_physical_device_memory_properties(physical)),
            lost: AtomicBool::new(false),
            table,
            raw,
        };
        DEVICES.insert(key, device);
        state::created(Object::Device);
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn destroy_device(handle: vk::Device, allocator: Allocator) {
    state::count(Call::vkDestroyDevice);
    // SAFETY: the caller has finished with the device.
    unsafe {
        queue::shut_down(Device::of(handle));
        DEVICES.remove(dispatch_key(handle)).raw.destroy_device(allocator.as_ref());
    }
    state::destroyed(Object::Device);
}
