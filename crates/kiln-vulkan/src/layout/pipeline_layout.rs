//! Pipeline layouts, made from reflection and shared wherever they are equal.

use std::fmt;
use std::sync::Arc;

use ahash::AHashMap;
use ash::vk;
use parking_lot::Mutex;

use super::demand::Demand;
use super::plan::{GroupKind, SetShape, plan, slot_of};
use super::set_layout::SetLayout;
use super::ycbcr::YcbcrSampler;
use crate::capability::Capability;
use crate::desc::{Binding, BindingCount, ShaderStages, Slot, YcbcrConversion};
use crate::device::Device;
use crate::error::{Result, VkResultExt};
use crate::raw::ToVk;

/// What one program demands of one group. Equal ones are the same object.
pub(crate) struct GroupLayout {
    pub(crate) set: Arc<SetLayout>,
    pub(crate) demands: Vec<Demand>,
}

/// A program's groups and push constants. Its handles live as long as the device.
///
/// Every layout has the same push-constant range, so constants outlast a change of pipeline.
pub struct PipelineLayout {
    pub(crate) handles: Handles,
    pub(crate) groups: Vec<Arc<GroupLayout>>,
    /// For error messages. Programs that differ only here still share `handles` and `groups`.
    bindings: Vec<Binding>,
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
    /// [`PushDescriptors`](Capability::PushDescriptors), unless it holds a lone uniform buffer.
    /// Otherwise its first eight uniform buffers that are not arrays are dynamic.
    pub fn raw_group(&self, group: u32) -> Option<vk::DescriptorSetLayout> {
        self.groups.get(group as usize).map(|group| group.set.raw)
    }

