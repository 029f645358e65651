//! Images that something other than Kiln made.

use std::any::Any;
use std::fmt;

use ash::vk::{self, Handle, ImageLayout as Layout, ImageUsageFlags as Usage};

use super::raw_image::{Backing, Image};
use super::texture_desc::TextureDesc;
use crate::access::{ImplicitUsage, TextureUsage};
use crate::capability::Capability;
use crate::device::Device;
use crate::error::{ResourceError, Result};

/// A `VkImage` of yours, or of OpenXR or a decoder, to be used as a [`Texture`](crate::Texture).
///
/// Kiln never destroys it. Whoever wraps one promises that:
///
/// - It belongs to the same device and has memory. It has optimal tiling, this description, at
///   least this usage, and the flags that cubes, 3D attachments and view formats need.
/// - Its sharing mode is concurrent if the description has [`TextureUsage::ASYNC_COMPUTE`], and
///   otherwise exclusive if the compute queue uses it.
/// - It lives until the texture and its views are dropped and the GPU has finished with them. An
///   [`owner`](Self::owner) can see to that.
/// - It is in its entry layout, and usable on Kiln's queue, whenever a recorder that uses it starts
///   to run. Earlier work on that queue needs no barrier; work on another needs a semaphore.
/// - No recorder uses two wrappings of it.
#[must_use]
pub struct ForeignImage {
    raw: vk::Image,
    desc: TextureDesc,
    usage: Usage,
    layouts: [Layout; 2],
    owner: Option<Box<dyn Any + Send + Sync>>,
}

impl ForeignImage {
    /// An image that rests in the `GENERAL` layout. `usage` says how commands may use it.
    pub fn new(raw: vk::Image, desc: TextureDesc, usage: vk::ImageUsageFlags) -> Self {
        Self { raw, desc, usage, layouts: [Layout::GENERAL; 2], owner: None }
    }

    /// Sets the layout that each recorder that uses it finds it in, and the one it is left in.
    ///
    /// An entry layout of `UNDEFINED` gives up the contents each time.
    pub fn layouts(self, entry: vk::ImageLayout, exit: vk::ImageLayout) -> Self {
        Self { layouts: [entry, exit], ..self }
    }

    /// Holds `owner` until neither Kiln nor the GPU uses the image, and then drops it.
    pub fn owner(self, owner: impl Any + Send + Sync) -> Self {
        Self { owner: Some(Box::new(owner)), ..self }
    }

    pub(crate) fn into_image(self, device: &Device) -> Result<Image> {
        let Self { raw, mut desc, usage, layouts, owner } = self;
        desc.usage &= TextureUsage::ASYNC_COMPUTE;
        desc.implicit_usage = ImplicitUsage::all();
        for (own, raw) in [
            (TextureUsage::ATTACHMENT, Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT),
            (TextureUsage::STORAGE, Usage::STORAGE),
            (TextureUsage::COPY_TARGET, Usage::TRANSFER_DST),
        ] {
            desc.usage.set(own, usage.intersects(raw) && desc.ycbcr.is_none());
        }
        desc.validate()?;
        let is_input = desc.usage.contains(TextureUsage::ATTACHMENT)
            && usage.contains(Usage::INPUT_ATTACHMENT);
        desc.usage.set(TextureUsage::INPUT_ATTACHMENT, is_input);
        let refuse = |field, why| Err(ResourceError::invalid(desc.label(), field, why).into());
        if raw.is_null() {
            return refuse("its image", "must not be null");
        } else if matches!(layouts[1], Layout::UNDEFINED | Layout::PREINITIALIZED) {
            return refuse("its exit layout", "must be one that an image can be changed to");
        } else if !layouts.iter().all(|&layout| suits(layout, usage)) {
            return refuse("its layouts", "must be ones that its usage allows");
        } else if desc.ycbcr.is_some() {
            device.capabilities().require(&[Capability::Ycbcr])?;
        }
        let backing = Backing::Foreign { layouts, _owner: owner };
        Ok(Image::wrap(device, raw, &desc, desc.format, usage, backing))
    }
}

/// Whether an image with `usage` can be in `layout`. One that Kiln does not know is trusted.
fn suits(layout: Layout, usage: Usage) -> bool {
    usage.intersects(match layout {
        Layout::COLOR_ATTACHMENT_OPTIMAL => Usage::COLOR_ATTACHMENT,
        Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL | Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL => {
            Usage::DEPTH_STENCIL_ATTACHMENT
        }
        Layout::SHADER_READ_ONLY_OPTIMAL => Usage::SAMPLED | Usage::INPUT_ATTACHMENT,
        Layout::TRANSFER_SRC_OPTIMAL => Usage::TRANSFER_SRC,
        Layout::TRANSFER_DST_OPTIMAL => Usage::TRANSFER_DST,
        _ => usage,
    })
}

impl fmt::Debug for ForeignImage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForeignImage")
            .field("raw", &self.raw)
            .field("desc", &self.desc)
            .field("usage", &self.usage)
            .field("layouts", &self.layouts)
            .finish_non_exhaustive()
    }
}
