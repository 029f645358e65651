//! A program's layout.

use std::fmt;
use std::sync::Arc;

use ash::vk;

use super::need::{DescriptorNeed, slot_of};
use super::plan::GroupKind;
use super::set_layout::SetLayout;
use crate::access::Access;
use crate::capability::Capability;
use crate::desc::{Binding, ShaderStages, Slot};
use crate::error::{Result, VkResultExt};
use crate::limits::MAX_GROUPS;
use crate::physical::Capabilities;
use crate::raw::ToVk;

/// Among bits for groups, the one for what a program reaches through addresses.
pub(crate) const ADDRESSES: u64 = 1 << MAX_GROUPS;

/// What one program needs of one group. Equal ones are the same object.
pub(crate) struct GroupLayout {
    pub(crate) set: Arc<SetLayout>,
    pub(crate) needs: Vec<DescriptorNeed>,
}

/// A program's groups and push constants. Its handles live as long as the device.
///
/// Every layout has the same push-constant range, so constants outlast a change of pipeline.
pub struct PipelineLayout {
    pub(crate) handles: Handles,
    pub(crate) groups: Vec<Arc<GroupLayout>>,
    /// A bit for each group that is not empty, and [`ADDRESSES`].
    pub(crate) needed: u64,
    /// How the program uses buffers through their addresses.
    pub(crate) addresses: Option<Access>,
    /// Those of `groups`, or an engine's own, for which `groups` is empty.
    pub(super) raw_groups: Vec<vk::DescriptorSetLayout>,
    /// For error messages. Programs that differ only here still share `handles` and `groups`.
    pub(super) bindings: Vec<Binding>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Handles {
    pub(crate) layout: vk::PipelineLayout,
    /// Pushes group 0 for graphics and for compute. Null unless that group is pushed.
    pub(crate) push_templates: [vk::DescriptorUpdateTemplate; 2],
}

impl PipelineLayout {
    /// The Vulkan layout.
    #[inline]
    pub fn raw(&self) -> vk::PipelineLayout {
        self.handles.layout
    }

    /// The Vulkan layout of one group.
    ///
    /// Group 0 is a push-descriptor layout where the device has
    /// [`PushDescriptors`](crate::Capability::PushDescriptors), unless it holds a lone uniform buffer.
    /// Otherwise its first eight uniform buffers that are not arrays are dynamic.
    ///
    /// An unsized array that shares its group, or has another number than its table's, is in the
    /// lowest group that the program leaves free. Bindings from 32,768 up are renumbered in order,
    /// to follow the highest below that.
    pub fn raw_group(&self, group: u32) -> Option<vk::DescriptorSetLayout> {
        self.raw_groups.get(group as usize).copied()
    }

    /// The stages to name when pushing constants, unless
    /// [`DeviceOptions::push_constants`](crate::DeviceOptions::push_constants) has named fewer.
    #[inline]
    pub fn raw_push_stages() -> vk::ShaderStageFlags {
        vk::ShaderStageFlags::ALL
    }

    /// What the shader calls `slot`.
    pub(crate) fn name_of(&self, slot: Slot) -> &str {
        self.bindings.iter().find(|b| slot_of(b) == slot.element(0)).map_or("", Binding::name)
    }
}

impl fmt::Debug for PipelineLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PipelineLayout").field("bindings", &self.bindings).finish_non_exhaustive()
    }
}

/// The stages of the one push-constant range.
pub(crate) fn push_stages(capabilities: &Capabilities) -> vk::ShaderStageFlags {
    match capabilities.push_constant_stages() {
        // Only the flag for all stages may cover some that the device lacks.
        Some(stages)
            if capabilities.has(Capability::MeshShaders)
                || !stages.intersects(ShaderStages::MESH_SHADING) =>
        {
            stages.to_vk()
        }
        _ => PipelineLayout::raw_push_stages(),
    }
}

impl Handles {
    pub(super) fn create(
        &mut self,
        device: &ash::Device,
        constants: &[vk::PushConstantRange],
        sets: &[vk::DescriptorSetLayout],
        first: Option<&SetLayout>,
    ) -> Result<()> {
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(sets)
            .push_constant_ranges(constants);
        // SAFETY: the set layouts are alive, and the plan kept them within the device's limits.
        self.layout = unsafe { device.create_pipeline_layout(&info, None) }
            .or_fail("vkCreatePipelineLayout")?;

        if let Some(pushed) = first.filter(|set| set.shape.kind == GroupKind::Pushed) {
            let points = [vk::PipelineBindPoint::GRAPHICS, vk::PipelineBindPoint::COMPUTE];
            for (template, point) in self.push_templates.iter_mut().zip(points) {
                let info = vk::DescriptorUpdateTemplateCreateInfo::default()
                    .template_type(vk::DescriptorUpdateTemplateType::PUSH_DESCRIPTORS_KHR)
                    .descriptor_set_layout(pushed.raw)
                    .pipeline_bind_point(point)
                    .pipeline_layout(self.layout);
                *template = pushed.create_template(device, info)?;
            }
        }
        Ok(())
    }

    /// # Safety
    /// No handle is used again.
    pub(super) unsafe fn destroy(self, device: &ash::Device) {
        // SAFETY: by the caller's promise. Destroying a null handle does nothing.
        unsafe {
            for template in self.push_templates {
                device.destroy_descriptor_update_template(template, None);
            }
            device.destroy_pipeline_layout(self.layout, None);
        }
    }
}
