//! What a device can do with each format, and which it really stores.

use ash::vk::{self, FormatFeatureFlags as Features, ImageUsageFlags as Usage};

use super::logical::Device;
use crate::access::TextureUsage;
use crate::capability::Capability;
use crate::desc::Format;
use crate::raw::ToVk;

impl Device {
    /// What the device can do with `format`.
    pub(crate) fn format_properties(&self, format: vk::Format) -> vk::FormatProperties {
        // SAFETY: the physical device belongs to the instance.
        unsafe {
            self.raw_instance().get_physical_device_format_properties(self.raw_physical(), format)
        }
    }

    /// What optimally tiled images of `format` can do, including what Vulkan 1.0 had no bits for.
    pub(crate) fn format_features2(&self, format: Format) -> vk::FormatFeatureFlags2 {
        let mut wide = vk::FormatProperties3::default();
        let mut chain = vk::FormatProperties2::default().push_next(&mut wide);
        // SAFETY: the physical device belongs to the instance, and has Vulkan 1.3.
        unsafe {
            self.raw_instance().get_physical_device_format_properties2(
                self.raw_physical(),
                format.to_vk(),
                &mut chain,
            )
        };
        wide.optimal_tiling_features
    }

    /// What optimally tiled images of `format` can do: nothing, if its capability is off.
    pub(crate) fn format_features(&self, format: Format) -> vk::FormatFeatureFlags {
        if capability_of(format).is_some_and(|needed| !self.capabilities().has(needed)) {
            return vk::FormatFeatureFlags::empty();
        }
        self.format_properties(format.to_vk()).optimal_tiling_features
    }
}

fn capability_of(format: Format) -> Option<Capability> {
    use vk::Format as Raw;
    let is_among = |first, last| (first..=last).contains(&format.to_vk());
    if is_among(Raw::BC1_RGB_UNORM_BLOCK, Raw::BC7_SRGB_BLOCK) {
        Some(Capability::BcTextures)
    } else if is_among(Raw::ETC2_R8G8B8_UNORM_BLOCK, Raw::EAC_R11G11_SNORM_BLOCK) {
        Some(Capability::Etc2Textures)
    } else if is_among(Raw::ASTC_4X4_UNORM_BLOCK, Raw::ASTC_12X12_SRGB_BLOCK) {
        Some(Capability::AstcTextures)
    } else {
        format.is_ycbcr().then_some(Capability::Ycbcr)
    }
}

/// The format that stands in for `format` where a device lacks it.
fn fallback(format: Format) -> Option<Format> {
    match format {
        Format::Rgb8Unorm => Some(Format::Rgba8Unorm),
        Format::Rgb8Srgb => Some(Format::Rgba8Srgb),
        Format::D24S8 => Some(Format::D32S8),
        _ => None,
    }
}

/// The format and Vulkan usage of a texture on `device`, or the purpose that it cannot serve.
pub(crate) fn stored_format(
    device: &Device,
    format: Format,
    usage: TextureUsage,
) -> Result<(Format, Usage), &'static str> {
    let features = device.format_features(format);
    let (attaches, attachment) = if format.has_depth() {
        (Features::DEPTH_STENCIL_ATTACHMENT, Usage::DEPTH_STENCIL_ATTACHMENT)
    } else {
        (Features::COLOR_ATTACHMENT, Usage::COLOR_ATTACHMENT)
    };
    let is_rgb = format.is_color() && fallback(format).is_some();
    let copies = Features::TRANSFER_SRC | Features::TRANSFER_DST;
    let blits = Features::BLIT_SRC | Features::BLIT_DST | Features::SAMPLED_IMAGE_FILTER_LINEAR;
    let needs = [
        (true, Features::SAMPLED_IMAGE, Usage::SAMPLED, "sampling"),
        (true, copies, Usage::TRANSFER_SRC | Usage::TRANSFER_DST, "copies"),
        // Every device can filter RGBA8, so RGB8 is worth having only if it can too.
        (is_rgb, blits, Usage::empty(), "filtering"),
        (usage.contains(TextureUsage::ATTACHMENT), attaches, attachment, "attachments"),
        (usage.contains(TextureUsage::STORAGE), Features::STORAGE_IMAGE, Usage::STORAGE, "storage"),
    ];
    let needs = needs.iter().filter(|(needed, ..)| *needed);
    match (needs.clone().find(|(_, feature, ..)| !features.contains(*feature)), fallback(format)) {
        (None, _) => Ok((format, needs.fold(Usage::empty(), |all, need| all | need.2))),
        (Some(_), Some(fallback)) => stored_format(device, fallback, usage),
        (Some(&(.., purpose)), None) => Err(purpose),
    }
}
