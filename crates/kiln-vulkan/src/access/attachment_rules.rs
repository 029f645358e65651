//! Whether textures fit together as one render target. No Vulkan call is made here.
//!
//! The recorder asks this of textures, and the render graph of textures that do not exist yet.

use super::subresource::SubresourceRange;
use crate::desc::{Format, Samples};

/// What a texture serves as in a render target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum AttachmentSlot {
    /// A colour attachment.
    Color,
    /// Where the attachment at this index among them all is resolved to.
    Resolve(usize),
    /// Depth, with stencil if the format has it.
    Depth {
        /// Whether the target loads stencil in its own way.
        loads_stencil: bool,
    },
}

/// What the rules need to know of one attachment.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct AttachmentInfo {
    /// What it serves as.
    pub slot: AttachmentSlot,
    /// Any number that views of one texture share, and no others.
    pub image: usize,
    /// What it covers of that texture, with a volume's slices as layers.
    pub range: SubresourceRange,
    /// Its format.
    pub format: Format,
    /// The width and height of its first mip.
    pub size: [u32; 2],
    /// Its samples per texel.
    pub samples: Samples,
}

/// A broken rule. Each number is an index among the attachments; of a pair, the second is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum AttachmentMismatch {
    /// There is no attachment.
    Empty,
    /// One has several mips.
    SeveralMips(usize),
    /// Stencil is loaded, and the depth attachment has none.
    NoStencil(usize),
    /// A resolve does not go from several samples to one, in one format.
    Resolve(usize),
    /// Two differ in width or height.
    Size([usize; 2]),
    /// Two differ in their number of layers.
    Layers([usize; 2]),
    /// Two differ in sample count.
    Samples([usize; 2]),
    /// Two overlap.
    Overlap([usize; 2]),
    /// The view mask names a layer that they lack.
    ViewMask,
}

/// Finds the first broken rule. The first of `all` is not a resolve target.
#[doc(hidden)]
pub fn check_attachments(all: &[AttachmentInfo], view_mask: u32) -> Result<(), AttachmentMismatch> {
    use AttachmentMismatch as Mismatch;
    let first = all.first().ok_or(Mismatch::Empty)?;
    let layers = first.range.layers().len();
    for (index, it) in all.iter().enumerate() {
        if it.range.mips().len() != 1 {
            return Err(Mismatch::SeveralMips(index));
        }
        match it.slot {
            AttachmentSlot::Resolve(source) => {
                let resolves = |source: &AttachmentInfo| {
                    source.samples != Samples::X1
                        && (it.samples, it.format) == (Samples::X1, source.format)
                };
                if !all.get(source).is_some_and(resolves) {
                    return Err(Mismatch::Resolve(index));
                }
            }
            AttachmentSlot::Depth { loads_stencil: true } if !it.format.has_stencil() => {
                return Err(Mismatch::NoStencil(index));
            }
            AttachmentSlot::Color | AttachmentSlot::Depth { .. } => {}
        }
        let overlaps = |old: &AttachmentInfo| old.image == it.image && old.range.overlaps(it.range);
        if it.size != first.size {
            return Err(Mismatch::Size([0, index]));
        } else if it.range.layers().len() != layers {
            return Err(Mismatch::Layers([0, index]));
        } else if it.samples != first.samples && !matches!(it.slot, AttachmentSlot::Resolve(_)) {
            return Err(Mismatch::Samples([0, index]));
        } else if let Some(earlier) = all[..index].iter().position(overlaps) {
            return Err(Mismatch::Overlap([earlier, index]));
        }
    }
    match (u32::BITS - view_mask.leading_zeros()) as usize > layers {
        true => Err(Mismatch::ViewMask),
        false => Ok(()),
    }
}
