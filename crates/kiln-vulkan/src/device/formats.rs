//! Which format a device really stores.

use ash::vk::{FormatFeatureFlags as Features, ImageUsageFlags as Usage};

use super::logical::Device;
use crate::access::TextureUsage;
use crate::desc::Format;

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
