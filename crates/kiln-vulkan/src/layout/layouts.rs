//! Every layout of a device, shared wherever two are equal.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ahash::AHashMap;
use ash::vk;

use super::code_uses::CodeUses;
use super::descriptor_pools::PoolSource;
use super::device_limits::check_constants;
use super::need::{DescriptorNeed, slot_of};
use super::pipeline_layout::{ADDRESSES, GroupLayout, Handles, PipelineLayout, push_stages};
use super::plan::{SetShape, moves, plan};
use super::set_layout::{SetLayout, is_supported};
use super::spirv;
use super::table::{TableArray, TableSet};
use super::ycbcr::YcbcrSampler;
use crate::access::Access;
use crate::capability::Capability;
use crate::collections::Trim;
use crate::desc::{Binding, Slot, YcbcrConversion};
use crate::error::{LayoutError, Result};
use crate::physical::Capabilities;
use crate::shader::lock::{Mutex, Rank};
use crate::shader::{Module, ShaderProgram};

/// It keeps what it makes, so addresses are stable for the device's life.
pub(crate) struct Layouts {
    made: Mutex<Made>,
    has_writable_table: AtomicBool,
    ycbcr_features: vk::FormatFeatureFlags,
    capabilities: Capabilities,
    source: Arc<PoolSource>,
}

type LayoutKey = (Vec<Binding>, Vec<(Slot, YcbcrConversion)>, CodeUses);
/// Set layouts, and the stages, offset and size of each push-constant range.
type HandlesKey = (Vec<vk::DescriptorSetLayout>, Vec<(vk::ShaderStageFlags, u32, u32)>);

#[derive(Default)]
struct Made {
    ycbcr: AHashMap<YcbcrConversion, YcbcrSampler>,
    /// By the shape that was asked for. A table may have had to be smaller.
    sets: AHashMap<SetShape, Arc<SetLayout>>,
    groups: AHashMap<(usize, Vec<DescriptorNeed>), Arc<GroupLayout>>,
    handles: AHashMap<HandlesKey, Handles>,
    /// The groups of each layout but an engine's.
    sets_of: AHashMap<vk::PipelineLayout, Vec<Arc<SetLayout>>>,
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

    /// The layout for `shader`, with the conversions of its YCbCr textures.
    pub(crate) fn program_layout(
        &self,
        shader: &ShaderProgram,
        ycbcr: &[(Slot, YcbcrConversion)],
    ) -> Result<Arc<PipelineLayout>> {
        check_constants(shader, &self.constants())?;
        self.layout(shader.bindings(), ycbcr, CodeUses::of(shader.modules()))
    }

    /// The layout for some `bindings` alone.
    pub(crate) fn pipeline_layout(
        &self,
        bindings: &[Binding],
        ycbcr: &[(Slot, YcbcrConversion)],
    ) -> Result<Arc<PipelineLayout>> {
        self.layout(bindings, ycbcr, CodeUses::default())
    }

    /// A layout of an engine's own `sets`, and its own push `constants` or else Kiln's.
    ///
    /// # Safety
    /// Together they are valid for a layout of this device. The sets outlive the device, and hold
    /// what `shader` declares. No recorder is given a pipeline with this layout.
    pub(crate) unsafe fn engine_layout(
        &self,
        shader: &ShaderProgram,
        sets: &[vk::DescriptorSetLayout],
        constants: Option<&[vk::PushConstantRange]>,
    ) -> Result<Arc<PipelineLayout>> {
        let (bindings, own_constants) = (shader.bindings().to_vec(), self.constants());
        if let Some(beyond) = bindings.iter().find(|it| it.group as usize >= sets.len()) {
            let (name, slot) = (beyond.name().into(), slot_of(beyond));
            return Err(LayoutError::NoSuchGroup { name, slot, groups: sets.len() as u32 }.into());
        }
        let constants = constants.unwrap_or(&own_constants);
        check_constants(shader, constants)?;
        let handles = self.handles(&mut self.made.lock(), sets, constants, None)?;
        let (groups, raw_groups) = (Vec::new(), sets.to_vec());
        let layout =
            PipelineLayout { handles, groups, needed: 0, addresses: None, raw_groups, bindings };
        Ok(layout.into())
    }

