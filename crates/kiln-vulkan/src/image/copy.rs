//! Copies and blits between two images, checked and in Vulkan's terms. No Vulkan call is made here.

use ash::vk::{self, FormatFeatureFlags as Features};

use super::region::Region;
use super::view::View;
use crate::access::Access;
use crate::desc::{Filter, Samples, TextureDimension};
use crate::error::{CommandError, Error, Result};

/// A copy of bytes between the largest mips of two views.
pub(crate) struct ImageCopy {
    /// `None` if there is nothing to copy.
    pub(crate) raw: Option<vk::ImageCopy>,
    /// Whether the target keeps nothing.
    pub(crate) overwrites: bool,
    /// Whether both sides are in one mip and layer, which then needs one layout for both.
    pub(crate) is_within: bool,
}

impl ImageCopy {
    /// Moves `region` of `from` to `origin` in `to`, a block for a block. A volume's slices and an
    /// array's layers stand in for each other.
    pub(crate) fn new(from: &View, region: Region, to: &View, origin: [u32; 3]) -> Result<Self> {
        check_formats(from, to)?;
        region.check_blocks(from)?;
        let [is_from_volume, is_to_volume] = [from, to].map(is_volume);
        let planes = region.extent[2] * layers(from);
        if is_row(from) != is_row(to) || !is_to_volume && planes != layers(to) && planes != 0 {
            return Err(refuse(from, to, "their dimensions or numbers of layers differ"));
        }
        let [width, height] = [0, 1].map(|axis| {
            let [own, other] = [from, to].map(|view| view.format.block_extent()[axis]);
            let (length, left) =
                (region.extent[axis], to.extent()[axis].saturating_sub(origin[axis]));
            match length.div_ceil(own).saturating_mul(other) {
                _ if own == other => length,
                // The last block may hang over the edge.
                scaled if left.next_multiple_of(other) == scaled => left,
                scaled => scaled,
            }
        });
        let filled = Region::d3(origin, [width, height, if is_to_volume { planes } else { 1 }]);
        filled.check_blocks(to)?;

        let (src_offset, dst_offset) = (region.offset_in(from), filled.offset_in(to));
        let mut is_within =
            from.image.raw == to.image.raw && from.range.first_mip().overlaps(to.range.first_mip());
        if is_within && overlap([src_offset, dst_offset], region.extent) {
            if !region.covers(from) {
                return Err(refuse(from, to, "the two regions overlap"));
            }
            // The tracker refuses this as two uses of one mip.
            is_within = false;
        }
        from.image.check_access(Access::COPY_SOURCE)?;
        let [width, height, _] = region.extent;
        let depth = if is_from_volume || is_to_volume { planes } else { 1 };
        let raw = vk::ImageCopy {
            src_subresource: from.range.to_layers(from.aspects()),
            src_offset,
            dst_subresource: to.range.to_layers(to.aspects()),
            dst_offset,
            extent: vk::Extent3D { width, height, depth },
        };
        let raw = (!region.is_empty()).then_some(raw);
        Ok(Self { raw, overwrites: filled.covers(to), is_within })
    }
}

fn check_formats(from: &View, to: &View) -> Result<()> {
    let (a, b) = (&from.image, &to.image);
    let has_aspects = |view: &View| view.format.has_depth() || view.format.is_ycbcr();
    // Both the given and the stored format, so that no device's fallback changes the answer.
    let formats = |view: &View| [view.image.desc.format, view.image.format];
    let sizes = |view: &View| formats(view).map(|format| format.block_size());
    let are_compressed = a.format.is_compressed() && b.format.is_compressed();
    let problem = if a.desc.samples != b.desc.samples {
        "their samples differ; use a resolve"
    } else if from.is_stencil != to.is_stencil {
        "only one is a view of stencil"
    } else if a.format == b.format {
        return Ok(());
    } else if has_aspects(from) || has_aspects(to) {
        "depth and YCbCr are copied only to the same format"
    } else if sizes(from) != sizes(to) {
        "their texels or blocks differ in size; `blit_texture` converts"
    } else if are_compressed && a.format.block_extent() != b.format.block_extent() {
        "their blocks cover different numbers of texels"
    } else {
        return Ok(());
    };
    Err(refuse(from, to, problem))
}

