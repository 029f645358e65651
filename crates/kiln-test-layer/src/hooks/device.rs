//! Devices.

use std::{ffi::CStr, mem};

use ash::{ext, vk};

use crate::{
    call::{Call, Object},
    dispatch::{Device, Instance, link},
    ffi::{Allocator, items, status},
    state,
};

pub(crate) unsafe extern "system" fn create(
    physical: vk::PhysicalDevice,
    info: *const vk::DeviceCreateInfo,
    allocator: Allocator,
    out: *mut vk::Device,
) -> vk::Result {
    // SAFETY: the loader's link leads to the next layer, which gets the caller's arguments less
    // what only this layer has, and with an extension that the driver offers.
    status(|| unsafe {
        state::attempt(Call::vkCreateDevice)?;
        let (instance, settings) = (&Instance::of(physical).raw, state::settings());
        let link = link::take_link((*info).p_next, vk::StructureType::LOADER_DEVICE_CREATE_INFO);
        let get = link.get_device_proc_addr.ok_or(vk::Result::ERROR_INITIALIZATION_FAILED)?;
        let create = (link.get_instance_proc_addr)(instance.handle(), c"vkCreateDevice".as_ptr());

        let families = instance.get_physical_device_queue_family_properties(physical).len() as u32;
        let mut queues =
            items((*info).p_queue_create_infos, (*info).queue_create_info_count).to_vec();
        queues.retain(|queue| queue.queue_family_index < families);

        let offered = instance.enumerate_device_extension_properties(physical)?;
        let is_offered = |name| offered.iter().any(|it| it.extension_name_as_c_str() == Ok(name));
        let mut extensions =
            items((*info).pp_enabled_extension_names, (*info).enabled_extension_count).to_vec();
        extensions.retain(|&name| is_offered(CStr::from_ptr(name)));
        if settings.count_uncached_reads {
            if !is_offered(ext::external_memory_host::NAME) {
                return Err(vk::Result::ERROR_EXTENSION_NOT_PRESENT);
            }
            extensions.push(ext::external_memory_host::NAME.as_ptr());
        }

        let info = (*info).queue_create_infos(&queues).enabled_extension_names(&extensions);
        mem::transmute::<vk::PFN_vkVoidFunction, vk::PFN_vkCreateDevice>(create)(
            physical, &info, allocator, out,
        )
        .result()?;
        Device::register(*out, get, physical, queues[0].queue_family_index, &settings)?;
        state::created(Object::Device);
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn destroy(handle: vk::Device, allocator: Allocator) {
    state::count(Call::vkDestroyDevice);
    // SAFETY: the caller has finished with the device.
    unsafe { Device::unregister(handle).raw.destroy_device(allocator.as_ref()) };
    state::destroyed(Object::Device);
}
