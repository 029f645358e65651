//! A descriptor set layout, and how its sets are written.

use std::sync::Arc;

use ash::vk::{self, Handle};
use smallvec::SmallVec;

use super::descriptor_pools::{DescriptorPools, PoolSource};
use super::plan::{GroupKind, MAX_DYNAMIC_UNIFORMS, SetEntry, SetShape};
use crate::error::{Result, VkResultExt};

/// One descriptor as an update template reads it: a buffer's or an image's, with no padding.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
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

impl Descriptor {
    /// One that is a single handle: a buffer view's, or an acceleration structure's.
    pub(crate) fn of_handle(handle: impl Handle) -> Self {
        Self([handle.as_raw(), 0, 0])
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
    pub(crate) pools: DescriptorPools,
}

impl SetLayout {
    /// `samplers` holds the immutable sampler of each entry that has a YCbCr conversion.
    pub(super) fn new(
        source: &Arc<PoolSource>,
        shape: SetShape,
        samplers: &[Option<vk::Sampler>],
        index: usize,
    ) -> Result<Self> {
        let device = &source.device;
        // SAFETY: the plan kept the shape within the device's limits and capabilities.
        let create = |info: &vk::DescriptorSetLayoutCreateInfo<'_>| unsafe {
            device.create_descriptor_set_layout(info, None)
        };
        let raw = with_info(&shape, samplers, create).or_fail("vkCreateDescriptorSetLayout")?;

        let pools = DescriptorPools::new(source, raw, &shape);
        let template = vk::DescriptorUpdateTemplate::null();
        let mut layout = Self { raw, shape, index, template, pools };
        let kind = layout.shape.kind;
        if !(kind.is_table() || kind == GroupKind::Pushed || layout.is_empty()) {
            let info = vk::DescriptorUpdateTemplateCreateInfo::default().descriptor_set_layout(raw);
            layout.template = layout.create_template(device, info).inspect_err(|_| {
                // SAFETY: nothing else has seen the layout.
                unsafe { layout.destroy(device) }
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
        device: &ash::Device,
        info: vk::DescriptorUpdateTemplateCreateInfo<'_>,
    ) -> Result<vk::DescriptorUpdateTemplate> {
        let stride = size_of::<Descriptor>();
        let mut offset = 0;
        let entries: Vec<_> = (self.shape.numbered())
            .map(|(number, entry)| {
                let start = offset;
                offset += entry.count as usize * stride;
                vk::DescriptorUpdateTemplateEntry::default()
                    .dst_binding(number)
                    .descriptor_count(entry.count)
                    .descriptor_type(entry.ty)
                    .offset(start)
                    .stride(stride)
            })
            .collect();
        let info = info.descriptor_update_entries(&entries);
        // SAFETY: the entries mirror this layout's bindings.
        unsafe { device.create_descriptor_update_template(&info, None) }
            .or_fail("vkCreateDescriptorUpdateTemplate")
    }

    /// # Safety
    /// `set` is from this layout's pools and not in use. `descriptors` holds a live resource of the
    /// right type for each array element of each binding.
    #[inline]
    pub(crate) unsafe fn write(
        &self,
        device: &ash::Device,
        set: vk::DescriptorSet,
        descriptors: &[Descriptor],
    ) {
        let data = descriptors.as_ptr().cast();
        // SAFETY: by the caller's promise.
        unsafe { device.update_descriptor_set_with_template(set, self.template, data) }
    }

    /// # Safety
    /// Neither the layout nor any of its sets is used again.
    pub(crate) unsafe fn destroy(&self, device: &ash::Device) {
        // SAFETY: by the caller's promise. Destroying a null template does nothing.
        unsafe {
            self.pools.destroy();
            device.destroy_descriptor_update_template(self.template, None);
            device.destroy_descriptor_set_layout(self.raw, None);
        }
    }
}

/// Whether `device` can make a layout of this shape. Its limits alone do not say so of a large one.
pub(super) fn is_supported(
    device: &ash::Device,
    shape: &SetShape,
    samplers: &[Option<vk::Sampler>],
) -> bool {
    let mut support = vk::DescriptorSetLayoutSupport::default();
    // SAFETY: the plan kept the shape within the device's capabilities.
    with_info(shape, samplers, |info| unsafe {
        device.get_descriptor_set_layout_support(info, &mut support)
    });
    support.supported == vk::TRUE
}

fn with_info<R>(
    shape: &SetShape,
    samplers: &[Option<vk::Sampler>],
    call: impl FnOnce(&vk::DescriptorSetLayoutCreateInfo<'_>) -> R,
) -> R {
    let bindings: Vec<_> = std::iter::zip(shape.numbered(), samplers)
        .map(|((number, entry), sampler)| {
            let binding = vk::DescriptorSetLayoutBinding::default()
                .binding(number)
                .descriptor_type(entry.ty)
                .descriptor_count(entry.count)
                .stage_flags(entry.stages);
            match sampler {
                Some(_) => binding.immutable_samplers(sampler.as_slice()),
                None => binding,
            }
        })
        .collect();
    use vk::DescriptorBindingFlags as Flags;
    let flags_of = |entry: &SetEntry| match (shape.kind.is_table(), entry.is_partially_bound) {
        (true, _) => {
            Flags::UPDATE_AFTER_BIND | Flags::UPDATE_UNUSED_WHILE_PENDING | Flags::PARTIALLY_BOUND
        }
        (false, true) => Flags::PARTIALLY_BOUND,
        (false, false) => Flags::empty(),
    };
    let flags: Vec<_> = shape.entries.iter().map(flags_of).collect();
    let mut flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
    let mut info =
        vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings).push_next(&mut flags);
    if shape.kind.is_table() {
        info = info.flags(vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL);
    } else if shape.kind == GroupKind::Pushed {
        info = info.flags(vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR_KHR);
    }
    call(&info)
}
