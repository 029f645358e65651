//! Whether a device supports some fixed-function state.

use ash::vk::FormatFeatureFlags as Usage;

use super::subject::Subject;
use super::workgroup;
use crate::cache::ProgramCode;
use crate::capability::Capability;
use crate::desc::{
    Conservative, GraphicsPipelineDesc, LineWidth, RenderState, ShaderStages, TargetDesc, Topology,
    TopologyClass, VertexLayout,
};
use crate::device::Device;
use crate::error::Result;
use crate::raw::ToVk;
use crate::shader::ShaderProgram;

/// What can be checked of a normalised description before its target is known.
pub(in crate::pipeline) fn graphics(
    device: &Device,
    desc: &GraphicsPipelineDesc<ProgramCode>,
) -> Result<()> {
    let (subject, state, capabilities) = (Subject(&desc.name), &desc.state, device.capabilities());
    let (core, limits) = (&capabilities.features.core, capabilities.limits());
    rasterization(device, subject, desc.program.shader(), state)?;
    workgroup::mesh_stages(device, subject, desc.program.shader())?;
    subject.capability(device, "logic_op", state.logic_op.is_some(), Capability::LogicOps)?;
    subject.capability(
        device,
        "depth_bounds",
        state.depth_bounds.is_some(),
        Capability::DepthBounds,
    )?;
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
        format_args!("topology {:?}", state.topology),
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
    rasterization(device, subject, desc.program.shader(), state)?;
    let colors = &state.colors[..target.colors.len()];
    if let Some(index) = colors.iter().position(|color| *color != colors[0]) {
        let field = format_args!("blending or writing colors[{index}] unlike colors[0]");
        subject.feature(field, true, "independentBlend", features.core.independent_blend)?;
    }
    if colors.iter().any(|color| color.blend.is_dual_source()) {
        subject.limit(
            "the number of outputs with dual-source blending",
            desc.program.shader().fragment_outputs().last().map_or(0, |last| last.location + 1),
            device.capabilities().limits().max_fragment_dual_src_attachments,
        )?;
    }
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
    if in_multiview(ShaderStages::MESH) {
        let enabled = features.mesh_shader.multiview_mesh_shader;
        subject.feature("target.view_mask", true, "multiviewMeshShader", enabled)?;
        subject.limit(
            "the number of a mesh shader's views",
            u32::BITS - target.view_mask.leading_zeros(),
            features.properties.mesh_shader.max_mesh_multiview_view_count,
        )?;
    }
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

/// A pass can force wireframe on, so this is checked again for each variant.
fn rasterization(
    device: &Device,
    subject: Subject<'_>,
    shader: &ShaderProgram,
    state: &RenderState,
) -> Result<()> {
    let capabilities = device.capabilities();
    let enabled = capabilities.features.core.fill_mode_non_solid;
    subject.feature("wireframe", state.wireframe, "fillModeNonSolid", enabled)?;

    if state.line_width != LineWidth::ONE && state.may_draw_lines(shader.stages()) {
        subject.capability(device, "line_width", true, Capability::WideLines)?;
        let (width, [least, most]) =
            (state.line_width.pixels(), capabilities.limits().line_width_range);
        let feature = format_args!("lines of {width} pixels (supported: {least} to {most})");
        subject.supports("line_width", feature, (least..=most).contains(&width))?;
    }

    if state.conservative != Conservative::Off {
        subject.capability(device, "conservative", true, Capability::ConservativeRaster)?;
        let has = &capabilities.properties().conservative_raster;
        let shrinks = state.conservative == Conservative::Underestimate;
        subject.feature(
            "conservative Underestimate",
            shrinks,
            "primitiveUnderestimation",
            has.primitive_underestimation,
        )?;
        let is_filled =
            rasterized(shader, state.topology) == TopologyClass::Triangles && !state.wireframe;
        subject.feature(
            "conservative with points, lines or wireframe",
            !is_filled,
            "conservativePointAndLineRasterization",
            has.conservative_point_and_line_rasterization,
        )?;
    }
    Ok(())
}

/// The primitives that reach the rasteriser.
fn rasterized(shader: &ShaderProgram, topology: Topology) -> TopologyClass {
    let reflections = || shader.modules().iter().map(|module| module.reflection());
    let emitted = reflections().find_map(|it| it.output_topology);
    // Point mode in either tessellation stage overrides the other.
    let tessellated =
        reflections().filter_map(|it| it.topology).min_by_key(|&it| it != Topology::Points);
    emitted.or(tessellated).unwrap_or(topology).class()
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
    subject.feature("topology TriangleFan", is_fan, "triangleFans", subset.triangle_fans)?;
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
