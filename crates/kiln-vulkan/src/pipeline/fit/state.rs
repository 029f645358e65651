//! Whether a device supports a target, and some fixed-function state on it.

use ash::vk::{self, FormatFeatureFlags as Usage};

use super::subject::Subject;
use crate::cache::ProgramCode;
use crate::desc::{
    Format, GraphicsPipelineDesc, RenderState, ScalarKind, ShaderStages, TargetDesc, Topology,
    VertexLayout,
};
use crate::device::Device;
use crate::error::Result;
use crate::raw::ToVk;

pub(in crate::pipeline) fn target(device: &Device, target: &TargetDesc) -> Result<()> {
    let (subject, capabilities) = (Subject(target), device.capabilities());
    let (limits, properties) = (capabilities.limits(), capabilities.properties());
    subject.limit("colors.len()", target.colors.len(), limits.max_color_attachments)?;
    let samples = |format: Option<Format>, supported: vk::SampleCountFlags| {
        let place =
            format.map_or("a pass with no attachment".into(), |format| format!("{format:?}"));
        let feature = format_args!("{} samples in {place}", target.samples.count());
        subject.supports("samples", feature, supported.contains(target.samples.to_vk()))
    };

    for (index, &format) in target.colors.iter().enumerate() {
        let renders = device.format_features(format).contains(Usage::COLOR_ATTACHMENT);
        subject.supports(
            format_args!("colors[{index}]"),
            format_args!("drawing to {format:?}"),
            renders,
        )?;
        samples(
            Some(format),
            match format.scalar_kind() {
                ScalarKind::Float => limits.framebuffer_color_sample_counts,
                _ => {
                    properties.vulkan12.framebuffer_integer_color_sample_counts
                        | vk::SampleCountFlags::TYPE_1
                }
            },
        )?;
    }
    if let Some(format) = target.depth {
        let renders = device.format_features(format).contains(Usage::DEPTH_STENCIL_ATTACHMENT);
        subject.supports("depth", format_args!("drawing to {format:?}"), renders)?;
        samples(Some(format), limits.framebuffer_depth_sample_counts)?;
    } else if target.colors.is_empty() {
        samples(None, limits.framebuffer_no_attachments_sample_counts)?;
    }
    if target.stencil().is_some() {
        samples(target.depth, limits.framebuffer_stencil_sample_counts)?;
    }
    subject.feature(
        "view_mask",
        target.view_mask != 0,
        "multiview",
        capabilities.features.vulkan11.multiview,
    )?;
    let views = u32::BITS - target.view_mask.leading_zeros();
    subject.limit("the number of views", views, properties.vulkan11.max_multiview_view_count)
}

/// What can be checked of a normalised description before its target is known.
pub(in crate::pipeline) fn graphics(
    device: &Device,
    desc: &GraphicsPipelineDesc<ProgramCode>,
) -> Result<()> {
    let (subject, state, capabilities) = (Subject(&desc.name), &desc.state, device.capabilities());
    let (core, limits) = (&capabilities.features.core, capabilities.limits());
    wireframe(device, subject, state)?;
    subject.feature("depth_clamp", state.depth_clamp, "depthClamp", core.depth_clamp)?;
    subject.feature(
        "depth_bias",
        state.depth_bias.clamp() != 0.0,
        "depthBiasClamp",
        core.depth_bias_clamp,
    )?;
    subject.feature(
        "sample_shading",
        state.sample_shading,
        "sampleRateShading",
        core.sample_rate_shading,
    )?;
    subject.feature(
        "topology",
        state.topology.has_adjacency(),
        "geometryShader",
        core.geometry_shader,
    )?;
    if let Topology::Patches(points) = state.topology {
        subject.limit("the size of a patch", points, limits.max_tessellation_patch_size)?;
    }
    subject.limit(
        "vertex_buffers.len()",
        desc.vertex_buffers.len(),
        limits.max_vertex_input_bindings,
    )?;
    for (slot, layout) in desc.vertex_buffers.iter().enumerate() {
        vertex_buffer(device, subject, slot, layout)?;
    }
    portability(device, subject, desc)
}

