//! Every layout of a device, shared wherever two are equal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ahash::AHashMap;
use ash::vk;

use super::descriptor_pools::PoolSource;
use super::need::DescriptorNeed;
use super::pipeline_layout::{GroupLayout, Handles, PipelineLayout};
use super::plan::{GroupKind, SetShape, plan};
use super::set_layout::{SetLayout, is_supported};
use super::ycbcr::YcbcrSampler;
use crate::capability::Capability;
use crate::collections::Trim;
use crate::desc::{Binding, BindingCount, Slot, YcbcrConversion};
use crate::error::{LayoutError, Result};
use crate::physical::Capabilities;
use crate::shader::lock::{Mutex, Rank};

/// It keeps what it makes, so addresses are stable for the device's life.
pub(crate) struct Layouts {
    made: Mutex<Made>,
    has_writable_table: AtomicBool,
    ycbcr_features: vk::FormatFeatureFlags,
    capabilities: Capabilities,
    source: Arc<PoolSource>,
}

type LayoutKey = (Vec<Binding>, Vec<(Slot, YcbcrConversion)>);

#[derive(Default)]
struct Made {
    ycbcr: AHashMap<YcbcrConversion, YcbcrSampler>,
    /// By the shape that was asked for. A table may have had to be smaller.
    sets: AHashMap<SetShape, Arc<SetLayout>>,
    groups: AHashMap<(usize, Vec<DescriptorNeed>), Arc<GroupLayout>>,
    handles: AHashMap<Vec<vk::DescriptorSetLayout>, Handles>,
    pipelines: AHashMap<LayoutKey, Arc<PipelineLayout>>,
}

impl Layouts {
    /// `ycbcr_features` are those of the YCbCr format.
    pub(crate) fn new(
        device: &ash::Device,
        capabilities: &Capabilities,
        ycbcr_features: vk::FormatFeatureFlags,
    ) -> Self {
        Self {
            made: Mutex::new(Rank::SetLayouts, Made::default()),
            has_writable_table: false.into(),
            ycbcr_features,
            capabilities: capabilities.clone(),
            source: Arc::new(PoolSource { device: device.clone(), idle_sets: 0.into() }),
        }
    }

    /// The layout for a program's `bindings`, with the conversions of its YCbCr textures.
    pub(crate) fn pipeline_layout(
        &self,
        bindings: &[Binding],
        ycbcr: &[(Slot, YcbcrConversion)],
    ) -> Result<Arc<PipelineLayout>> {
        let mut bindings = bindings.to_vec();
        bindings.sort_by_key(|binding| (binding.group, binding.binding));
        let key = (bindings, ycbcr.to_vec());
        let made = &mut *self.made.lock();
        if let Some(layout) = made.pipelines.get(&key) {
            return Ok(Arc::clone(layout));
        }
        let bindings = key.0.clone();
        if bindings.iter().any(|binding| binding.count == BindingCount::Unsized) {
            self.capabilities.require(&[Capability::Bindless])?;
        }
        let mut groups = Vec::new();
        for (group, shape) in (0..).zip(plan(&bindings, ycbcr, &self.capabilities)?) {
            let set = self.set_layout(made, shape)?;
            groups.push(self.group_layout(
                made,
                set,
                bindings.iter().filter(|b| b.group == group),
            )?);
        }
        let needed = groups.iter().rfold(0, |bits, it| bits << 1 | u8::from(!it.needs.is_empty()));
        let layout =
            PipelineLayout { handles: self.handles(made, &groups)?, groups, needed, bindings };
        Ok(Arc::clone(made.pipelines.entry(key).or_insert(layout.into())))
    }

    pub(crate) fn table_layout(&self, kind: GroupKind) -> Result<Arc<SetLayout>> {
        self.capabilities.require(&[Capability::Bindless])?;
        self.set_layout(&mut self.made.lock(), SetShape::table(kind, &self.capabilities))
    }

    pub(crate) fn ycbcr_sampler(&self, conversion: YcbcrConversion) -> Result<YcbcrSampler> {
        self.ycbcr_sampler_in(&mut self.made.lock(), conversion)
    }

    /// Whether any program so far may, in a draw, write the buffers of a table.
    pub(crate) fn has_writable_table(&self) -> bool {
        self.has_writable_table.load(Relaxed)
    }

