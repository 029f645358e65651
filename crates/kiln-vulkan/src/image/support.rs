//! Whether a device can make a texture, and in which format.

use ash::vk;

use super::texture_desc::TextureDesc;
use crate::access::{ImplicitUsage, TextureUsage};
use crate::capability::Capability;
use crate::desc::{Compression, Format, Samples, TextureDimension};
use crate::device::{Device, stored_format};
use crate::error::{ResourceError, Result, VkResultExt};
use crate::physical::Workaround;
use crate::raw::ToVk;

/// Checks `desc` against the device, and translates it.
pub(crate) fn describe(
    device: &Device,
    desc: &TextureDesc,
) -> Result<(Format, vk::ImageCreateInfo<'static>)> {
    use TextureDimension::{Cube, CubeArray, D1, D2, D2Array, D3};
    desc.validate()?;
    if desc.format.is_ycbcr() {
        device.capabilities().require(&[Capability::Ycbcr])?;
    } else if let Some(compression) = desc.format.compression() {
        device.capabilities().require(&[match compression {
            Compression::Bc => Capability::BcTextures,
            Compression::Etc2 => Capability::Etc2Textures,
            Compression::Astc => Capability::AstcTextures,
            _ => return Err(ResourceError::unknown(desc.label(), "format")),
        }])?;
    }
    let (format, mut usage, shared_flags) = choose_format(device, desc)?;
    if desc.usage.contains(TextureUsage::ATTACHMENT | TextureUsage::INPUT_ATTACHMENT) {
        usage |= vk::ImageUsageFlags::INPUT_ATTACHMENT;
    }
    let usage = without_unwanted(usage, desc);
    let (image_type, flags) = match desc.dimension {
        D1 => (vk::ImageType::TYPE_1D, vk::ImageCreateFlags::empty()),
        D2 | D2Array => (vk::ImageType::TYPE_2D, vk::ImageCreateFlags::empty()),
        Cube | CubeArray => (vk::ImageType::TYPE_2D, vk::ImageCreateFlags::CUBE_COMPATIBLE),
        D3 if desc.usage.contains(TextureUsage::ATTACHMENT) => {
            let subset = device.capabilities().features.portability();
            if subset.is_some_and(|subset| subset.image_view2_d_on3_d_image == vk::FALSE) {
                return Err(unsupported(desc, desc.format, "3D attachments").into());
            }
            (vk::ImageType::TYPE_3D, vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE)
        }
        D3 => (vk::ImageType::TYPE_3D, vk::ImageCreateFlags::empty()),
    };
    let flags = flags | shared_flags;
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
        return Err(unsupported(desc, desc.format, "textures of this shape").into());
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

fn unsupported(desc: &TextureDesc, format: Format, purpose: &'static str) -> ResourceError {
    ResourceError::UnsupportedFormat { name: desc.label().into(), format, purpose }
}

/// The format to store, with the usage and flags that it and its view formats need.
fn choose_format(
    device: &Device,
    desc: &TextureDesc,
) -> Result<(Format, vk::ImageUsageFlags, vk::ImageCreateFlags), ResourceError> {
    let stored = |format, usage| {
        stored_format(device, format, usage).map_err(|purpose| unsupported(desc, format, purpose))
    };
    if desc.view_formats.is_empty() {
        let (format, usage) = stored(desc.format, desc.usage)?;
        return Ok((format, usage, vk::ImageCreateFlags::empty()));
    }
    let subset = device.capabilities().features.portability();
    let only_twins = subset.is_some_and(|it| it.image_view_format_reinterpretation == vk::FALSE);
    let views = || desc.view_formats.iter().map(|&format| widened(format));
    let own = widened(desc.format);
    let channels = |format: Format| (format.channels(), format == Format::Rgb10A2Unorm);
    for view in views() {
        stored(view, TextureUsage::empty())?;
        if view.is_compressed()
            && device.capabilities().applies(Workaround::RefuseCompressedViewFormats)
        {
            return Err(unsupported(desc, view, "a view of another compressed format"));
        } else if only_twins && channels(view) != channels(own) {
            return Err(unsupported(desc, view, "a view of a format with other channels"));
        }
    }
    let (format, mut usage) = stored(own, TextureUsage::empty())?;
    let mut flags = vk::ImageCreateFlags::MUTABLE_FORMAT;
    for wanted in desc.usage.iter() {
        usage |= match stored(own, wanted) {
            Ok((_, usage)) => usage,
            Err(refusal) => {
                flags |= vk::ImageCreateFlags::EXTENDED_USAGE;
                views().find_map(|view| stored(view, wanted).ok()).ok_or(refusal)?.1
            }
        };
    }
    Ok((format, usage, flags))
}

/// RGB is always stored as RGBA where it has view formats, since a device may lack only one.
pub(super) fn widened(format: Format) -> Format {
    match format {
        Format::Rgb8Unorm => Format::Rgba8Unorm,
        Format::Rgb8Srgb => Format::Rgba8Srgb,
        other => other,
    }
}

/// `usage`, less the implicit uses that `desc` leaves out.
fn without_unwanted(mut usage: vk::ImageUsageFlags, desc: &TextureDesc) -> vk::ImageUsageFlags {
    let mut wanted = desc.implicit_usage;
    if desc.usage.contains(TextureUsage::COPY_TARGET) {
        wanted |= ImplicitUsage::COPY_TARGET;
    }
    // An image that is only ever copied could have no view.
    if !desc.usage.intersects(TextureUsage::ATTACHMENT | TextureUsage::STORAGE) {
        wanted |= ImplicitUsage::SAMPLED;
    }
    for (implicit, raw) in [
        (ImplicitUsage::SAMPLED, vk::ImageUsageFlags::SAMPLED),
        (ImplicitUsage::COPY_SOURCE, vk::ImageUsageFlags::TRANSFER_SRC),
        (ImplicitUsage::COPY_TARGET, vk::ImageUsageFlags::TRANSFER_DST),
    ] {
        if !wanted.contains(implicit) {
            usage &= !raw;
        }
    }
    usage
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
