//! Dynamic state: which a device has, and the commands that set it.

use std::array;

use ash::vk::{self, DynamicState as Vk, StencilFaceFlags as Faces};

use super::convert::polygon_mode;
use crate::desc::{
    Depth, DepthBias, DynamicBlock, DynamicStates as Ours, MAX_COLOR_ATTACHMENTS, Stencil,
    StencilFace,
};
use crate::device::Device;
use crate::physical::Workaround;
use crate::raw::ToVk;

/// What Vulkan 1.3 makes dynamic, and each bit of dynamic state 3 that `device` has enabled.
pub(super) fn dynamic_states(device: &Device) -> Ours {
    let features = &device.capabilities().features;
    let (bits, properties) = (&features.dynamic_state3, &features.properties.dynamic_state3);
    let optional = [
        (Ours::TOPOLOGY_CLASS, properties.dynamic_primitive_topology_unrestricted),
        (Ours::WIREFRAME, bits.extended_dynamic_state3_polygon_mode),
        (Ours::DEPTH_CLAMP, bits.extended_dynamic_state3_depth_clamp_enable),
        (Ours::ALPHA_TO_COVERAGE, bits.extended_dynamic_state3_alpha_to_coverage_enable),
        (Ours::SAMPLE_MASK, bits.extended_dynamic_state3_sample_mask),
        (Ours::BLEND_ENABLE, bits.extended_dynamic_state3_color_blend_enable),
        (Ours::BLEND_EQUATION, bits.extended_dynamic_state3_color_blend_equation),
        (Ours::WRITE_MASK, bits.extended_dynamic_state3_color_write_mask),
    ];
    let enabled = optional.into_iter().filter(|&(_, bit)| bit == vk::TRUE);
    let mut dynamic = enabled.fold(Ours::BASELINE, |all, (state, _)| all | state);
    if device.capabilities().applies(Workaround::BakeDepthClamp) {
        dynamic -= Ours::DEPTH_CLAMP;
    }
    dynamic
}

/// What a pipeline declares that leaves `dynamic` to the command buffer.
pub(super) fn vk_dynamic_states(dynamic: Ours) -> Vec<Vk> {
    const STATES: &[(Ours, &[Vk])] = &[
        (Ours::empty(), &[Vk::VIEWPORT_WITH_COUNT, Vk::SCISSOR_WITH_COUNT, Vk::STENCIL_REFERENCE]),
        (Ours::TOPOLOGY, &[Vk::PRIMITIVE_TOPOLOGY]),
        (Ours::PRIMITIVE_RESTART, &[Vk::PRIMITIVE_RESTART_ENABLE]),
        (Ours::CULL, &[Vk::CULL_MODE]),
        (Ours::FRONT_FACE, &[Vk::FRONT_FACE]),
        (Ours::DEPTH, &[Vk::DEPTH_TEST_ENABLE, Vk::DEPTH_WRITE_ENABLE, Vk::DEPTH_COMPARE_OP]),
        (Ours::DEPTH_BIAS, &[Vk::DEPTH_BIAS_ENABLE, Vk::DEPTH_BIAS]),
        (Ours::STENCIL, &[Vk::STENCIL_TEST_ENABLE, Vk::STENCIL_OP]),
        (Ours::STENCIL, &[Vk::STENCIL_COMPARE_MASK, Vk::STENCIL_WRITE_MASK]),
        (Ours::BLEND_CONSTANT, &[Vk::BLEND_CONSTANTS]),
        (Ours::DEPTH_BOUNDS, &[Vk::DEPTH_BOUNDS]),
        (Ours::LINE_WIDTH, &[Vk::LINE_WIDTH]),
        (Ours::WIREFRAME, &[Vk::POLYGON_MODE_EXT]),
        (Ours::DEPTH_CLAMP, &[Vk::DEPTH_CLAMP_ENABLE_EXT]),
        (Ours::ALPHA_TO_COVERAGE, &[Vk::ALPHA_TO_COVERAGE_ENABLE_EXT]),
        (Ours::SAMPLE_MASK, &[Vk::SAMPLE_MASK_EXT]),
        (Ours::BLEND_ENABLE, &[Vk::COLOR_BLEND_ENABLE_EXT]),
        (Ours::BLEND_EQUATION, &[Vk::COLOR_BLEND_EQUATION_EXT]),
        (Ours::WRITE_MASK, &[Vk::COLOR_WRITE_MASK_EXT]),
    ];
    let declared = STATES.iter().filter(|(state, _)| dynamic.contains(*state));
    declared.flat_map(|(_, states)| *states).copied().collect()
}

