//! Whether a device can bind all that a program declares.

use ash::vk::{self, DescriptorType as Type};

use super::need::{descriptor_type, length_of};
use crate::desc::{Binding, ShaderStages};
use crate::error::LayoutError;
use crate::limits::MAX_GROUPS;
use crate::physical::Capabilities;
use crate::raw::ToVk;
use crate::shader::ShaderProgram;

/// Checks that `ranges` reach the end of each stage's push constants.
pub(super) fn check_constants(
    shader: &ShaderProgram,
    ranges: &[vk::PushConstantRange],
) -> Result<(), LayoutError> {
    for module in shader.modules() {
        let (stage, needed) = (module.stage(), module.reflection().push_constant_size);
        let range = ranges.iter().find(|range| range.stage_flags.contains(stage.to_vk()));
        let given = range.map_or(0, |range| range.offset.saturating_add(range.size));
        if needed > given {
            return Err(LayoutError::ConstantsOutOfRange { stage, needed, given });
        }
    }
    Ok(())
}

/// Returns whether the limits would hold even if every stage saw every binding.
pub(super) fn check_limits(
    bindings: &[Binding],
    groups: usize,
    capabilities: &Capabilities,
) -> Result<bool, LayoutError> {
    let limits = capabilities.limits();
    let limit = limits.max_bound_descriptor_sets.min(MAX_GROUPS as u32);
    if groups > limit as usize {
        let resources = "groups, counting those that hold its bindless tables";
        return Err(LayoutError::TooMany { resources, count: groups as u64, limit });
    }

    const COMBINED: Type = Type::COMBINED_IMAGE_SAMPLER;
    const TEXTURES: &[Type] = &[Type::SAMPLED_IMAGE, COMBINED, Type::UNIFORM_TEXEL_BUFFER];
    const IMAGES: &[Type] = &[Type::STORAGE_IMAGE, Type::STORAGE_TEXEL_BUFFER];
    let others = [Type::UNIFORM_BUFFER, Type::STORAGE_BUFFER, Type::INPUT_ATTACHMENT];
    let structures = &capabilities.properties().acceleration_structure;
    let rules: [(_, &[Type], _, _); 8] = [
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
            TEXTURES,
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
            IMAGES,
            limits.max_per_stage_descriptor_storage_images,
            limits.max_descriptor_set_storage_images,
        ),
        (
            "input attachments",
            &[Type::INPUT_ATTACHMENT],
            limits.max_per_stage_descriptor_input_attachments,
            limits.max_descriptor_set_input_attachments,
        ),
        (
            "acceleration structures",
            &[Type::ACCELERATION_STRUCTURE_KHR],
            structures.max_per_stage_descriptor_acceleration_structures,
            structures.max_descriptor_set_acceleration_structures,
        ),
        (
            "resources",
            &[TEXTURES, IMAGES, &others].concat(),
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
