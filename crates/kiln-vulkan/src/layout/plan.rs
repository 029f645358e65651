//! From a program's bindings to the shape of each group. No Vulkan call is made here.

use ash::vk::{self, DescriptorType as Type};

use crate::capability::Capability;
use crate::desc::{Binding, BindingCount, BindingKind, ShaderStages, Slot, YcbcrConversion};
use crate::error::LayoutError;
use crate::limits::{MAX_BINDINGS, MAX_GROUPS};
use crate::physical::Capabilities;
use crate::raw::ToVk;

/// The number of dynamic uniform buffers that every Vulkan device allows a layout.
pub(crate) const MAX_DYNAMIC_UNIFORMS: usize = 8;

/// How a group's descriptors reach the GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum GroupKind {
    /// Per draw, with push descriptors.
    Pushed,
    /// Per draw, in a set from the recorder's pools. Uniform buffers have dynamic offsets, so
    /// draws that differ only in their uniforms share one.
    Pooled,
    /// From a [`BindSet`](crate::BindSet). Also a group with nothing in it.
    Set,
    TextureTable,
    BufferTable,
}

impl GroupKind {
    pub(crate) fn is_table(self) -> bool {
        matches!(self, Self::TextureTable | Self::BufferTable)
    }
}

/// One binding, reduced to what Vulkan's set layout holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SetEntry {
    pub(crate) binding: u32,
    pub(crate) ty: Type,
    pub(crate) count: u32,
    pub(crate) stages: vk::ShaderStageFlags,
    pub(crate) ycbcr: Option<YcbcrConversion>,
    /// Whether only the elements that a shader really reaches need suit the way it uses them.
    pub(crate) is_partially_bound: bool,
}

/// Groups with equal shapes share one set layout.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SetShape {
    pub(crate) kind: GroupKind,
    pub(crate) entries: Vec<SetEntry>,
}

impl SetShape {
    /// The one shape that every program's table of this kind has.
    pub(crate) fn table(kind: GroupKind, capabilities: &Capabilities) -> Self {
        // The limits cover a whole pipeline layout, so the other groups need some room.
        const ROOM: u32 = 256;
        let limits = &capabilities.properties().vulkan12;
        let (textures, buffers) = capabilities.features.options.bindless_capacity();
        let share = limits.max_per_stage_update_after_bind_resources / 2;
        let fit = |wanted: u32, per_stage: u32, per_layout: u32| {
            wanted.min(per_stage.min(per_layout).min(share).saturating_sub(ROOM)).max(1)
        };
        let arrays = if kind == GroupKind::TextureTable {
            let images = fit(
                textures,
                limits.max_per_stage_descriptor_update_after_bind_sampled_images,
                limits.max_descriptor_set_update_after_bind_sampled_images,
            );
            vec![(Type::SAMPLED_IMAGE, images), (Type::SAMPLER, ROOM)]
        } else {
            let buffers = fit(
                buffers,
                limits.max_per_stage_descriptor_update_after_bind_storage_buffers,
                limits.max_descriptor_set_update_after_bind_storage_buffers,
            );
            vec![(Type::STORAGE_BUFFER, buffers)]
        };
        let stages = ShaderStages::all().to_vk();
        let entry = |(binding, (ty, count))| SetEntry {
            binding,
            ty,
            count,
            stages,
            ycbcr: None,
            is_partially_bound: true,
        };
        Self { kind, entries: (0..).zip(arrays).map(entry).collect() }
    }
}

pub(crate) fn slot_of(binding: &Binding) -> Slot {
    Slot::new(binding.group, binding.binding)
}

pub(crate) fn length_of(binding: &Binding) -> u32 {
    match binding.count {
        BindingCount::One => 1,
        BindingCount::Array(length) => length,
        BindingCount::Unsized => 0,
    }
}

