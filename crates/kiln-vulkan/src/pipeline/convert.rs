//! Fixed-function state in Vulkan's terms.

use ash::vk;

use crate::desc::{
    Blend, BlendFactor, BlendOp, ColorMask, ColorState, Conservative, Cull, DepthBounds, FrontFace,
    LogicOp, RenderState, StencilFace, StencilOp, StepRate, Topology, VertexFormat,
};
use crate::raw::ToVk;

/// An enum that may grow ends with `..`. It then does not compile until every variant is listed.
macro_rules! enums {
    ($($ours:ident => $theirs:ident { $($variant:ident => $value:ident,)* $(.. $all:expr)? })*) => {$(
        impl ToVk for $ours {
            type Vk = vk::$theirs;

            #[inline]
            fn to_vk(self) -> vk::$theirs {
                #[allow(dead_code, reason = "only an enum that may grow is counted")]
                const LISTED: usize = [$(stringify!($variant)),*].len();
                match self {
                    $(Self::$variant { .. } => vk::$theirs::$value,)*
                    $(_ => {
                        const { assert!($all.len() == LISTED, "a variant has no Vulkan value") };
                        unreachable!()
                    })?
                }
            }
        }
    )*};
}

enums! {
    BlendFactor => BlendFactor {
        Zero => ZERO,
        One => ONE,
        Src => SRC_COLOR,
        OneMinusSrc => ONE_MINUS_SRC_COLOR,
        Dst => DST_COLOR,
        OneMinusDst => ONE_MINUS_DST_COLOR,
        SrcAlpha => SRC_ALPHA,
        OneMinusSrcAlpha => ONE_MINUS_SRC_ALPHA,
        DstAlpha => DST_ALPHA,
        OneMinusDstAlpha => ONE_MINUS_DST_ALPHA,
        Constant => CONSTANT_COLOR,
        OneMinusConstant => ONE_MINUS_CONSTANT_COLOR,
        SrcAlphaSaturated => SRC_ALPHA_SATURATE,
        Src1 => SRC1_COLOR,
        OneMinusSrc1 => ONE_MINUS_SRC1_COLOR,
        Src1Alpha => SRC1_ALPHA,
        OneMinusSrc1Alpha => ONE_MINUS_SRC1_ALPHA,
        ..BlendFactor::ALL
    }
    BlendOp => BlendOp {
        Add => ADD,
        Subtract => SUBTRACT,
        ReverseSubtract => REVERSE_SUBTRACT,
        Min => MIN,
        Max => MAX,
    }
    LogicOp => LogicOp {
        Clear => CLEAR,
        And => AND,
        AndReverse => AND_REVERSE,
        Copy => COPY,
        AndInverted => AND_INVERTED,
        NoOp => NO_OP,
        Xor => XOR,
        Or => OR,
        Nor => NOR,
        Equivalent => EQUIVALENT,
        Invert => INVERT,
        OrReverse => OR_REVERSE,
        CopyInverted => COPY_INVERTED,
        OrInverted => OR_INVERTED,
        Nand => NAND,
        Set => SET,
    }
    Conservative => ConservativeRasterizationModeEXT {
        Off => DISABLED,
        Overestimate => OVERESTIMATE,
        Underestimate => UNDERESTIMATE,
    }
    StencilOp => StencilOp {
        Keep => KEEP,
        Zero => ZERO,
        Replace => REPLACE,
        IncrementClamp => INCREMENT_AND_CLAMP,
        DecrementClamp => DECREMENT_AND_CLAMP,
        Invert => INVERT,
        IncrementWrap => INCREMENT_AND_WRAP,
        DecrementWrap => DECREMENT_AND_WRAP,
    }
    Cull => CullModeFlags {
        None => NONE,
        Front => FRONT,
        Back => BACK,
    }
    FrontFace => FrontFace {
        CounterClockwise => COUNTER_CLOCKWISE,
        Clockwise => CLOCKWISE,
    }
    StepRate => VertexInputRate {
        Vertex => VERTEX,
        Instance => INSTANCE,
    }
    VertexFormat => Format {
        Float32 => R32_SFLOAT,
        Float32x2 => R32G32_SFLOAT,
        Float32x3 => R32G32B32_SFLOAT,
        Float32x4 => R32G32B32A32_SFLOAT,
        Uint32 => R32_UINT,
        Uint32x2 => R32G32_UINT,
        Uint32x3 => R32G32B32_UINT,
        Uint32x4 => R32G32B32A32_UINT,
        Sint32 => R32_SINT,
        Sint32x2 => R32G32_SINT,
        Sint32x3 => R32G32B32_SINT,
        Sint32x4 => R32G32B32A32_SINT,
        Float16x2 => R16G16_SFLOAT,
        Float16x4 => R16G16B16A16_SFLOAT,
        Unorm16x2 => R16G16_UNORM,
        Unorm16x4 => R16G16B16A16_UNORM,
        Snorm16x2 => R16G16_SNORM,
        Snorm16x4 => R16G16B16A16_SNORM,
        Uint16x2 => R16G16_UINT,
        Uint16x4 => R16G16B16A16_UINT,
        Sint16x2 => R16G16_SINT,
        Sint16x4 => R16G16B16A16_SINT,
        Unorm8x2 => R8G8_UNORM,
        Unorm8x4 => R8G8B8A8_UNORM,
        Snorm8x2 => R8G8_SNORM,
        Snorm8x4 => R8G8B8A8_SNORM,
        Uint8x2 => R8G8_UINT,
        Uint8x4 => R8G8B8A8_UINT,
        Sint8x2 => R8G8_SINT,
        Sint8x4 => R8G8B8A8_SINT,
        Unorm10x3A2 => A2B10G10R10_UNORM_PACK32,
        ..VertexFormat::ALL
    }
    Topology => PrimitiveTopology {
        Points => POINT_LIST,
        Lines => LINE_LIST,
        LineStrip => LINE_STRIP,
        Triangles => TRIANGLE_LIST,
        TriangleStrip => TRIANGLE_STRIP,
        TriangleFan => TRIANGLE_FAN,
        LinesAdjacency => LINE_LIST_WITH_ADJACENCY,
        LineStripAdjacency => LINE_STRIP_WITH_ADJACENCY,
        TrianglesAdjacency => TRIANGLE_LIST_WITH_ADJACENCY,
        TriangleStripAdjacency => TRIANGLE_STRIP_WITH_ADJACENCY,
        Patches => PATCH_LIST,
    }
}

