//! The arrays of the bindless tables, and the groups that a program finds them in.
//!
//! A GPU has three table sets, whose layouts every program shares. A shader may declare an unsized
//! array anywhere, but a set cannot hold both a table and what changes at each draw. So an array
//! that is not where its set has it is *relocated*: to its own binding, in a group that the
//! program leaves free.

use ash::vk::{self, DescriptorType as Type};

use crate::capability::Capability;
use crate::desc::{Binding, BindingCount, BindingKind};
use crate::physical::Capabilities;

/// One of the descriptor sets that hold tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TableSet {
    Textures,
    Images,
    Buffers,
}

/// What shaders index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TableArray {
    Textures,
    Samplers,
    Combined,
    StorageImages,
    Buffers,
}

/// The limits cover a whole pipeline layout, so its other groups need some room.
const ROOM: u32 = 256;

impl TableSet {
    /// In the order of their bindings.
    pub(super) fn arrays(self) -> &'static [TableArray] {
        match self {
            Self::Textures => &[TableArray::Textures, TableArray::Samplers],
            Self::Images => &[TableArray::Combined, TableArray::StorageImages],
            Self::Buffers => &[TableArray::Buffers],
        }
    }
}

impl TableArray {
    pub(crate) const ALL: [Self; 5] =
        [Self::Textures, Self::Samplers, Self::Combined, Self::StorageImages, Self::Buffers];

    /// The array that `binding` declares, if it is unsized and there is one of its kind.
    pub(super) fn of(binding: &Binding) -> Option<Self> {
        match binding.kind {
            _ if binding.count != BindingCount::Unsized => None,
            BindingKind::Texture { .. } => Some(Self::Textures),
            BindingKind::Sampler { .. } => Some(Self::Samplers),
            BindingKind::CombinedTexture { .. } => Some(Self::Combined),
            BindingKind::StorageImage { .. } => Some(Self::StorageImages),
            BindingKind::StorageBuffer { .. } => Some(Self::Buffers),
            _ => None,
        }
    }

    pub(crate) fn set(self) -> TableSet {
        match self {
            Self::Textures | Self::Samplers => TableSet::Textures,
            Self::Combined | Self::StorageImages => TableSet::Images,
            Self::Buffers => TableSet::Buffers,
        }
    }

    pub(crate) fn binding(self) -> u32 {
        matches!(self, Self::Samplers | Self::StorageImages).into()
    }

    pub(crate) fn descriptor_type(self) -> vk::DescriptorType {
        match self {
            Self::Textures => Type::SAMPLED_IMAGE,
            Self::Samplers => Type::SAMPLER,
            Self::Combined => Type::COMBINED_IMAGE_SAMPLER,
            Self::StorageImages => Type::STORAGE_IMAGE,
            Self::Buffers => Type::STORAGE_BUFFER,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Textures => "textures",
            Self::Samplers => "samplers",
            Self::Combined => "combined textures",
            Self::StorageImages => "storage images",
            Self::Buffers => "buffers",
        }
    }

    pub(crate) fn capability(self) -> Capability {
        match self {
            Self::StorageImages => Capability::BindlessStorageImages,
            _ => Capability::Bindless,
        }
    }

    /// Its length, such that one program can use all five within the device's limits.
    pub(super) fn capacity(self, capabilities: &Capabilities) -> u32 {
        let limits = &capabilities.properties().vulkan12;
        let (textures, buffers) = capabilities.features.options.bindless_capacity();
        let resources = limits.max_per_stage_update_after_bind_resources;
        let sampled = (limits.max_per_stage_descriptor_update_after_bind_sampled_images)
            .min(limits.max_descriptor_set_update_after_bind_sampled_images);
        let taken = |array: Self| array.capacity(capabilities);
        let spare_resources =
            || resources.saturating_sub(taken(Self::Textures) + taken(Self::Buffers)) / 2;
        let (wanted, allowed) = match self {
            Self::Samplers => return ROOM,
            Self::Textures => (textures, sampled.min(resources / 2)),
            Self::Buffers => (
                buffers,
                (limits.max_per_stage_descriptor_update_after_bind_storage_buffers)
                    .min(limits.max_descriptor_set_update_after_bind_storage_buffers)
                    .min(resources / 2),
            ),
            Self::Combined => (
                textures,
                (limits.max_per_stage_descriptor_update_after_bind_samplers)
                    .min(limits.max_descriptor_set_update_after_bind_samplers)
                    .saturating_sub(taken(Self::Samplers))
                    .min(sampled.saturating_sub(taken(Self::Textures)))
                    .min(spare_resources()),
            ),
            Self::StorageImages => (
                textures,
                (limits.max_per_stage_descriptor_update_after_bind_storage_images)
                    .min(limits.max_descriptor_set_update_after_bind_storage_images)
                    .min(spare_resources()),
            ),
        };
        wanted.min(allowed.saturating_sub(ROOM)).max(1)
    }
}

