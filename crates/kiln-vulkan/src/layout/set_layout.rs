//! A descriptor set layout, and the growing pools that its sets come from.

use ash::vk::{self, Handle};
use parking_lot::Mutex;
use smallvec::SmallVec;

use super::plan::{GroupKind, MAX_DYNAMIC_UNIFORMS, SetShape};
use crate::device::Device;
use crate::error::{Result, VkResultExt};

/// The most sets in one pool. Pools double in size up to this.
const LARGEST_POOL: usize = 512;
/// A three-plane image may take a descriptor for each plane.
const DESCRIPTORS_PER_YCBCR_IMAGE: u32 = 3;

/// One descriptor as an update template reads it: a buffer's or an image's, with no padding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C)]
pub(crate) struct Descriptor([u64; 3]);

impl From<vk::DescriptorBufferInfo> for Descriptor {
    #[inline]
    fn from(info: vk::DescriptorBufferInfo) -> Self {
        Self([info.buffer.as_raw(), info.offset, info.range])
    }
}

impl From<vk::DescriptorImageInfo> for Descriptor {
    #[inline]
    fn from(info: vk::DescriptorImageInfo) -> Self {
        let layout = bytemuck::cast([info.image_layout.as_raw(), 0]);
        Self([info.sampler.as_raw(), info.image_view.as_raw(), layout])
    }
}

pub(crate) type DynamicOffsets = SmallVec<[u32; MAX_DYNAMIC_UNIFORMS]>;

/// Lives as long as its device.
pub(crate) struct SetLayout {
    pub(crate) raw: vk::DescriptorSetLayout,
    pub(crate) shape: SetShape,
    /// Dense among a device's set layouts.
    pub(crate) index: usize,
    /// Writes a whole set. Null for groups that are pushed, tables or empty.
    template: vk::DescriptorUpdateTemplate,
    pools: Mutex<Pools>,
}

/// Each pool holds sets of one layout only, so it never fragments and its size is exact.
#[derive(Default)]
struct Pools {
    raw: Vec<vk::DescriptorPool>,
    capacity: usize,
    free: Vec<vk::DescriptorSet>,
}

impl SetLayout {
    /// `samplers` holds the immutable sampler of each entry that has a YCbCr conversion.
    pub(crate) fn new(
        device: &Device,
        shape: SetShape,
        samplers: &[Option<vk::Sampler>],
        index: usize,
    ) -> Result<Self> {
        let bindings: Vec<_> = std::iter::zip(&shape.entries, samplers)
            .map(|(entry, sampler)| {
                let binding = vk::DescriptorSetLayoutBinding::default()
                    .binding(entry.binding)
                    .descriptor_type(entry.ty)
                    .descriptor_count(entry.count)
                    .stage_flags(entry.stages);
                match sampler {
                    Some(_) => binding.immutable_samplers(sampler.as_slice()),
                    None => binding,
                }
            })
            .collect();
        let table_flags = vec![
            vk::DescriptorBindingFlags::UPDATE_AFTER_BIND
                | vk::DescriptorBindingFlags::UPDATE_UNUSED_WHILE_PENDING
                | vk::DescriptorBindingFlags::PARTIALLY_BOUND;
            bindings.len()
        ];
        let mut table =
            vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&table_flags);
        let mut info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        if shape.kind.is_table() {
            info = info
                .flags(vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL)
                .push_next(&mut table);
        } else if shape.kind == GroupKind::Pushed {
            info = info.flags(vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR_KHR);
        }
        // SAFETY: the plan kept the shape within the device's limits and capabilities.
        let raw = unsafe { device.raw().create_descriptor_set_layout(&info, None) }
            .or_fail("vkCreateDescriptorSetLayout")?;

