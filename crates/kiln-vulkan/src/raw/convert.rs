//! Kiln's neutral vocabulary in Vulkan's terms.

use ash::vk;

use crate::desc::{Compare, Format, Samples, ShaderStage, ShaderStages};

/// The Vulkan counterpart of a backend-agnostic value.
pub trait ToVk {
    /// The Vulkan type.
    type Vk;

    /// Converts the value.
    fn to_vk(self) -> Self::Vk;
}

impl ToVk for Format {
    type Vk = vk::Format;

    fn to_vk(self) -> vk::Format {
        match self {
            Self::R8Unorm => vk::Format::R8_UNORM,
            Self::R8Snorm => vk::Format::R8_SNORM,
            Self::R8Uint => vk::Format::R8_UINT,
            Self::R8Sint => vk::Format::R8_SINT,
            Self::Rg8Unorm => vk::Format::R8G8_UNORM,
            Self::Rg8Snorm => vk::Format::R8G8_SNORM,
            Self::Rg8Uint => vk::Format::R8G8_UINT,
            Self::Rg8Sint => vk::Format::R8G8_SINT,
            Self::Rgb8Unorm => vk::Format::R8G8B8_UNORM,
            Self::Rgb8Srgb => vk::Format::R8G8B8_SRGB,
            Self::Rgba8Unorm => vk::Format::R8G8B8A8_UNORM,
            Self::Rgba8Srgb => vk::Format::R8G8B8A8_SRGB,
            Self::Rgba8Snorm => vk::Format::R8G8B8A8_SNORM,
            Self::Rgba8Uint => vk::Format::R8G8B8A8_UINT,
            Self::Rgba8Sint => vk::Format::R8G8B8A8_SINT,
            Self::R16Unorm => vk::Format::R16_UNORM,
            Self::R16Float => vk::Format::R16_SFLOAT,
            Self::R16Uint => vk::Format::R16_UINT,
            Self::R16Sint => vk::Format::R16_SINT,
            Self::Rg16Unorm => vk::Format::R16G16_UNORM,
            Self::Rg16Float => vk::Format::R16G16_SFLOAT,
            Self::Rg16Uint => vk::Format::R16G16_UINT,
            Self::Rg16Sint => vk::Format::R16G16_SINT,
            Self::Rgba16Unorm => vk::Format::R16G16B16A16_UNORM,
            Self::Rgba16Float => vk::Format::R16G16B16A16_SFLOAT,
            Self::Rgba16Uint => vk::Format::R16G16B16A16_UINT,
            Self::Rgba16Sint => vk::Format::R16G16B16A16_SINT,
            Self::R32Float => vk::Format::R32_SFLOAT,
            Self::R32Uint => vk::Format::R32_UINT,
            Self::R32Sint => vk::Format::R32_SINT,
            Self::Rg32Float => vk::Format::R32G32_SFLOAT,
            Self::Rg32Uint => vk::Format::R32G32_UINT,
            Self::Rg32Sint => vk::Format::R32G32_SINT,
            Self::Rgba32Float => vk::Format::R32G32B32A32_SFLOAT,
            Self::Rgba32Uint => vk::Format::R32G32B32A32_UINT,
            Self::Rgba32Sint => vk::Format::R32G32B32A32_SINT,
            Self::Bgra8Unorm => vk::Format::B8G8R8A8_UNORM,
            Self::Bgra8Srgb => vk::Format::B8G8R8A8_SRGB,
            Self::Rgb10A2Unorm => vk::Format::A2B10G10R10_UNORM_PACK32,
            Self::Rg11B10Float => vk::Format::B10G11R11_UFLOAT_PACK32,
            Self::Bc1Unorm => vk::Format::BC1_RGBA_UNORM_BLOCK,
            Self::Bc1Srgb => vk::Format::BC1_RGBA_SRGB_BLOCK,
            Self::Bc2Unorm => vk::Format::BC2_UNORM_BLOCK,
            Self::Bc2Srgb => vk::Format::BC2_SRGB_BLOCK,
            Self::Bc3Unorm => vk::Format::BC3_UNORM_BLOCK,
            Self::Bc3Srgb => vk::Format::BC3_SRGB_BLOCK,
            Self::Bc4Unorm => vk::Format::BC4_UNORM_BLOCK,
            Self::Bc4Snorm => vk::Format::BC4_SNORM_BLOCK,
            Self::Bc5Unorm => vk::Format::BC5_UNORM_BLOCK,
            Self::Bc5Snorm => vk::Format::BC5_SNORM_BLOCK,
            Self::Bc6hUfloat => vk::Format::BC6H_UFLOAT_BLOCK,
            Self::Bc6hFloat => vk::Format::BC6H_SFLOAT_BLOCK,
            Self::Bc7Unorm => vk::Format::BC7_UNORM_BLOCK,
            Self::Bc7Srgb => vk::Format::BC7_SRGB_BLOCK,
            Self::D16 => vk::Format::D16_UNORM,
            Self::D32 => vk::Format::D32_SFLOAT,
            Self::D24S8 => vk::Format::D24_UNORM_S8_UINT,
            Self::D32S8 => vk::Format::D32_SFLOAT_S8_UINT,
            Self::Ycbcr420 => vk::Format::G8_B8_R8_3PLANE_420_UNORM,
            Self::Etc2Rgb8Unorm => vk::Format::ETC2_R8G8B8_UNORM_BLOCK,
            Self::Etc2Rgb8Srgb => vk::Format::ETC2_R8G8B8_SRGB_BLOCK,
            Self::Etc2Rgb8A1Unorm => vk::Format::ETC2_R8G8B8A1_UNORM_BLOCK,
            Self::Etc2Rgb8A1Srgb => vk::Format::ETC2_R8G8B8A1_SRGB_BLOCK,
            Self::Etc2Rgba8Unorm => vk::Format::ETC2_R8G8B8A8_UNORM_BLOCK,
            Self::Etc2Rgba8Srgb => vk::Format::ETC2_R8G8B8A8_SRGB_BLOCK,
            Self::EacR11Unorm => vk::Format::EAC_R11_UNORM_BLOCK,
            Self::EacR11Snorm => vk::Format::EAC_R11_SNORM_BLOCK,
            Self::EacRg11Unorm => vk::Format::EAC_R11G11_UNORM_BLOCK,
            Self::EacRg11Snorm => vk::Format::EAC_R11G11_SNORM_BLOCK,
            Self::Astc4x4Unorm => vk::Format::ASTC_4X4_UNORM_BLOCK,
            Self::Astc4x4Srgb => vk::Format::ASTC_4X4_SRGB_BLOCK,
            Self::Astc5x4Unorm => vk::Format::ASTC_5X4_UNORM_BLOCK,
            Self::Astc5x4Srgb => vk::Format::ASTC_5X4_SRGB_BLOCK,
            Self::Astc5x5Unorm => vk::Format::ASTC_5X5_UNORM_BLOCK,
            Self::Astc5x5Srgb => vk::Format::ASTC_5X5_SRGB_BLOCK,
            Self::Astc6x5Unorm => vk::Format::ASTC_6X5_UNORM_BLOCK,
            Self::Astc6x5Srgb => vk::Format::ASTC_6X5_SRGB_BLOCK,
            Self::Astc6x6Unorm => vk::Format::ASTC_6X6_UNORM_BLOCK,
            Self::Astc6x6Srgb => vk::Format::ASTC_6X6_SRGB_BLOCK,
            Self::Astc8x5Unorm => vk::Format::ASTC_8X5_UNORM_BLOCK,
            Self::Astc8x5Srgb => vk::Format::ASTC_8X5_SRGB_BLOCK,
            Self::Astc8x6Unorm => vk::Format::ASTC_8X6_UNORM_BLOCK,
            Self::Astc8x6Srgb => vk::Format::ASTC_8X6_SRGB_BLOCK,
            Self::Astc8x8Unorm => vk::Format::ASTC_8X8_UNORM_BLOCK,
            Self::Astc8x8Srgb => vk::Format::ASTC_8X8_SRGB_BLOCK,
            Self::Astc10x5Unorm => vk::Format::ASTC_10X5_UNORM_BLOCK,
            Self::Astc10x5Srgb => vk::Format::ASTC_10X5_SRGB_BLOCK,
            Self::Astc10x6Unorm => vk::Format::ASTC_10X6_UNORM_BLOCK,
            Self::Astc10x6Srgb => vk::Format::ASTC_10X6_SRGB_BLOCK,
            Self::Astc10x8Unorm => vk::Format::ASTC_10X8_UNORM_BLOCK,
            Self::Astc10x8Srgb => vk::Format::ASTC_10X8_SRGB_BLOCK,
            Self::Astc10x10Unorm => vk::Format::ASTC_10X10_UNORM_BLOCK,
            Self::Astc10x10Srgb => vk::Format::ASTC_10X10_SRGB_BLOCK,
            Self::Astc12x10Unorm => vk::Format::ASTC_12X10_UNORM_BLOCK,
            Self::Astc12x10Srgb => vk::Format::ASTC_12X10_SRGB_BLOCK,
            Self::Astc12x12Unorm => vk::Format::ASTC_12X12_UNORM_BLOCK,
            Self::Astc12x12Srgb => vk::Format::ASTC_12X12_SRGB_BLOCK,
            _ => vk::Format::UNDEFINED,
        }
    }
}

