//! State in Vulkan's own terms, which ash and vk-graph both take.

use ash::vk;

use crate::work::{Blend, Cull, DepthTest, State, Stencil, TargetFormat, Vertices};

pub const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT_S8_UINT;

pub fn format(target: TargetFormat) -> vk::Format {
    match target {
        TargetFormat::Rgba => vk::Format::R8G8B8A8_UNORM,
        TargetFormat::Float => vk::Format::R32_SFLOAT,
        TargetFormat::Srgb => vk::Format::R8G8B8A8_SRGB,
    }
}

pub fn vertex_input(
    vertices: Vertices,
) -> (Vec<vk::VertexInputBindingDescription>, Vec<vk::VertexInputAttributeDescription>) {
    let buffers = [(0, 4, vk::Format::R32_UINT), (1, 8, vk::Format::R32G32_SFLOAT)];
    let describe = |&(binding, stride, format)| {
        let input_rate = vk::VertexInputRate::VERTEX;
        (
            vk::VertexInputBindingDescription { binding, stride, input_rate },
            vk::VertexInputAttributeDescription { location: binding, binding, format, offset: 0 },
        )
    };
    buffers[..vertices.buffers()].iter().map(describe).unzip()
}

pub fn blend(state: &State) -> vk::PipelineColorBlendAttachmentState {
    use vk::BlendFactor as Factor;
    let (source, destination) = match state.blend {
        Blend::Off => (Factor::ONE, Factor::ZERO),
        Blend::Alpha => (Factor::SRC_ALPHA, Factor::ONE_MINUS_SRC_ALPHA),
        Blend::Premultiplied => (Factor::ONE, Factor::ONE_MINUS_SRC_ALPHA),
        Blend::Additive => (Factor::ONE, Factor::ONE),
    };
    vk::PipelineColorBlendAttachmentState::default()
        .blend_enable(state.blend != Blend::Off)
        .src_color_blend_factor(source)
        .dst_color_blend_factor(destination)
        .src_alpha_blend_factor(source)
        .dst_alpha_blend_factor(destination)
        .color_write_mask(vk::ColorComponentFlags::from_raw(state.write_mask()))
}

pub fn depth_compare(state: &State) -> vk::CompareOp {
    match state.depth_test {
        DepthTest::Always => vk::CompareOp::ALWAYS,
        DepthTest::Less => vk::CompareOp::LESS,
        DepthTest::Greater => vk::CompareOp::GREATER,
    }
}

pub fn stencil(state: &State) -> vk::StencilOpState {
    let (compare_op, pass_op) = match state.stencil {
        Stencil::Off => (vk::CompareOp::ALWAYS, vk::StencilOp::KEEP),
        Stencil::Zero => (vk::CompareOp::ALWAYS, vk::StencilOp::ZERO),
        Stencil::WhereZero => (vk::CompareOp::EQUAL, vk::StencilOp::KEEP),
    };
    vk::StencilOpState {
        compare_op,
        pass_op,
        compare_mask: 0xFF,
        write_mask: 0xFF,
        ..Default::default()
    }
}

pub fn cull(state: &State) -> vk::CullModeFlags {
    match state.cull {
        Cull::None => vk::CullModeFlags::NONE,
        Cull::Front => vk::CullModeFlags::FRONT,
        Cull::Back => vk::CullModeFlags::BACK,
    }
}

pub fn polygon_mode(state: &State) -> vk::PolygonMode {
    if state.wireframe { vk::PolygonMode::LINE } else { vk::PolygonMode::FILL }
}