pub(super) fn polygon_mode(wireframe: bool) -> vk::PolygonMode {
    if wireframe { vk::PolygonMode::LINE } else { vk::PolygonMode::FILL }
}

pub(super) fn depth_stencil(
    state: &RenderState,
) -> vk::PipelineDepthStencilStateCreateInfo<'static> {
    let face = |face: StencilFace| vk::StencilOpState {
        fail_op: face.fail.to_vk(),
        pass_op: face.pass.to_vk(),
        depth_fail_op: face.depth_fail.to_vk(),
        compare_op: face.compare.to_vk(),
        compare_mask: state.stencil.read_mask.into(),
        write_mask: state.stencil.write_mask.into(),
        // It is always dynamic.
        reference: 0,
    };
    let bounds = state.depth_bounds.unwrap_or(DepthBounds::ALL);
    vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(state.depth.is_enabled())
        .depth_write_enable(state.depth.write)
        .depth_compare_op(state.depth.compare.to_vk())
        .depth_bounds_test_enable(state.depth_bounds.is_some())
        .min_depth_bounds(bounds.min())
        .max_depth_bounds(bounds.max())
        .stencil_test_enable(state.stencil.is_enabled())
        .front(face(state.stencil.front))
        .back(face(state.stencil.back))
}

pub(super) fn rasterization(
    state: &RenderState,
) -> vk::PipelineRasterizationStateCreateInfo<'static> {
    vk::PipelineRasterizationStateCreateInfo::default()
        .polygon_mode(polygon_mode(state.wireframe))
        .cull_mode(state.cull.to_vk())
        .front_face(state.front_face.to_vk())
        .depth_clamp_enable(state.depth_clamp)
        .depth_bias_enable(state.depth_bias.is_enabled())
        .depth_bias_constant_factor(state.depth_bias.constant())
        .depth_bias_clamp(state.depth_bias.clamp())
        .depth_bias_slope_factor(state.depth_bias.slope())
        .line_width(state.line_width.pixels())
}

impl ToVk for ColorMask {
    type Vk = vk::ColorComponentFlags;

    #[inline]
    fn to_vk(self) -> vk::ColorComponentFlags {
        // Both count red, green, blue and alpha from the lowest bit.
        vk::ColorComponentFlags::from_raw((self & Self::ALL).bits().into())
    }
}

impl ToVk for Blend {
    type Vk = vk::ColorBlendEquationEXT;

    #[inline]
    fn to_vk(self) -> vk::ColorBlendEquationEXT {
        vk::ColorBlendEquationEXT {
            src_color_blend_factor: self.color.src.to_vk(),
            dst_color_blend_factor: self.color.dst.to_vk(),
            color_blend_op: self.color.op.to_vk(),
            src_alpha_blend_factor: self.alpha.src.to_vk(),
            dst_alpha_blend_factor: self.alpha.dst.to_vk(),
            alpha_blend_op: self.alpha.op.to_vk(),
        }
    }
}

impl ToVk for ColorState {
    type Vk = vk::PipelineColorBlendAttachmentState;

    fn to_vk(self) -> vk::PipelineColorBlendAttachmentState {
        let equation = self.blend.to_vk();
        vk::PipelineColorBlendAttachmentState {
            blend_enable: self.blend.is_enabled().into(),
            src_color_blend_factor: equation.src_color_blend_factor,
            dst_color_blend_factor: equation.dst_color_blend_factor,
            color_blend_op: equation.color_blend_op,
            src_alpha_blend_factor: equation.src_alpha_blend_factor,
            dst_alpha_blend_factor: equation.dst_alpha_blend_factor,
            alpha_blend_op: equation.alpha_blend_op,
            color_write_mask: self.write_mask.to_vk(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_vertex_format_has_a_vulkan_format_of_its_own() {
        let formats: HashSet<_> = VertexFormat::ALL.iter().map(|format| format.to_vk()).collect();
        assert_eq!(formats.len(), VertexFormat::ALL.len());
        assert!(!formats.contains(&vk::Format::UNDEFINED));
    }
}
