//! Descriptor sets that cost nothing while commands are dropped. A software driver takes
//! microseconds over each, which would count against a caller that allocates one for every draw.

use ash::vk::{self, Handle};

use crate::{
    call::Call,
    dispatch::Device,
    ffi::{items, status},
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

pub(crate) unsafe extern "system" fn layout_support(
    handle: vk::Device,
    info: *const vk::DescriptorSetLayoutCreateInfo,
    out: *mut vk::DescriptorSetLayoutSupport,
) {
    state::count(Call::vkGetDescriptorSetLayoutSupport);
    let most = state::lock().settings.pose.most_descriptors_in_a_set;
    // SAFETY: the driver fills in the caller's structure, which is then made stricter.
    unsafe {
        Device::of(handle).raw.get_descriptor_set_layout_support(&*info, &mut *out);
        let bindings = items((*info).p_bindings, (*info).binding_count);
        let count: u64 = bindings.iter().map(|binding| u64::from(binding.descriptor_count)).sum();
        if most.is_some_and(|most| count > most.into()) {
            (*out).supported = vk::FALSE;
        }
    }
}