/// Whether two boxes of one size have a texel in common.
fn overlap([a, b]: [vk::Offset3D; 2], extent: [u32; 3]) -> bool {
    let distances = [a.x.abs_diff(b.x), a.y.abs_diff(b.y), a.z.abs_diff(b.z)];
    distances.into_iter().zip(extent).all(|(distance, length)| distance < length)
}

/// A scaling copy between one mip of each of two views.
pub(crate) struct Blit {
    /// `None` if there is nothing to fill.
    pub(crate) raw: Option<vk::ImageBlit>,
    /// Nearest where the device cannot filter the format.
    pub(crate) filter: vk::Filter,
    /// Whether the target keeps nothing.
    pub(crate) overwrites: bool,
}

impl Blit {
    /// Scales a region of one view's largest mip onto a region of another's.
    pub(crate) fn new(
        (from, source): (&View, Region),
        (to, target): (&View, Region),
        filter: Filter,
    ) -> Result<Self> {
        let shape = |view: &View| (is_row(view), is_volume(view), layers(view));
        let class = |View { format, is_stencil, .. }: &View| {
            (format.sample_kind(), format.has_depth().then_some(*format), *is_stencil)
        };
        let refuse = |problem| Err(refuse(from, to, problem));
        if shape(from) != shape(to) {
            return refuse("their dimensions or numbers of layers differ");
        } else if [from, to].iter().any(|view| view.image.desc.samples != Samples::X1) {
            return refuse("multisampled textures cannot be scaled; resolve first");
        } else if class(from) != class(to) {
            return refuse("a blit cannot convert between floats, integers and depth formats");
        } else if source.is_empty() && !target.is_empty() {
            return refuse("the region to scale is empty");
        }
        source.check_bounds(from)?;
        target.check_bounds(to)?;
        let mips = [from, to].map(|view| view.range.mips().start);
        Self::between((from, mips[0], source), (to, mips[1], target), filter, target.covers(to))
    }

    /// Fills `mip`, which is not the view's first, from the one before it.
    pub(crate) fn down_to(view: &View, mip: u32) -> Result<Self> {
        let side = |mip| (view, mip, Region::d3([0; 3], view.image.desc.mip_extent(mip)));
        Self::between(side(mip - 1), side(mip), Filter::Linear, view.is_entire())
    }

    fn between(
        source @ (from, ..): (&View, u32, Region),
        target @ (to, _, filled): (&View, u32, Region),
        filter: Filter,
        overwrites: bool,
    ) -> Result<Self> {
        for (view, feature) in [(from, Features::BLIT_SRC), (to, Features::BLIT_DST)] {
            if !view.image.features.contains(feature) || view.format.is_ycbcr() {
                return Err(view.image.unsupported("scaling or making mips"));
            }
            view.check_own_format("scaled or given mips")?;
        }
        let can_filter = from.image.features.contains(Features::SAMPLED_IMAGE_FILTER_LINEAR)
            && !from.format.has_depth();
        let filter = match filter {
            Filter::Linear if can_filter => vk::Filter::LINEAR,
            _ => vk::Filter::NEAREST,
        };
        let [(src_subresource, src_offsets), (dst_subresource, dst_offsets)] = [source, target]
            .map(|(view, mip, region)| {
                let (near, [x, y, z]) = (region.offset_in(view), region.extent.map(|n| n as i32));
                let far = vk::Offset3D { x: near.x + x, y: near.y + y, z: near.z + z };
                (view.range.mip(mip).to_layers(view.aspects()), [near, far])
            });
        let raw = vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets };
        Ok(Self { raw: (!filled.is_empty()).then_some(raw), filter, overwrites })
    }
}

fn is_row(view: &View) -> bool {
    view.dimension == TextureDimension::D1
}

fn is_volume(view: &View) -> bool {
    view.dimension == TextureDimension::D3
}

fn layers(view: &View) -> u32 {
    view.range.layers().len() as u32
}

fn refuse(from: &View, to: &View, problem: &'static str) -> Error {
    CommandError::bad_copy(from.image.name(), to.image.name(), problem)
}
