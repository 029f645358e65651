//! Descriptor sets that cost nothing while commands are dropped. A software driver takes
//! microseconds over each, which would count against a caller that allocates one for every draw.

use ash::vk::{self, Handle};

use crate::{
    Call,
    chain::{Device, items, status},
    state,
};

const PLACEHOLDER: u64 = u64::MAX;

pub(crate) unsafe extern "system" fn allocate(
    handle: vk::Device,
    info: *const vk::DescriptorSetAllocateInfo,
    out: *mut vk::DescriptorSet,
) -> vk::Result {
    // SAFETY: `out` has room for every set, and the caller's arguments go on unchanged.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkAllocateDescriptorSets)?;
        if !state::drops_commands() {
            return (device.raw.fp_v1_0().allocate_descriptor_sets)(handle, info, out).result();
        }
        for index in 0..(*info).descriptor_set_count as usize {
            out.add(index).write(vk::DescriptorSet::from_raw(PLACEHOLDER));
        }
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn free(
    handle: vk::Device,
    pool: vk::DescriptorPool,
    count: u32,
    sets: *const vk::DescriptorSet,
) -> vk::Result {
    // SAFETY: the driver gets back only the sets that it made.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkFreeDescriptorSets)?;
        let real = items(sets, count).iter().filter(|set| set.as_raw() != PLACEHOLDER);
        real.copied().try_for_each(|set| device.raw.free_descriptor_sets(pool, &[set]))
    })
}