impl ToVk for Samples {
    type Vk = vk::SampleCountFlags;

    fn to_vk(self) -> vk::SampleCountFlags {
        vk::SampleCountFlags::from_raw(self.count())
    }
}

impl ToVk for Compare {
    type Vk = vk::CompareOp;

    fn to_vk(self) -> vk::CompareOp {
        match self {
            Self::Never => vk::CompareOp::NEVER,
            Self::Less => vk::CompareOp::LESS,
            Self::Equal => vk::CompareOp::EQUAL,
            Self::LessEqual => vk::CompareOp::LESS_OR_EQUAL,
            Self::Greater => vk::CompareOp::GREATER,
            Self::NotEqual => vk::CompareOp::NOT_EQUAL,
            Self::GreaterEqual => vk::CompareOp::GREATER_OR_EQUAL,
            Self::Always => vk::CompareOp::ALWAYS,
        }
    }
}

impl ToVk for ShaderStage {
    type Vk = vk::ShaderStageFlags;

    fn to_vk(self) -> vk::ShaderStageFlags {
        match self {
            Self::Vertex => vk::ShaderStageFlags::VERTEX,
            Self::TessControl => vk::ShaderStageFlags::TESSELLATION_CONTROL,
            Self::TessEvaluation => vk::ShaderStageFlags::TESSELLATION_EVALUATION,
            Self::Geometry => vk::ShaderStageFlags::GEOMETRY,
            Self::Fragment => vk::ShaderStageFlags::FRAGMENT,
            Self::Compute => vk::ShaderStageFlags::COMPUTE,
            Self::Task => vk::ShaderStageFlags::TASK_EXT,
            Self::Mesh => vk::ShaderStageFlags::MESH_EXT,
            _ => vk::ShaderStageFlags::empty(),
        }
    }
}

impl ToVk for ShaderStages {
    type Vk = vk::ShaderStageFlags;

    /// Every stage is `ALL`, which is valid on a device without mesh shaders too.
    #[inline]
    fn to_vk(self) -> vk::ShaderStageFlags {
        if self.is_all() {
            return vk::ShaderStageFlags::ALL;
        }
        self.stages().fold(vk::ShaderStageFlags::empty(), |all, stage| all | stage.to_vk())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_format_has_a_vulkan_format_of_its_own() {
        let formats: HashSet<_> = Format::ALL.iter().map(|format| format.to_vk()).collect();
        assert_eq!(formats.len(), Format::ALL.len());
        assert!(!formats.contains(&vk::Format::UNDEFINED));
    }

    #[test]
    fn every_stage_has_a_vulkan_stage() {
        let stages: HashSet<_> = ShaderStage::ALL.iter().map(|stage| stage.to_vk()).collect();
        assert_eq!(stages.len(), ShaderStage::ALL.len());
        assert!(!stages.contains(&vk::ShaderStageFlags::empty()));
        assert_eq!(ShaderStages::GRAPHICS.to_vk(), vk::ShaderStageFlags::ALL_GRAPHICS);
    }
}