/// Sets what differs between `previous` and `block`, apart from the stencil reference and the
/// depth bounds, which a pass may override.
///
/// # Safety
/// `commands` is recording on `device`, which can set the block's states to its values.
pub(super) unsafe fn emit(
    device: &Device,
    commands: vk::CommandBuffer,
    block: &DynamicBlock,
    previous: Option<&DynamicBlock>,
) {
    let changed = previous.map_or(block.dynamic_states(), |previous| block.changes_from(previous));
    let (state, before) = (block.state(), previous.map(DynamicBlock::state));
    let (raw, extension) = (device.raw(), &device.extensions().dynamic_state3);
    // SAFETY: by the caller's promise; `changed` is within the block's states.
    unsafe {
        if changed.contains(Ours::TOPOLOGY) {
            raw.cmd_set_primitive_topology(commands, state.topology.to_vk());
        }
        if changed.contains(Ours::PRIMITIVE_RESTART) {
            raw.cmd_set_primitive_restart_enable(commands, state.primitive_restart);
        }
        if changed.contains(Ours::CULL) {
            raw.cmd_set_cull_mode(commands, state.cull.to_vk());
        }
        if changed.contains(Ours::FRONT_FACE) {
            raw.cmd_set_front_face(commands, state.front_face.to_vk());
        }
        if changed.contains(Ours::DEPTH) {
            emit_depth(raw, commands, Change(state.depth, before.map(|before| before.depth)));
        }
        if changed.contains(Ours::DEPTH_BIAS) {
            emit_depth_bias(
                raw,
                commands,
                Change(state.depth_bias, before.map(|before| before.depth_bias)),
            );
        }
        if changed.contains(Ours::STENCIL) {
            emit_stencil(raw, commands, Change(state.stencil, before.map(|before| before.stencil)));
        }
        if changed.contains(Ours::BLEND_CONSTANT) {
            raw.cmd_set_blend_constants(commands, &state.blend_constant.rgba());
        }
        if changed.contains(Ours::LINE_WIDTH) {
            raw.cmd_set_line_width(commands, state.line_width.pixels());
        }
        if changed.contains(Ours::WIREFRAME) {
            extension.cmd_set_polygon_mode(commands, polygon_mode(state.wireframe));
        }
        if changed.contains(Ours::DEPTH_CLAMP) {
            extension.cmd_set_depth_clamp_enable(commands, state.depth_clamp);
        }
        if changed.contains(Ours::ALPHA_TO_COVERAGE) {
            extension.cmd_set_alpha_to_coverage_enable(commands, state.alpha_to_coverage);
        }
        if changed.contains(Ours::SAMPLE_MASK) {
            // Given for the most samples that any target has, so that it holds for them all.
            extension.cmd_set_sample_mask(
                commands,
                vk::SampleCountFlags::TYPE_16,
                &[state.sample_mask],
            );
        }

        // Vulkan has no command for zero attachments.
        let colors = &state.colors[..block.attachments()];
        if changed.contains(Ours::BLEND_ENABLE) && !colors.is_empty() {
            let enables = each(colors, |color| color.blend.is_enabled().into());
            extension.cmd_set_color_blend_enable(commands, 0, &enables[..colors.len()]);
        }
        if changed.contains(Ours::BLEND_EQUATION) && !colors.is_empty() {
            let equations = each(colors, |color| color.blend.to_vk());
            extension.cmd_set_color_blend_equation(commands, 0, &equations[..colors.len()]);
        }
        if changed.contains(Ours::WRITE_MASK) && !colors.is_empty() {
            let masks = each(colors, |color| color.write_mask.to_vk());
            extension.cmd_set_color_write_mask(commands, 0, &masks[..colors.len()]);
        }
    }
}

fn each<T, U: Default>(colors: &[T], convert: impl Fn(&T) -> U) -> [U; MAX_COLOR_ATTACHMENTS] {
    array::from_fn(|index| colors.get(index).map(&convert).unwrap_or_default())
}

/// A new value and the one before it, for state that takes several commands.
struct Change<T>(T, Option<T>);

impl<T: Copy> Change<T> {
    /// The new value of one part, if it differs.
    fn of<U: PartialEq>(&self, part: impl Fn(T) -> U) -> Option<U> {
        Some(part(self.0)).filter(|new| self.1.map(&part).as_ref() != Some(new))
    }
}

/// # Safety
/// As for [`emit`].
unsafe fn emit_depth(raw: &ash::Device, commands: vk::CommandBuffer, change: Change<Depth>) {
    // SAFETY: by the caller's promise.
    unsafe {
        if let Some(test) = change.of(Depth::is_enabled) {
            raw.cmd_set_depth_test_enable(commands, test);
        }
        if let Some(write) = change.of(|depth| depth.write) {
            raw.cmd_set_depth_write_enable(commands, write);
        }
        if let Some(compare) = change.of(|depth| depth.compare) {
            raw.cmd_set_depth_compare_op(commands, compare.to_vk());
        }
    }
}

/// # Safety
/// As for [`emit`].
unsafe fn emit_depth_bias(
    raw: &ash::Device,
    commands: vk::CommandBuffer,
    change: Change<DepthBias>,
) {
    // SAFETY: by the caller's promise.
    unsafe {
        if let Some(enable) = change.of(DepthBias::is_enabled) {
            raw.cmd_set_depth_bias_enable(commands, enable);
        }
        raw.cmd_set_depth_bias(commands, change.0.constant(), change.0.clamp(), change.0.slope());
    }
}

/// # Safety
/// As for [`emit`].
unsafe fn emit_stencil(raw: &ash::Device, commands: vk::CommandBuffer, change: Change<Stencil>) {
    // SAFETY: by the caller's promise.
    unsafe {
        let set_ops = |faces, StencilFace { compare, fail, depth_fail, pass }| {
            raw.cmd_set_stencil_op(
                commands,
                faces,
                fail.to_vk(),
                pass.to_vk(),
                depth_fail.to_vk(),
                compare.to_vk(),
            );
        };
        if let Some(test) = change.of(Stencil::is_enabled) {
            raw.cmd_set_stencil_test_enable(commands, test);
        }
        match (change.of(|stencil| stencil.front), change.of(|stencil| stencil.back)) {
            (Some(front), Some(back)) if front == back => set_ops(Faces::FRONT_AND_BACK, front),
            (front, back) => {
                front.into_iter().for_each(|face| set_ops(Faces::FRONT, face));
                back.into_iter().for_each(|face| set_ops(Faces::BACK, face));
            }
        }
        if let Some(mask) = change.of(|stencil| stencil.read_mask) {
            raw.cmd_set_stencil_compare_mask(commands, Faces::FRONT_AND_BACK, mask.into());
        }
        if let Some(mask) = change.of(|stencil| stencil.write_mask) {
            raw.cmd_set_stencil_write_mask(commands, Faces::FRONT_AND_BACK, mask.into());
        }
    }
}