pub(super) fn unknown_kind(binding: &Binding) -> LayoutError {
    LayoutError::UnknownKind { name: binding.name().into(), slot: slot_of(binding) }
}

fn descriptor_type(kind: BindingKind) -> Option<Type> {
    Some(match kind {
        BindingKind::UniformBuffer => Type::UNIFORM_BUFFER,
        BindingKind::StorageBuffer { .. } => Type::STORAGE_BUFFER,
        BindingKind::Texture { .. } => Type::SAMPLED_IMAGE,
        BindingKind::CombinedTexture { .. } => Type::COMBINED_IMAGE_SAMPLER,
        BindingKind::StorageImage { .. } => Type::STORAGE_IMAGE,
        BindingKind::Sampler { .. } => Type::SAMPLER,
        _ => return None,
    })
}

/// The shape of each group up to the last that `bindings`, sorted by slot, uses.
pub(crate) fn plan(
    bindings: &[Binding],
    ycbcr: &[(Slot, YcbcrConversion)],
    capabilities: &Capabilities,
) -> Result<Vec<SetShape>, LayoutError> {
    let out_of_range =
        |b: &&Binding| b.group as usize >= MAX_GROUPS || b.binding as usize >= MAX_BINDINGS;
    if let Some(binding) = bindings.iter().find(out_of_range) {
        return Err(LayoutError::OutOfRange {
            name: binding.name().into(),
            slot: slot_of(binding),
        });
    }
    // Showing every binding to every stage lets more programs share a layout, and so a bound set.
    let shows_all = check_limits(bindings, capabilities.limits())?;

    let groups = bindings.last().map_or(0, |last| last.group + 1);
    let shape = |group| {
        let members: Vec<_> = bindings.iter().filter(|b| b.group == group).collect();
        if members.iter().any(|b| b.count == BindingCount::Unsized) {
            return Ok(SetShape::table(table_kind(&members)?, capabilities));
        }
        let entries = members.iter().map(|binding| entry(binding, ycbcr, shows_all, capabilities));
        let mut entries = entries.collect::<Result<Vec<_>, _>>()?;
        let kind = if group == 0 { per_draw_kind(&entries, capabilities) } else { GroupKind::Set };
        if kind == GroupKind::Pooled {
            let uniforms =
                entries.iter_mut().filter(|e| e.ty == Type::UNIFORM_BUFFER && e.count == 1);
            uniforms.take(MAX_DYNAMIC_UNIFORMS).for_each(|e| e.ty = Type::UNIFORM_BUFFER_DYNAMIC);
        }
        Ok(SetShape { kind, entries })
    };
    (0..groups).map(shape).collect()
}

fn entry(
    binding: &Binding,
    ycbcr: &[(Slot, YcbcrConversion)],
    shows_all: bool,
    capabilities: &Capabilities,
) -> Result<SetEntry, LayoutError> {
    let slot = slot_of(binding);
    let entry = SetEntry {
        binding: binding.binding,
        ty: descriptor_type(binding.kind).ok_or_else(|| unknown_kind(binding))?,
        count: length_of(binding),
        stages: if shows_all { ShaderStages::all() } else { binding.stages }.to_vk(),
        ycbcr: ycbcr.iter().find(|(at, _)| *at == slot).map(|&(_, conversion)| conversion),
        is_partially_bound: !binding.other_kinds.is_empty()
            && capabilities.features.vulkan12.descriptor_binding_partially_bound == vk::TRUE,
    };
    if entry.ycbcr.is_some() && (entry.ty != Type::COMBINED_IMAGE_SAMPLER || entry.count != 1) {
        return Err(LayoutError::NotCombined { slot });
    }
    Ok(entry)
}