    /// The stages to name when pushing constants.
    #[inline]
    pub fn raw_push_stages() -> vk::ShaderStageFlags {
        vk::ShaderStageFlags::ALL_GRAPHICS | vk::ShaderStageFlags::COMPUTE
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

/// Every layout that a device has made.
#[derive(Default)]
pub(crate) struct Layouts(Mutex<Interned>);

type LayoutKey = (Vec<Binding>, Vec<(Slot, YcbcrConversion)>);

#[derive(Default)]
struct Interned {
    ycbcr: AHashMap<YcbcrConversion, YcbcrSampler>,
    sets: AHashMap<SetShape, Arc<SetLayout>>,
    groups: AHashMap<(usize, Vec<Demand>), Arc<GroupLayout>>,
    handles: AHashMap<Vec<vk::DescriptorSetLayout>, Handles>,
    pipelines: AHashMap<LayoutKey, Arc<PipelineLayout>>,
}

impl Device {
    /// The layout for a program's `bindings`, with the conversions of its YCbCr textures.
    ///
    /// The device keeps it, so its address is stable for the device's life.
    pub(crate) fn pipeline_layout(
        &self,
        bindings: &[Binding],
        ycbcr: &[(Slot, YcbcrConversion)],
    ) -> Result<Arc<PipelineLayout>> {
        let mut bindings = bindings.to_vec();
        bindings.sort_by_key(|binding| (binding.group, binding.binding));
        let key = (bindings, ycbcr.to_vec());
        let mut interned = self.layouts().0.lock();
        if let Some(layout) = interned.pipelines.get(&key) {
            return Ok(Arc::clone(layout));
        }
        let layout = Arc::new(interned.pipeline_layout(self, &key.0, ycbcr)?);
        interned.pipelines.insert(key, Arc::clone(&layout));
        Ok(layout)
    }

    pub(crate) fn table_layout(&self, kind: GroupKind) -> Result<Arc<SetLayout>> {
        self.capabilities().require(&[Capability::Bindless])?;
        self.layouts().0.lock().set_layout(self, SetShape::table(kind, self.capabilities()))
    }

    pub(crate) fn ycbcr_sampler(&self, conversion: YcbcrConversion) -> Result<YcbcrSampler> {
        self.layouts().0.lock().ycbcr_sampler(self, conversion)
    }
}

impl Interned {
    fn pipeline_layout(
        &mut self,
        device: &Device,
        bindings: &[Binding],
        ycbcr: &[(Slot, YcbcrConversion)],
    ) -> Result<PipelineLayout> {
        if bindings.iter().any(|binding| binding.count == BindingCount::Unsized) {
            device.capabilities().require(&[Capability::Bindless])?;
        }
        let mut groups = Vec::new();
        for (group, shape) in (0..).zip(plan(bindings, ycbcr, device.capabilities())?) {
            let set = self.set_layout(device, shape)?;
            groups.push(self.group_layout(set, bindings.iter().filter(|b| b.group == group)));
        }
        let handles = self.handles(device, &groups)?;
        Ok(PipelineLayout { handles, groups, bindings: bindings.to_vec() })
    }

    fn group_layout<'a>(
        &mut self,
        set: Arc<SetLayout>,
        members: impl Iterator<Item = &'a Binding>,
    ) -> Arc<GroupLayout> {
        let mut demands = Vec::new();
        for binding in members {
            let entries = set.shape.entries.iter().filter(|entry| entry.binding == binding.binding);
            demands.extend(entries.flat_map(|entry| Demand::all_of(binding, entry)));
        }
        let group = self.groups.entry((set.index, demands.clone()));
        Arc::clone(group.or_insert_with(|| Arc::new(GroupLayout { set, demands })))
    }

    fn set_layout(&mut self, device: &Device, shape: SetShape) -> Result<Arc<SetLayout>> {
        if let Some(layout) = self.sets.get(&shape) {
            return Ok(Arc::clone(layout));
        }
        let mut samplers = Vec::new();
        for entry in &shape.entries {
            let ycbcr = entry.ycbcr.map(|conversion| self.ycbcr_sampler(device, conversion));
            samplers.push(ycbcr.transpose()?.map(|ycbcr| ycbcr.sampler));
        }
        let layout = Arc::new(SetLayout::new(device, shape.clone(), &samplers, self.sets.len())?);
        self.sets.insert(shape, Arc::clone(&layout));
        Ok(layout)
    }

    fn ycbcr_sampler(&mut self, device: &Device, desc: YcbcrConversion) -> Result<YcbcrSampler> {
        if let Some(&sampler) = self.ycbcr.get(&desc) {
            return Ok(sampler);
        }
        Ok(*self.ycbcr.entry(desc).or_insert(YcbcrSampler::new(device, desc)?))
    }

    fn handles(&mut self, device: &Device, groups: &[Arc<GroupLayout>]) -> Result<Handles> {
        let sets: Vec<_> = groups.iter().map(|group| group.set.raw).collect();
        if let Some(&handles) = self.handles.get(&sets) {
            return Ok(handles);
        }
        let mut handles = Handles::default();
        if let Err(error) = handles.create(device, &sets, groups.first().map(|group| &*group.set)) {
            // SAFETY: nothing else has seen the handles.
            unsafe { handles.destroy(device.raw()) };
            return Err(error);
        }
        Ok(*self.handles.entry(sets).or_insert(handles))
    }
}

impl Handles {
    fn create(
        &mut self,
        device: &Device,
        sets: &[vk::DescriptorSetLayout],
        first: Option<&SetLayout>,
    ) -> Result<()> {
        let constants = [vk::PushConstantRange::default()
            .stage_flags(ShaderStages::all().to_vk())
            .size(device.capabilities().push_constant_size())];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(sets)
            .push_constant_ranges(&constants);
        // SAFETY: the set layouts are alive, and the plan kept them within the device's limits.
        self.layout = unsafe { device.raw().create_pipeline_layout(&info, None) }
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
    unsafe fn destroy(self, device: &ash::Device) {
        // SAFETY: by the caller's promise. Destroying a null handle does nothing.
        unsafe {
            for template in self.push_templates {
                device.destroy_descriptor_update_template(template, None);
            }
            device.destroy_pipeline_layout(self.layout, None);
        }
    }
}

impl Layouts {
    /// # Safety
    /// No layout, and no set made from one, is used again.
    pub(crate) unsafe fn destroy(&mut self, device: &ash::Device) {
        let Interned { ycbcr, sets, handles, .. } = self.0.get_mut();
        // SAFETY: by the caller's promise; users go before what they use.
        unsafe {
            handles.values().for_each(|handles| handles.destroy(device));
            sets.values().for_each(|set| set.destroy(device));
            ycbcr.values().for_each(|sampler| sampler.destroy(device));
        }
    }
}
