//! Boxes of texels, and how their data is laid out in a buffer.

use std::borrow::Cow;

use ash::vk;
use smallvec::SmallVec;

use super::view::View;
use crate::desc::Samples;
use crate::error::{ResourceError, Result};

/// A box of texels in a texture's largest mip, through all of its layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub(super) origin: [u32; 3],
    pub(super) extent: [u32; 3],
}

impl Region {
    /// A rectangle, measured from the top left.
    pub const fn d2([x, y]: [u32; 2], [width, height]: [u32; 2]) -> Self {
        Self::d3([x, y, 0], [width, height, 1])
    }

    /// A box within a volume.
    pub const fn d3(origin: [u32; 3], extent: [u32; 3]) -> Self {
        Self { origin, extent }
    }

    pub(crate) fn whole(view: &View) -> Self {
        Self::d3([0; 3], view.extent())
    }

    pub(super) fn is_empty(self) -> bool {
        self.extent.contains(&0)
    }

    /// Whether filling it keeps nothing of the view's largest mip.
    pub(super) fn covers(self, view: &View) -> bool {
        self == Self::whole(view) && view.is_entire()
    }

    /// Where it starts in the view's image.
    pub(super) fn offset_in(self, view: &View) -> vk::Offset3D {
        let [x, y, z] = self.origin.map(|n| n as i32);
        vk::Offset3D { x, y, z: z + view.slices().start as i32 }
    }

    /// Checks that it lies within the view.
    pub(super) fn check_bounds(self, view: &View) -> Result<()> {
        ["columns", "rows", "slices"].into_iter().enumerate().try_for_each(|(axis, unit)| {
            let [start, size, whole] =
                [self.origin, self.extent, view.extent()].map(|it| u64::from(it[axis]));
            ResourceError::check_range(view.image.name(), unit, start..start + size, whole)
        })
    }

    /// Checks that it lies within the view, and is made of whole blocks.
    pub(super) fn check_blocks(self, view: &View) -> Result<()> {
        self.check_bounds(view)?;
        let name = view.image.name();
        for (axis, block) in view.image.format.block_extent().into_iter().enumerate() {
            let [start, size, whole] =
                [self.origin, self.extent, view.extent()].map(|it| u64::from(it[axis]));
            ResourceError::check_alignment(name, "a region's origin", start, block.into())?;
            // The last block of a row or column may hang over the edge.
            if start + size != whole {
                ResourceError::check_alignment(name, "a region's size", size, block.into())?;
            }
        }
        Ok(())
    }
}

/// The copies that move a region between an image and tightly packed bytes.
pub(crate) struct Footprint {
    copies: SmallVec<[vk::BufferImageCopy; 3]>,
    /// In the format that the image stores.
    pub(crate) size: u64,
    /// Whether the image stores RGBA where its user sees RGB.
    pub(crate) is_widened: bool,
}

impl Footprint {
    pub(crate) fn new(view: &View, region: Region) -> Result<Self> {
        let image = &view.image;
        if image.desc.samples != Samples::X1 {
            let fix = "it is multisampled, so draw to it and resolve it instead";
            return Err(ResourceError::wrong_use(image.name(), "copied as bytes", fix));
        }
        region.check_blocks(view)?;

        let is_widened = image.is_widened();
        let mut footprint = Self { copies: SmallVec::new(), size: 0, is_widened };
        if region.is_empty() {
            return Ok(footprint);
        }
        if image.format.is_ycbcr() {
            let halved = |[x, y, z]: [u32; 3]| [x / 2, y / 2, z];
            let chroma = Region::d3(halved(region.origin), halved(region.extent));
            footprint.push(view, vk::ImageAspectFlags::PLANE_0, region, [1, 1], 1);
            footprint.push(view, vk::ImageAspectFlags::PLANE_1, chroma, [1, 1], 1);
            footprint.push(view, vk::ImageAspectFlags::PLANE_2, chroma, [1, 1], 1);
        } else if view.is_stencil {
            footprint.push(view, view.main_aspect(), region, [1, 1], 1);
        } else {
            let (block, bytes) = (image.format.block_extent(), image.format.block_size());
            footprint.push(view, image.main_aspect(), region, block, bytes);
        }
        Ok(footprint)
    }

    fn push(
        &mut self,
        view: &View,
        aspect: vk::ImageAspectFlags,
        region: Region,
        [block_width, block_height]: [u32; 2],
        block_size: u32,
    ) {
        let [width, height, depth] = region.extent;
        self.copies.push(vk::BufferImageCopy {
            buffer_offset: self.size,
            image_subresource: view.range.to_layers(aspect),
            image_offset: region.offset_in(view),
            image_extent: vk::Extent3D { width, height, depth },
            ..Default::default()
        });
        let factors =
            [width.div_ceil(block_width), height.div_ceil(block_height), depth, block_size];
        self.size +=
            factors.map(u64::from).iter().product::<u64>() * view.range.layers().len() as u64;
    }

    /// The copies for data that starts at `offset` in its buffer.
    pub(crate) fn copies_at(&self, offset: u64) -> SmallVec<[vk::BufferImageCopy; 3]> {
        let shifted = |copy: &vk::BufferImageCopy| copy.buffer_offset(copy.buffer_offset + offset);
        self.copies.iter().map(shifted).collect()
    }

    /// Checks a user's pixels, and returns them as the image stores them.
    pub(crate) fn stored<'a>(&self, view: &View, pixels: &'a [u8]) -> Result<Cow<'a, [u8]>> {
        self.check_data_size(view, pixels.len() as u64)?;
        if !self.is_widened {
            return Ok(pixels.into());
        }
        Ok(pixels.as_chunks().0.iter().flat_map(|&[r, g, b]| [r, g, b, u8::MAX]).collect())
    }

    /// Vulkan forbids copying in depths outside 0 to 1, and arbitrary bytes could hold some.
    pub(crate) fn check_fillable(view: &View) -> Result<()> {
        if view.image.format.has_depth() && !view.is_stencil {
            let fix = "it holds depth, so clear it or draw to it instead";
            return Err(ResourceError::wrong_use(view.image.name(), "filled from bytes", fix));
        }
        Ok(())
    }

    /// Checks that `given` bytes of a user's pixels fill the region.
    fn check_data_size(&self, view: &View, given: u64) -> Result<()> {
        let name = view.image.name();
        Self::check_fillable(view)?;
        let expected = if self.is_widened { self.size / 4 * 3 } else { self.size };
        if given != expected {
            return Err(ResourceError::WrongDataSize { name: name.into(), expected, given }.into());
        }
        Ok(())
    }
}
