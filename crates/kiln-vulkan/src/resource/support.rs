//! Whether a device can make a texture, and in which format.

use ash::vk::{self, FormatFeatureFlags as Features, ImageUsageFlags as Usage};

use super::{ResourceError, TextureDesc, TextureUsage};
use crate::desc::{Format, Samples, TextureDimension};
use crate::device::ToVk;
use crate::error::VkResultExt;
use crate::{Capability, Device, Result};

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

/// Checks `desc` against the device, and translates it.
pub(super) fn describe(
    device: &Device,
    desc: &TextureDesc,
) -> Result<(Format, vk::ImageCreateInfo<'static>)> {
    use TextureDimension::{Cube, CubeArray, D1, D2, D2Array, D3};
    desc.validate()?;
    if desc.format.is_ycbcr() {
        device.capabilities().require(&[Capability::Ycbcr])?;
    } else if desc.format.is_compressed() {
        device.capabilities().require(&[Capability::BcTextures])?;
    }
    let unsupported = |purpose| ResourceError::UnsupportedFormat {
        name: desc.label().into(),
        format: desc.format,
        purpose,
    };
    let (format, usage) = stored_format(device, desc.format, desc.usage).map_err(unsupported)?;
    let (image_type, flags) = match desc.dimension {
        D1 => (vk::ImageType::TYPE_1D, vk::ImageCreateFlags::empty()),
        D2 | D2Array => (vk::ImageType::TYPE_2D, vk::ImageCreateFlags::empty()),
        Cube | CubeArray => (vk::ImageType::TYPE_2D, vk::ImageCreateFlags::CUBE_COMPATIBLE),
        D3 => (vk::ImageType::TYPE_3D, vk::ImageCreateFlags::empty()),
    };
    // SAFETY: the physical device belongs to the instance.
    let limits = unsafe {
        device.raw_instance().get_physical_device_image_format_properties(
            device.raw_physical(),
            format.to_vk(),
            image_type,
            vk::ImageTiling::OPTIMAL,
            usage,
            flags,
        )
    };
    if limits.is_err_and(|code| code == vk::Result::ERROR_FORMAT_NOT_SUPPORTED) {
        return Err(unsupported("textures of this shape").into());
    }
    check_limits(device, desc, &limits.or_fail("vkGetPhysicalDeviceImageFormatProperties")?)?;

    let [width, height, depth] = desc.extent;
    let info = vk::ImageCreateInfo::default()
        .flags(flags)
        .image_type(image_type)
        .format(format.to_vk())
        .extent(vk::Extent3D { width, height, depth })
        .mip_levels(desc.mip_count())
        .array_layers(desc.layers)
        .samples(desc.samples.to_vk())
        .usage(usage);
    Ok((format, info))
}

fn check_limits(
    device: &Device,
    desc: &TextureDesc,
    limits: &vk::ImageFormatProperties,
) -> Result<(), ResourceError> {
    let capabilities = device.capabilities();
    let vk::Extent3D { mut width, mut height, depth } = limits.max_extent;
    if desc.usage.contains(TextureUsage::ATTACHMENT) {
        width = width.min(capabilities.limits().max_framebuffer_width);
        height = height.min(capabilities.limits().max_framebuffer_height);
    }
    let largest = [width, height, depth];
    let texels = desc.extent.iter().fold(u128::from(desc.layers), |all, &n| all * u128::from(n));
    let [block_width, block_height] = desc.format.block_extent();
    let bytes = texels.saturating_mul((desc.format.block_size() * desc.samples.count()).into())
        / u128::from(block_width * block_height);
    let lacks_cube_arrays = capabilities.features.core.image_cube_array == vk::FALSE;
    let lacks_multisampled_arrays = (capabilities.features.portability())
        .is_some_and(|subset| subset.multisample_array_image == vk::FALSE);
    let is_multisampled_storage =
        desc.samples != Samples::X1 && desc.usage.contains(TextureUsage::STORAGE);

    let (field, limit) = if desc.extent.iter().zip(largest).any(|(&size, most)| size > most) {
        ("extent", format!("{largest:?}"))
    } else if desc.layers > limits.max_array_layers {
        ("layers", limits.max_array_layers.to_string())
    } else if desc.dimension == TextureDimension::CubeArray && lacks_cube_arrays {
        ("layers", "one cube".to_owned())
    } else if desc.mip_count() > limits.max_mip_levels {
        ("mips", limits.max_mip_levels.to_string())
    } else if is_multisampled_storage {
        ("samples", "1 for storage images".to_owned())
    } else if desc.samples != Samples::X1 && desc.layers > 1 && lacks_multisampled_arrays {
        ("samples", "1 for arrays".to_owned())
    } else if !limits.sample_counts.contains(desc.samples.to_vk()) {
        ("samples", format!("{:?}", limits.sample_counts))
    } else if bytes > limits.max_resource_size.into() {
        ("extent", format!("{} bytes", limits.max_resource_size))
    } else {
        return Ok(());
    };
    let problem = format!("must be within this device's limit: {limit}");
    Err(ResourceError::invalid(desc.label(), field, problem))
}