fn per_draw_kind(entries: &[SetEntry], capabilities: &Capabilities) -> GroupKind {
    let descriptors: u32 = entries.iter().map(|entry| entry.count).sum();
    let can_push = capabilities.has(Capability::PushDescriptors)
        && descriptors <= capabilities.properties().push_descriptor.max_push_descriptors
        && entries.iter().all(|entry| entry.ycbcr.is_none());
    match entries {
        [] => GroupKind::Set,
        // A new offset is cheaper than a push.
        [SetEntry { ty: Type::UNIFORM_BUFFER, count: 1, .. }] => GroupKind::Pooled,
        _ if can_push => GroupKind::Pushed,
        _ => GroupKind::Pooled,
    }
}

fn table_kind(members: &[&Binding]) -> Result<GroupKind, LayoutError> {
    let kind_of = |binding: &Binding| match (binding.binding, descriptor_type(binding.kind)?) {
        _ if binding.group == 0 || binding.count != BindingCount::Unsized => None,
        (0, Type::SAMPLED_IMAGE) | (1, Type::SAMPLER) => Some(GroupKind::TextureTable),
        (0, Type::STORAGE_BUFFER) => Some(GroupKind::BufferTable),
        _ => None,
    };
    let first = kind_of(members[0]);
    let misfit = members.iter().find(|binding| kind_of(binding) != first).unwrap_or(&members[0]);
    first
        .filter(|_| kind_of(misfit) == first)
        .ok_or_else(|| LayoutError::NotATable { name: misfit.name().into(), slot: slot_of(misfit) })
}

/// Returns whether the limits would hold even if every stage saw every binding.
fn check_limits(
    bindings: &[Binding],
    limits: &vk::PhysicalDeviceLimits,
) -> Result<bool, LayoutError> {
    const COMBINED: Type = Type::COMBINED_IMAGE_SAMPLER;
    let resources = [Type::UNIFORM_BUFFER, Type::STORAGE_BUFFER, Type::SAMPLED_IMAGE, COMBINED];
    let rules: [(_, &[Type], _, _); 6] = [
        (
            "uniform buffers",
            &[Type::UNIFORM_BUFFER],
            limits.max_per_stage_descriptor_uniform_buffers,
            limits.max_descriptor_set_uniform_buffers,
        ),
        (
            "storage buffers",
            &[Type::STORAGE_BUFFER],
            limits.max_per_stage_descriptor_storage_buffers,
            limits.max_descriptor_set_storage_buffers,
        ),
        (
            "textures",
            &[Type::SAMPLED_IMAGE, COMBINED],
            limits.max_per_stage_descriptor_sampled_images,
            limits.max_descriptor_set_sampled_images,
        ),
        (
            "samplers",
            &[Type::SAMPLER, COMBINED],
            limits.max_per_stage_descriptor_samplers,
            limits.max_descriptor_set_samplers,
        ),
        (
            "storage images",
            &[Type::STORAGE_IMAGE],
            limits.max_per_stage_descriptor_storage_images,
            limits.max_descriptor_set_storage_images,
        ),
        (
            "resources",
            &[&resources[..], &[Type::STORAGE_IMAGE]].concat(),
            limits.max_per_stage_resources,
            u32::MAX,
        ),
    ];

    let mut fits_every_stage = true;
    for (resources, types, per_stage, per_layout) in rules {
        let count = |stages: ShaderStages| -> u64 {
            let counted = |b: &&Binding| {
                b.stages.intersects(stages)
                    && descriptor_type(b.kind).is_some_and(|ty| types.contains(&ty))
            };
            bindings.iter().filter(counted).map(|binding| u64::from(length_of(binding))).sum()
        };
        let total = count(ShaderStages::all());
        let busiest = ShaderStages::all().stages().map(|stage| count(stage.into())).max();
        for (count, limit) in [(busiest.unwrap_or(0), per_stage), (total, per_layout)] {
            if count > u64::from(limit) {
                return Err(LayoutError::TooMany { resources, count, limit });
            }
        }
        fits_every_stage &= total <= u64::from(per_stage);
    }
    Ok(fits_every_stage)
}
