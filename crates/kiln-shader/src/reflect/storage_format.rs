//! SPIR-V's image formats in Kiln's terms.

use kiln_desc::Format;
use spirv::ImageFormat;

const UNSUPPORTED: &str = "a storage image of a format that Kiln lacks";

/// The format that a storage image declares, if it declares one.
pub(super) fn storage_format(format: u32) -> Result<Option<Format>, &'static str> {
    Ok(Some(match ImageFormat::from_u32(format).ok_or(UNSUPPORTED)? {
        ImageFormat::Unknown => return Ok(None),
        ImageFormat::Rgba32f => Format::Rgba32Float,
        ImageFormat::Rgba16f => Format::Rgba16Float,
        ImageFormat::R32f => Format::R32Float,
        ImageFormat::Rgba8 => Format::Rgba8Unorm,
        ImageFormat::Rgba8Snorm => Format::Rgba8Snorm,
        ImageFormat::Rg32f => Format::Rg32Float,
        ImageFormat::Rg16f => Format::Rg16Float,
        ImageFormat::R11fG11fB10f => Format::Rg11B10Float,
        ImageFormat::R16f => Format::R16Float,
        ImageFormat::Rgba16 => Format::Rgba16Unorm,
        ImageFormat::Rgb10A2 => Format::Rgb10A2Unorm,
        ImageFormat::Rg16 => Format::Rg16Unorm,
        ImageFormat::Rg8 => Format::Rg8Unorm,
        ImageFormat::R16 => Format::R16Unorm,
        ImageFormat::R8 => Format::R8Unorm,
        ImageFormat::Rg8Snorm => Format::Rg8Snorm,
        ImageFormat::R8Snorm => Format::R8Snorm,
        ImageFormat::Rgba32i => Format::Rgba32Sint,
        ImageFormat::Rgba32ui => Format::Rgba32Uint,
        ImageFormat::Rgba16i => Format::Rgba16Sint,
        ImageFormat::Rgba16ui => Format::Rgba16Uint,
        ImageFormat::Rgba8i => Format::Rgba8Sint,
        ImageFormat::Rgba8ui => Format::Rgba8Uint,
        ImageFormat::Rg32i => Format::Rg32Sint,
        ImageFormat::Rg32ui => Format::Rg32Uint,
        ImageFormat::Rg16i => Format::Rg16Sint,
        ImageFormat::Rg16ui => Format::Rg16Uint,
        ImageFormat::Rg8i => Format::Rg8Sint,
        ImageFormat::Rg8ui => Format::Rg8Uint,
        ImageFormat::R32i => Format::R32Sint,
        ImageFormat::R32ui => Format::R32Uint,
        ImageFormat::R16i => Format::R16Sint,
        ImageFormat::R16ui => Format::R16Uint,
        ImageFormat::R8i => Format::R8Sint,
        ImageFormat::R8ui => Format::R8Uint,
        _ => return Err(UNSUPPORTED),
    }))
}
