//! From a program's bindings to the shape of each group. No Vulkan call is made here.

use ash::vk::{self, DescriptorType as Type};

use super::device_limits::check_limits;
use super::need::{descriptor_type, length_of, slot_of, unknown_kind};
use super::table::{TableArray, TableSet, place_of, place_tables};
use crate::capability::Capability;
use crate::desc::{Binding, BindingCount, BindingKind, Slot, YcbcrConversion};
use crate::error::LayoutError;
use crate::limits::MAX_GROUPS;
use crate::physical::Capabilities;
use crate::raw::ToVk;

/// The number of dynamic uniform buffers that every Vulkan device allows a layout.
pub(crate) const MAX_DYNAMIC_UNIFORMS: usize = 8;

/// Drivers keep a record for every number up to a group's highest, and some count in 16 bits.
const FIRST_RENUMBERED: u32 = 1 << 15;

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
    Table(TableSet),
}

impl GroupKind {
    pub(crate) fn is_table(self) -> bool {
        matches!(self, Self::Table(_))
    }

    pub(crate) fn table(self) -> Option<TableSet> {
        if let Self::Table(set) = self { Some(set) } else { None }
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
    /// Each entry with the number that Vulkan knows it by. Very high ones follow the last that is not.
    pub(super) fn numbered(&self) -> impl Iterator<Item = (u32, &SetEntry)> {
        self.entries.iter().scan(0, |next, entry| {
            let number = if entry.binding < FIRST_RENUMBERED { entry.binding } else { *next };
            *next = number + 1;
            Some((number, entry))
        })
    }

    /// The one shape that this set has in every program.
    pub(super) fn table(set: TableSet, capabilities: &Capabilities) -> Self {
        let arrays = set.arrays().iter().filter(|array| capabilities.has(array.capability()));
        let entry = |array: &TableArray| SetEntry {
            binding: array.binding(),
            ty: array.descriptor_type(),
            count: array.capacity(capabilities),
            stages: vk::ShaderStageFlags::ALL,
            ycbcr: None,
            is_partially_bound: true,
        };
        Self { kind: GroupKind::Table(set), entries: arrays.map(entry).collect() }
    }
}

/// The shape and members of each group up to the last that `bindings`, sorted by slot, need.
pub(super) fn plan<'a>(
    bindings: &'a [Binding],
    ycbcr: &[(Slot, YcbcrConversion)],
    capabilities: &Capabilities,
) -> Result<Vec<(SetShape, Vec<&'a Binding>)>, LayoutError> {
    for binding in bindings {
        let (name, slot) = (binding.name(), slot_of(binding));
        if binding.group as usize >= MAX_GROUPS {
            return Err(LayoutError::OutOfRange { name: name.into(), slot });
        } else if binding.count == BindingCount::Unsized && TableArray::of(binding).is_none() {
            return Err(LayoutError::NotATable { name: name.into(), slot });
        } else if binding.count == BindingCount::Unsized && ycbcr.iter().any(|it| it.0 == slot) {
            return Err(LayoutError::NotCombined { slot });
        }
    }
    let tables = place_tables(bindings);
    // Showing every binding to every stage lets more programs share a layout, and so a bound set.
    let shows_all = check_limits(bindings, tables.len(), capabilities)?;

    let shape = |(group, table): (u32, &Option<TableSet>)| {
        let members: Vec<_> = bindings.iter().filter(|b| place_of(b, &tables).0 == group).collect();
        if let Some(set) = *table {
            return Ok((SetShape::table(set, capabilities), members));
        }
        let entries = members.iter().map(|binding| entry(binding, ycbcr, shows_all, capabilities));
        let mut entries = entries.collect::<Result<Vec<_>, _>>()?;
        let kind = if group == 0 { per_draw_kind(&entries, capabilities) } else { GroupKind::Set };
        if kind == GroupKind::Pooled {
            let uniforms =
                entries.iter_mut().filter(|e| e.ty == Type::UNIFORM_BUFFER && e.count == 1);
            uniforms.take(MAX_DYNAMIC_UNIFORMS).for_each(|e| e.ty = Type::UNIFORM_BUFFER_DYNAMIC);
        }
        Ok((SetShape { kind, entries }, members))
    };
    (0..).zip(&tables).map(shape).collect()
}

/// The declared and the real group and number of each of `bindings` that `shapes` have elsewhere.
pub(super) fn moves(bindings: &[Binding], shapes: &[&SetShape]) -> Vec<[(u32, u32); 2]> {
    let tables: Vec<_> = shapes.iter().map(|shape| shape.kind.table()).collect();
    let moved = |binding: &Binding| {
        let (group, declared) = place_of(binding, &tables);
        let (number, _) =
            shapes.get(group as usize)?.numbered().find(|it| it.1.binding == declared)?;
        Some([(binding.group, binding.binding), (group, number)]).filter(|[from, to]| from != to)
    };
    bindings.iter().filter_map(moved).collect()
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
        stages: match binding.kind {
            BindingKind::InputAttachment { .. } => vk::ShaderStageFlags::FRAGMENT,
            _ if shows_all => vk::ShaderStageFlags::ALL,
            _ => binding.stages.to_vk(),
        },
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