    /// The code of `module`, with each binding where `layout` has it.
    pub(crate) fn relocate<'a>(
        &self,
        layout: vk::PipelineLayout,
        module: &'a Module,
    ) -> Cow<'a, [u32]> {
        let sets = self.made.lock().sets_of.get(&layout).cloned().unwrap_or_default();
        let shapes: Vec<_> = sets.iter().map(|set| &set.shape).collect();
        let moves = moves(&module.reflection().bindings, &shapes);
        spirv::relocated(module.words(), &moves)
    }

    fn layout(
        &self,
        bindings: &[Binding],
        ycbcr: &[(Slot, YcbcrConversion)],
        uses: CodeUses,
    ) -> Result<Arc<PipelineLayout>> {
        let mut bindings = bindings.to_vec();
        bindings.sort_by_key(|binding| (binding.group, binding.binding));
        let key = (bindings, ycbcr.to_vec(), uses);
        let made = &mut *self.made.lock();
        if let Some(layout) = made.pipelines.get(&key) {
            return Ok(Arc::clone(layout));
        }
        let (bindings, addresses) = (key.0.clone(), key.2.addresses);
        for array in bindings.iter().filter_map(TableArray::of) {
            self.capabilities.require(&[array.capability()])?;
        }
        let mut groups = Vec::new();
        for (shape, members) in plan(&bindings, ycbcr, &self.capabilities)? {
            let set = self.set_layout(made, shape)?;
            groups.push(self.group_layout(made, set, &members, ycbcr, &key.2)?);
        }
        let raw_groups: Vec<_> = groups.iter().map(|group| group.set.raw).collect();
        let first = groups.first().map(|group| &*group.set);
        let handles = self.handles(made, &raw_groups, &self.constants(), first)?;
        made.sets_of.insert(handles.layout, groups.iter().map(|it| Arc::clone(&it.set)).collect());

        let mut needed =
            groups.iter().rfold(0, |all, it| all << 1 | u64::from(!it.needs.is_empty()));
        if let Some(access) = addresses {
            needed |= ADDRESSES;
            self.note_table_use(access);
        }
        let layout = PipelineLayout { handles, groups, needed, addresses, raw_groups, bindings };
        Ok(Arc::clone(made.pipelines.entry(key).or_insert(layout.into())))
    }

    fn constants(&self) -> [vk::PushConstantRange; 1] {
        let (stage_flags, size) =
            (push_stages(&self.capabilities), self.capabilities.push_constant_size());
        [vk::PushConstantRange { stage_flags, offset: 0, size }]
    }

    pub(crate) fn table_layout(&self, set: TableSet) -> Result<Arc<SetLayout>> {
        self.capabilities.require(&[Capability::Bindless])?;
        self.set_layout(&mut self.made.lock(), SetShape::table(set, &self.capabilities))
    }

    pub(crate) fn ycbcr_sampler(&self, conversion: YcbcrConversion) -> Result<YcbcrSampler> {
        self.ycbcr_sampler_in(&mut self.made.lock(), conversion)
    }

    /// Whether any program so far may, in a draw, write buffers through a table or an address.
    pub(crate) fn has_writable_table(&self) -> bool {
        self.has_writable_table.load(Relaxed)
    }

    /// Destroys idle descriptor pools.
    pub(crate) fn trim(&self, trim: Trim) {
        self.made.lock().sets.values().for_each(|set| set.pools.trim(trim));
    }

    fn note_table_use(&self, access: Access) {
        if access.writes() && access.stages != vk::PipelineStageFlags2::COMPUTE_SHADER {
            self.has_writable_table.store(true, Relaxed);
        }
    }

    fn group_layout(
        &self,
        made: &mut Made,
        set: Arc<SetLayout>,
        members: &[&Binding],
        ycbcr: &[(Slot, YcbcrConversion)],
        uses: &CodeUses,
    ) -> Result<Arc<GroupLayout>> {
        let needs_of = |&binding| {
            let conversion = ycbcr.iter().find(|it| it.0 == slot_of(binding)).map(|it| it.1);
            DescriptorNeed::all_of(binding, conversion)
        };
        let mut needs: Vec<_> = members.iter().flat_map(needs_of).collect::<Result<_, _>>()?;
        let singles: Vec<_> =
            needs.iter().filter(|it| it.table.is_none()).map(|it| it.slot).collect();
        for need in &mut needs {
            let pairs =
                uses.sampled.iter().filter(|it| it.0 == need.slot && singles.contains(&it.1));
            need.sampled = pairs.map(|(_, texture)| *texture).collect();
            if need.table == Some(TableArray::Buffers) {
                self.note_table_use(need.access);
            }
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
            }
            match shape.entries.iter_mut().rev().max_by_key(|entry| entry.count) {
                Some(largest) if shape.kind.is_table() && largest.count > 1 => largest.count /= 2,
                _ => {
                    let resources = "descriptors in one group";
                    return Err(LayoutError::TooMany { resources, count, limit }.into());
                }
            }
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

    fn handles(
        &self,
        made: &mut Made,
        sets: &[vk::DescriptorSetLayout],
        constants: &[vk::PushConstantRange],
        first: Option<&SetLayout>,
    ) -> Result<Handles> {
        let ranges = constants.iter().map(|range| (range.stage_flags, range.offset, range.size));
        let key = (sets.to_vec(), ranges.collect());
        if let Some(&handles) = made.handles.get(&key) {
            return Ok(handles);
        }
        let (device, mut handles) = (&self.source.device, Handles::default());
        if let Err(error) = handles.create(device, constants, sets, first) {
            // SAFETY: nothing else has seen the handles.
            unsafe { handles.destroy(device) };
            return Err(error);
        }
        Ok(*made.handles.entry(key).or_insert(handles))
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