        let template = vk::DescriptorUpdateTemplate::null();
        let mut layout = Self { raw, shape, index, template, pools: Mutex::default() };
        let kind = layout.shape.kind;
        if !(kind.is_table() || kind == GroupKind::Pushed || layout.is_empty()) {
            let info = vk::DescriptorUpdateTemplateCreateInfo::default().descriptor_set_layout(raw);
            layout.template = layout.create_template(device, info).inspect_err(|_| {
                // SAFETY: nothing else has seen the layout.
                unsafe { layout.destroy(device.raw()) }
            })?;
        }
        Ok(layout)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.shape.entries.is_empty()
    }

    /// Moves the offsets of dynamic uniform buffers out of their `descriptors`.
    #[inline]
    pub(crate) fn take_offsets(
        &self,
        descriptors: &mut [Descriptor],
        offsets: &mut DynamicOffsets,
    ) {
        let mut first = 0;
        for entry in &self.shape.entries {
            if entry.ty == vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC {
                let Descriptor([_, offset, _]) = &mut descriptors[first];
                offsets.push(*offset as u32);
                *offset &= !u64::from(u32::MAX);
            }
            first += entry.count as usize;
        }
    }

    /// Makes a template that reads one [`Descriptor`] per array element, in binding order.
    pub(crate) fn create_template(
        &self,
        device: &Device,
        info: vk::DescriptorUpdateTemplateCreateInfo<'_>,
    ) -> Result<vk::DescriptorUpdateTemplate> {
        let stride = size_of::<Descriptor>();
        let mut offset = 0;
        let entries: Vec<_> = (self.shape.entries.iter())
            .map(|entry| {
                let start = offset;
                offset += entry.count as usize * stride;
                vk::DescriptorUpdateTemplateEntry::default()
                    .dst_binding(entry.binding)
                    .descriptor_count(entry.count)
                    .descriptor_type(entry.ty)
                    .offset(start)
                    .stride(stride)
            })
            .collect();
        let info = info.descriptor_update_entries(&entries);
        // SAFETY: the entries mirror this layout's bindings.
        unsafe { device.raw().create_descriptor_update_template(&info, None) }
            .or_fail("vkCreateDescriptorUpdateTemplate")
    }

    /// Adds `count` sets that nothing is using, with undefined contents, to `sets`.
    pub(crate) fn take_sets(
        &self,
        device: &Device,
        count: usize,
        sets: &mut Vec<vk::DescriptorSet>,
    ) -> Result<()> {
        let mut pools = self.pools.lock();
        while pools.free.len() < count {
            self.grow(device, &mut pools)?;
        }
        let left = pools.free.len() - count;
        sets.extend(pools.free.drain(left..));
        Ok(())
    }

    /// Returns sets that no command list uses any more.
    pub(crate) fn recycle(&self, sets: &[vk::DescriptorSet]) {
        self.pools.lock().free.extend_from_slice(sets);
    }

    /// # Safety
    /// `set` is from [`Self::take_sets`] and not in use. `descriptors` holds a live resource of the
    /// right type for each array element of each binding.
    #[inline]
    pub(crate) unsafe fn write(
        &self,
        device: &Device,
        set: vk::DescriptorSet,
        descriptors: &[Descriptor],
    ) {
        let data = descriptors.as_ptr().cast();
        // SAFETY: by the caller's promise.
        unsafe { device.raw().update_descriptor_set_with_template(set, self.template, data) }
    }

    fn grow(&self, device: &Device, pools: &mut Pools) -> Result<()> {
        let (count, flags) = if self.shape.kind.is_table() {
            (1, vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND)
        } else {
            (pools.capacity.clamp(8, LARGEST_POOL), vk::DescriptorPoolCreateFlags::empty())
        };
        let sizes: Vec<_> = (self.shape.entries.iter())
            .map(|entry| {
                let each = if entry.ycbcr.is_some() { DESCRIPTORS_PER_YCBCR_IMAGE } else { 1 };
                let descriptor_count = (entry.count * each).saturating_mul(count as u32);
                vk::DescriptorPoolSize { ty: entry.ty, descriptor_count }
            })
            .collect();
        let info = vk::DescriptorPoolCreateInfo::default()
            .flags(flags)
            .max_sets(count as u32)
            .pool_sizes(&sizes);
        // SAFETY: `info` is complete, and no size is zero.
        let pool = unsafe { device.raw().create_descriptor_pool(&info, None) }
            .or_fail("vkCreateDescriptorPool")?;

        let layouts = vec![self.raw; count];
        let info =
            vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        // SAFETY: the pool is new, unshared and sized for exactly these sets.
        let sets = unsafe {
            (device.raw().allocate_descriptor_sets(&info))
                .inspect_err(|_| device.raw().destroy_descriptor_pool(pool, None))
        };
        pools.free.extend(sets.or_fail("vkAllocateDescriptorSets")?);
        pools.raw.push(pool);
        pools.capacity += count;
        Ok(())
    }

    /// # Safety
    /// Neither the layout nor any of its sets is used again.
    pub(crate) unsafe fn destroy(&self, device: &ash::Device) {
        // SAFETY: by the caller's promise. Destroying a null template does nothing.
        unsafe {
            for &pool in &self.pools.lock().raw {
                device.destroy_descriptor_pool(pool, None);
            }
            device.destroy_descriptor_update_template(self.template, None);
            device.destroy_descriptor_set_layout(self.raw, None);
        }
    }
}
