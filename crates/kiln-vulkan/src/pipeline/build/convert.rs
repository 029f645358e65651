//! Fixed-function state in Vulkan's terms.

use ash::vk;

use crate::desc::{
    Blend, BlendFactor, BlendOp, ColorMask, ColorState, Cull, FrontFace, StencilOp, StepRate,
    Topology, VertexFormat,
};
use crate::raw::ToVk;

macro_rules! enums {
    ($($ours:ident => $theirs:ident { $($variant:ident => $value:ident,)* $(.. => $other:ident,)? })*) => {$(
        impl ToVk for $ours {
            type Vk = vk::$theirs;

            #[inline]
            fn to_vk(self) -> vk::$theirs {
                match self {
                    $(Self::$variant { .. } => vk::$theirs::$value,)*
                    $(_ => vk::$theirs::$other,)?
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
        .. => ZERO,
    }
    BlendOp => BlendOp {
        Add => ADD,
        Subtract => SUBTRACT,
        ReverseSubtract => REVERSE_SUBTRACT,
        Min => MIN,
        Max => MAX,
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

pub(in crate::pipeline) fn polygon_mode(wireframe: bool) -> vk::PolygonMode {
    if wireframe { vk::PolygonMode::LINE } else { vk::PolygonMode::FILL }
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

impl ToVk for VertexFormat {
    type Vk = vk::Format;

    fn to_vk(self) -> vk::Format {
        match self {
            Self::Float32 => vk::Format::R32_SFLOAT,
            Self::Float32x2 => vk::Format::R32G32_SFLOAT,
            Self::Float32x3 => vk::Format::R32G32B32_SFLOAT,
            Self::Float32x4 => vk::Format::R32G32B32A32_SFLOAT,
            Self::Uint32 => vk::Format::R32_UINT,
            Self::Uint32x2 => vk::Format::R32G32_UINT,
            Self::Uint32x3 => vk::Format::R32G32B32_UINT,
            Self::Uint32x4 => vk::Format::R32G32B32A32_UINT,
            Self::Sint32 => vk::Format::R32_SINT,
            Self::Sint32x2 => vk::Format::R32G32_SINT,
            Self::Sint32x3 => vk::Format::R32G32B32_SINT,
            Self::Sint32x4 => vk::Format::R32G32B32A32_SINT,
            Self::Float16x2 => vk::Format::R16G16_SFLOAT,
            Self::Float16x4 => vk::Format::R16G16B16A16_SFLOAT,
            Self::Unorm16x2 => vk::Format::R16G16_UNORM,
            Self::Unorm16x4 => vk::Format::R16G16B16A16_UNORM,
            Self::Snorm16x2 => vk::Format::R16G16_SNORM,
            Self::Snorm16x4 => vk::Format::R16G16B16A16_SNORM,
            Self::Uint16x2 => vk::Format::R16G16_UINT,
            Self::Uint16x4 => vk::Format::R16G16B16A16_UINT,
            Self::Sint16x2 => vk::Format::R16G16_SINT,
            Self::Sint16x4 => vk::Format::R16G16B16A16_SINT,
            Self::Unorm8x2 => vk::Format::R8G8_UNORM,
            Self::Unorm8x4 => vk::Format::R8G8B8A8_UNORM,
            Self::Snorm8x2 => vk::Format::R8G8_SNORM,
            Self::Snorm8x4 => vk::Format::R8G8B8A8_SNORM,
            Self::Uint8x2 => vk::Format::R8G8_UINT,
            Self::Uint8x4 => vk::Format::R8G8B8A8_UINT,
            Self::Sint8x2 => vk::Format::R8G8_SINT,
            Self::Sint8x4 => vk::Format::R8G8B8A8_SINT,
            Self::Unorm10x3A2 => vk::Format::A2B10G10R10_UNORM_PACK32,
            // No device supports this, so a format that is added later is refused by name.
            _ => vk::Format::UNDEFINED,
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