/// Which table set each group holds. `bindings` are sorted by slot.
pub(super) fn place_tables(bindings: &[Binding]) -> Vec<Option<TableSet>> {
    let members = |group: usize| bindings.iter().filter(move |it| it.group as usize == group);
    let in_place = |binding: &Binding| {
        TableArray::of(binding).filter(|it| it.binding() == binding.binding).map(TableArray::set)
    };
    let declared = |group| {
        let set = in_place(members(group).next()?)?;
        members(group).all(|binding| in_place(binding) == Some(set)).then_some(set)
    };
    let count = bindings.last().map_or(0, |last| last.group as usize + 1);
    let mut tables: Vec<_> = (0..count).map(declared).collect();
    let is_needed = |group| members(group).any(|binding| TableArray::of(binding).is_none());
    for set in bindings.iter().filter_map(TableArray::of).map(TableArray::set) {
        if !tables.contains(&Some(set)) {
            match (0..tables.len()).find(|&group| tables[group].is_none() && !is_needed(group)) {
                Some(free) => tables[free] = Some(set),
                None => tables.push(Some(set)),
            }
        }
    }
    while tables.last() == Some(&None) && !is_needed(tables.len() - 1) {
        tables.pop();
    }
    tables
}

/// The group and number that `binding` has in a layout with these `tables`.
pub(super) fn place_of(binding: &Binding, tables: &[Option<TableSet>]) -> (u32, u32) {
    let Some(array) = TableArray::of(binding) else { return (binding.group, binding.binding) };
    let is_there = |group: &u32| tables.get(*group as usize) == Some(&Some(array.set()));
    let group = [binding.group].into_iter().chain(0..tables.len() as u32).find(is_there);
    group.map_or((binding.group, binding.binding), |group| (group, array.binding()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::desc::ShaderStages;

    const SAMPLER: BindingKind = BindingKind::Sampler { comparison: false };
    const BUFFER: BindingKind = BindingKind::StorageBuffer { writable: false };

    fn one(group: u32, binding: u32) -> Binding {
        Binding::new(group, binding, BindingKind::UniformBuffer, ShaderStages::COMPUTE)
    }

    fn array(group: u32, binding: u32, kind: BindingKind) -> Binding {
        Binding::new(group, binding, kind, ShaderStages::COMPUTE).count(BindingCount::Unsized)
    }

    fn places(bindings: &[Binding]) -> Vec<(u32, u32)> {
        bindings.iter().map(|binding| place_of(binding, &place_tables(bindings))).collect()
    }

    #[test]
    fn an_array_that_has_its_group_to_itself_stays() {
        let bindings = [array(1, 1, SAMPLER), array(2, 0, BUFFER), array(3, 0, BUFFER)];
        assert_eq!(places(&bindings), [(1, 1), (2, 0), (3, 0)]);
    }

    #[test]
    fn other_arrays_take_the_groups_that_are_free() {
        let bindings = [one(0, 0), array(0, 1, BUFFER), array(0, 2, SAMPLER), one(2, 0)];
        assert_eq!(places(&bindings), [(0, 0), (1, 0), (3, 1), (2, 0)]);
        let alone = [array(3, 7, BUFFER), array(3, 8, BUFFER)];
        assert_eq!(place_tables(&alone), [Some(TableSet::Buffers)]);
    }
}
