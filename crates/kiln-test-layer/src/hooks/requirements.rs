//! What resources ask of their memory, and whether they get it.

use ash::vk;

use crate::{
    call::Call,
    dispatch::{Device, Resource},
    ffi::{find_in_chain, items, status},
    state,
};

/// # Safety
/// `out` is valid.
unsafe fn restrict(device: &Device, resource: Resource, out: *mut vk::MemoryRequirements) {
    // SAFETY: as the caller promises.
    device.memory.restrict(resource, unsafe { &mut *out });
}

/// # Safety
/// `out` and its chain are valid.
unsafe fn restrict2(device: &Device, resource: Resource, out: *mut vk::MemoryRequirements2) {
    // SAFETY: as the caller promises.
    unsafe {
        restrict(device, resource, &raw mut (*out).memory_requirements);
        if let Some(least) = device.memory.prefers_dedicated_from
            && let Some(dedicated) = find_in_chain::<vk::MemoryDedicatedRequirements>((*out).p_next)
        {
            (*dedicated).prefers_dedicated_allocation =
                ((*out).memory_requirements.size >= least).into();
        }
    }
}

macro_rules! requirement_hooks {
    ($($hook:ident($call:ident, $subject:ty, $out:ident) => $restrict:ident($resource:ident);)*) => {$(
        pub(crate) unsafe extern "system" fn $hook(
            handle: vk::Device,
            subject: $subject,
            out: *mut vk::$out,
        ) {
            state::count(Call::$call);
            // SAFETY: the driver fills in the caller's structure, which is then made stricter.
            unsafe {
                let device = Device::of(handle);
                device.next::<pastey::paste!(vk::[<PFN_ $call>])>(Call::$call)(handle, subject, out);
                $restrict(device, Resource::$resource, out);
            }
        }
    )*};
}

requirement_hooks! {
    of_buffer(vkGetBufferMemoryRequirements, vk::Buffer, MemoryRequirements) => restrict(Buffer);
    of_image(vkGetImageMemoryRequirements, vk::Image, MemoryRequirements) => restrict(Image);
    of_buffer2(vkGetBufferMemoryRequirements2, *const vk::BufferMemoryRequirementsInfo2,
        MemoryRequirements2) => restrict2(Buffer);
    of_image2(vkGetImageMemoryRequirements2, *const vk::ImageMemoryRequirementsInfo2,
        MemoryRequirements2) => restrict2(Image);
    of_planned_buffer(vkGetDeviceBufferMemoryRequirements,
        *const vk::DeviceBufferMemoryRequirements, MemoryRequirements2) => restrict2(Buffer);
    of_planned_image(vkGetDeviceImageMemoryRequirements,
        *const vk::DeviceImageMemoryRequirements, MemoryRequirements2) => restrict2(Image);
}

macro_rules! bind_hooks {
    ($($resource:ident: $kind:ident),*) => { pastey::paste! {$(
        pub(crate) unsafe extern "system" fn [<bind_ $resource>](
            handle: vk::Device,
            resource: vk::$kind,
            memory: vk::DeviceMemory,
            offset: u64,
        ) -> vk::Result {
            // SAFETY: the caller's arguments go on unchanged.
            status(|| unsafe {
                let device = Device::of(handle);
                device.attempt(Call::[<vkBind $kind Memory>])?;
                let size = device.raw.[<get_ $resource _memory_requirements>](resource).size;
                device.memory.bind(&device.raw, memory, offset, size)?;
                device.raw.[<bind_ $resource _memory>](resource, memory, offset)
            })
        }

        pub(crate) unsafe extern "system" fn [<bind_ $resource 2>](
            handle: vk::Device,
            count: u32,
            infos: *const vk::[<Bind $kind MemoryInfo>],
        ) -> vk::Result {
            // SAFETY: the caller's arguments go on unchanged.
            status(|| unsafe {
                let (device, infos) = (Device::of(handle), items(infos, count));
                device.attempt(Call::[<vkBind $kind Memory2>])?;
                for info in infos {
                    let size = device.raw.[<get_ $resource _memory_requirements>](info.$resource).size;
                    device.memory.bind(&device.raw, info.memory, info.memory_offset, size)?;
                }
                device.raw.[<bind_ $resource _memory2>](infos)
            })
        }
    )*} };
}

bind_hooks!(buffer: Buffer, image: Image);