    /// Destroys idle descriptor pools.
    pub(crate) fn trim(&self, trim: Trim) {
        self.made.lock().sets.values().for_each(|set| set.pools.trim(trim));
    }

    fn group_layout<'a>(
        &self,
        made: &mut Made,
        set: Arc<SetLayout>,
        members: impl Iterator<Item = &'a Binding>,
    ) -> Result<Arc<GroupLayout>> {
        let mut needs = Vec::new();
        for binding in members {
            let entries = set.shape.entries.iter().filter(|entry| entry.binding == binding.binding);
            for need in entries.flat_map(|entry| DescriptorNeed::all_of(binding, entry)) {
                needs.push(need?);
            }
        }
        let draws_write = |need: &DescriptorNeed| {
            need.access.writes() && need.access.stages != vk::PipelineStageFlags2::COMPUTE_SHADER
        };
        if set.shape.kind.is_table() && needs.iter().any(draws_write) {
            self.has_writable_table.store(true, Relaxed);
        }
        let group = made.groups.entry((set.index, needs.clone()));
        Ok(Arc::clone(group.or_insert_with(|| Arc::new(GroupLayout { set, needs }))))
    }

    fn set_layout(&self, made: &mut Made, wanted: SetShape) -> Result<Arc<SetLayout>> {
        if let Some(layout) = made.sets.get(&wanted) {
            return Ok(Arc::clone(layout));
        }
        let mut samplers = Vec::new();
        for entry in &wanted.entries {
            let ycbcr = entry.ycbcr.map(|conversion| self.ycbcr_sampler_in(made, conversion));
            samplers.push(ycbcr.transpose()?.map(|ycbcr| ycbcr.sampler));
        }
        let shape = self.fit(wanted.clone(), &samplers)?;
        let layout = SetLayout::new(&self.source, shape, &samplers, made.sets.len())?;
        Ok(Arc::clone(made.sets.entry(wanted).or_insert(layout.into())))
    }

    /// Halves a table until the driver supports it. Any other set that it refuses is an error.
    fn fit(&self, mut shape: SetShape, samplers: &[Option<vk::Sampler>]) -> Result<SetShape> {
        let limit = self.capabilities.properties().vulkan11.max_per_set_descriptors;
        loop {
            let count = shape.entries.iter().map(|entry| u64::from(entry.count)).sum();
            let is_small = count <= limit.into() && !shape.kind.is_table();
            if is_small || is_supported(&self.source.device, &shape, samplers) {
                return Ok(shape);
            } else if !shape.kind.is_table() || shape.entries[0].count == 1 {
                let resources = "descriptors in one group";
                return Err(LayoutError::TooMany { resources, count, limit }.into());
            }
            shape.entries[0].count /= 2;
        }
    }

    fn ycbcr_sampler_in(&self, made: &mut Made, desc: YcbcrConversion) -> Result<YcbcrSampler> {
        if let Some(&sampler) = made.ycbcr.get(&desc) {
            return Ok(sampler);
        }
        self.capabilities.require(&[Capability::Ycbcr])?;
        let sampler = YcbcrSampler::new(&self.source.device, desc, self.ycbcr_features)?;
        Ok(*made.ycbcr.entry(desc).or_insert(sampler))
    }

    fn handles(&self, made: &mut Made, groups: &[Arc<GroupLayout>]) -> Result<Handles> {
        let sets: Vec<_> = groups.iter().map(|group| group.set.raw).collect();
        if let Some(&handles) = made.handles.get(&sets) {
            return Ok(handles);
        }
        let (device, constants) = (&self.source.device, self.capabilities.push_constant_size());
        let mut handles = Handles::default();
        if let Err(error) =
            handles.create(device, constants, &sets, groups.first().map(|it| &*it.set))
        {
            // SAFETY: nothing else has seen the handles.
            unsafe { handles.destroy(device) };
            return Err(error);
        }
        Ok(*made.handles.entry(sets).or_insert(handles))
    }

    /// # Safety
    /// No layout, and no set made from one, is used again.
    pub(crate) unsafe fn destroy(&mut self) {
        let (Made { ycbcr, sets, handles, .. }, device) =
            (self.made.get_mut(), &self.source.device);
        // SAFETY: by the caller's promise; users go before what they use.
        unsafe {
            handles.values().for_each(|handles| handles.destroy(device));
            sets.values().for_each(|set| set.destroy(device));
            ycbcr.values().for_each(|sampler| sampler.destroy(device));
        }
    }
}