/// The rest: `state` is the description's, normalised against `target`.
pub(in crate::pipeline) fn variant(
    device: &Device,
    desc: &GraphicsPipelineDesc<ProgramCode>,
    state: &RenderState,
    target: &TargetDesc,
) -> Result<()> {
    let (subject, features) = (Subject(&desc.name), &device.capabilities().features);
    wireframe(device, subject, state)?;
    let colors = &state.colors[..target.colors.len()];
    let differ = colors.iter().any(|color| *color != colors[0]);
    subject.feature("colors", differ, "independentBlend", features.core.independent_blend)?;
    for (index, &format) in
        target.colors.iter().enumerate().filter(|(i, _)| colors[*i].blend.is_enabled())
    {
        let blends = device.format_features(format).contains(Usage::COLOR_ATTACHMENT_BLEND);
        subject.supports(
            format_args!("colors[{index}].blend"),
            format_args!("blending in {format:?}"),
            blends,
        )?;
    }
    let in_multiview =
        |stages| target.view_mask != 0 && desc.program.shader().stages().intersects(stages);
    let v11 = &features.vulkan11;
    subject.feature(
        "target.view_mask",
        in_multiview(ShaderStages::GEOMETRY),
        "multiviewGeometryShader",
        v11.multiview_geometry_shader,
    )?;
    subject.feature(
        "target.view_mask",
        in_multiview(ShaderStages::TESSELLATION),
        "multiviewTessellationShader",
        v11.multiview_tessellation_shader,
    )
}

fn wireframe(device: &Device, subject: Subject<'_>, state: &RenderState) -> Result<()> {
    let enabled = device.capabilities().features.core.fill_mode_non_solid;
    subject.feature("wireframe", state.wireframe, "fillModeNonSolid", enabled)
}

fn vertex_buffer(
    device: &Device,
    subject: Subject<'_>,
    slot: usize,
    layout: &VertexLayout,
) -> Result<()> {
    let limits = device.capabilities().limits();
    subject.limit(
        format_args!("vertex_buffers[{slot}].stride"),
        layout.stride,
        limits.max_vertex_input_binding_stride,
    )?;
    for attribute in &layout.attributes {
        let (location, format) = (attribute.location, attribute.format);
        subject.limit(
            format_args!("the offset of attribute {location}"),
            attribute.offset,
            limits.max_vertex_input_attribute_offset,
        )?;
        let reads =
            device.format_properties(format.to_vk()).buffer_features.contains(Usage::VERTEX_BUFFER);
        subject.supports(
            format_args!("attribute {location}"),
            format_args!("the vertex format {format:?}"),
            reads,
        )?;
    }
    Ok(())
}

/// What a driver that is layered on another API, such as Metal, may leave out of Vulkan.
fn portability(
    device: &Device,
    subject: Subject<'_>,
    desc: &GraphicsPipelineDesc<ProgramCode>,
) -> Result<()> {
    let Some(subset) = device.capabilities().features.portability() else { return Ok(()) };
    let is_fan = desc.state.topology == Topology::TriangleFan;
    subject.feature("topology", is_fan, "triangleFans", subset.triangle_fans)?;
    let alignment =
        device.capabilities().properties().portability.min_vertex_input_binding_stride_alignment;
    for (slot, layout) in desc.vertex_buffers.iter().enumerate() {
        subject.supports(
            format_args!("vertex_buffers[{slot}].stride"),
            format_args!("strides that are not multiples of {alignment}"),
            layout.stride.is_multiple_of(alignment.max(1)),
        )?;
    }
    let repeats = desc.vertex_buffers.iter().any(|layout| layout.extent() > layout.stride);
    subject.feature(
        "a stride of zero",
        repeats,
        "vertexAttributeAccessBeyondStride",
        subset.vertex_attribute_access_beyond_stride,
    )
}
