//! Describing a texture, and checking the description. No Vulkan call is made here.

use crate::access::{ImplicitUsage, TextureUsage};
use crate::desc::{Format, Samples, TextureDimension, YcbcrConversion};
use crate::error::ResourceError;
use crate::raw::ToVk;

/// How many mip levels a texture has. A bare `u32` is a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mips {
    /// This many.
    Count(u32),
    /// All, down to one texel.
    Full,
}

impl From<u32> for Mips {
    fn from(count: u32) -> Self {
        Self::Count(count)
    }
}

/// A texture to be made.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct TextureDesc {
    /// Shown in errors and debuggers.
    pub name: String,
    /// The format of its data. A device that lacks RGB8 stores RGBA8, and for D24S8, D32S8.
    pub format: Format,
    /// Its shape as shaders see it.
    pub dimension: TextureDimension,
    /// Width, height and depth of the largest mip.
    pub extent: [u32; 3],
    /// Array layers; six for each cube.
    pub layers: u32,
    /// Mip levels.
    pub mips: Mips,
    /// Samples per texel.
    pub samples: Samples,
    /// How commands may write it.
    pub usage: TextureUsage,
    /// What else it allows, if it lives in a [`Heap`](crate::Heap).
    pub implicit_usage: ImplicitUsage,
    /// How [`Format::Ycbcr420`] turns into RGB.
    pub ycbcr: Option<YcbcrConversion>,
    /// The other formats that [`Texture::as_format`](crate::Texture::as_format) may show it in.
    pub view_formats: Vec<Format>,
}

impl TextureDesc {
    /// A row of texels.
    pub fn d1(format: Format, width: u32) -> Self {
        Self { dimension: TextureDimension::D1, ..Self::d2(format, width, 1) }
    }

    /// An image, with one mip and no usage.
    pub fn d2(format: Format, width: u32, height: u32) -> Self {
        Self {
            name: String::new(),
            format,
            dimension: TextureDimension::D2,
            extent: [width, height, 1],
            layers: 1,
            mips: Mips::Count(1),
            samples: Samples::X1,
            usage: TextureUsage::empty(),
            implicit_usage: ImplicitUsage::all(),
            ycbcr: None,
            view_formats: Vec::new(),
        }
    }

    /// A volume.
    pub fn d3(format: Format, width: u32, height: u32, depth: u32) -> Self {
        let extent = [width, height, depth];
        Self { dimension: TextureDimension::D3, extent, ..Self::d2(format, width, height) }
    }

    /// Six square faces, in the order +X, -X, +Y, -Y, +Z, -Z.
    pub fn cube(format: Format, size: u32) -> Self {
        Self { dimension: TextureDimension::Cube, layers: 6, ..Self::d2(format, size, size) }
    }

    /// A 4:2:0 video frame. Its data is the Y plane, then Cb, then Cr.
    pub fn ycbcr(conversion: YcbcrConversion, width: u32, height: u32) -> Self {
        Self { ycbcr: Some(conversion), ..Self::d2(Format::Ycbcr420, width, height) }
    }

    /// Makes it an array of `count` images, or of `count` cubes.
    pub fn array(self, count: u32) -> Self {
        use TextureDimension::{Cube, CubeArray, D2, D2Array};
        let (dimension, layers) = match self.dimension {
            Cube | CubeArray => (CubeArray, count.saturating_mul(6)),
            D2 => (D2Array, count),
            other => (other, count),
        };
        Self { dimension, layers, ..self }
    }

    /// Sets the name.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets the number of mips.
    pub fn mips(self, mips: impl Into<Mips>) -> Self {
        Self { mips: mips.into(), ..self }
    }

    /// Sets the samples per texel.
    pub fn samples(self, samples: Samples) -> Self {
        Self { samples, ..self }
    }

    /// Adds to the usage.
    pub fn usage(self, usage: TextureUsage) -> Self {
        Self { usage: self.usage | usage, ..self }
    }

    /// Sets the implicit usage, which is all of it by default.
    pub fn implicit_usage(self, implicit_usage: ImplicitUsage) -> Self {
        Self { implicit_usage, ..self }
    }

    /// Allows views in `format`: the sRGB or UNORM twin, or any colour format of the same size.
    ///
    /// A usage then needs only one of the formats to support it, so an sRGB texture can be written
    /// as a UNORM storage image.
    pub fn view_format(mut self, format: Format) -> Self {
        if format != self.format && !self.view_formats.contains(&format) {
            self.view_formats.push(format);
        }
        self
    }

    /// The number of mips, with [`Mips::Full`] worked out.
    pub fn mip_count(&self) -> u32 {
        match self.mips {
            Mips::Count(count) => count,
            Mips::Full => self.full_mip_count(),
        }
    }

    /// Width, height and depth of one mip.
    pub fn mip_extent(&self, mip: u32) -> [u32; 3] {
        self.extent.map(|size| size.checked_shr(mip).unwrap_or(0).max(1))
    }

    /// Whether they are equal but for their names.
    #[doc(hidden)]
    #[inline]
    pub fn is_like(&self, other: &Self) -> bool {
        let Self {
            name: _,
            format,
            dimension,
            extent,
            layers,
            mips,
            samples,
            usage,
            implicit_usage,
            ycbcr,
            view_formats,
        } = self;
        (format, dimension, extent, layers, mips)
            == (&other.format, &other.dimension, &other.extent, &other.layers, &other.mips)
            && (samples, usage, implicit_usage, ycbcr)
                == (&other.samples, &other.usage, &other.implicit_usage, &other.ycbcr)
            && view_formats.iter().eq(&other.view_formats)
    }

    fn full_mip_count(&self) -> u32 {
        self.extent.iter().fold(1, |bits, size| bits | size).ilog2() + 1
    }

    pub(crate) fn label(&self) -> &str {
        if self.name.is_empty() { "unnamed texture" } else { &self.name }
    }

    /// Checks all that does not depend on the device.
    pub(crate) fn validate(&self) -> Result<(), ResourceError> {
        use TextureDimension::{Cube, CubeArray, D1, D2, D2Array, D3};
        let [width, height, depth] = self.extent;
        let (shape_fits, shape) = match self.dimension {
            D1 => (height == 1 && depth == 1, "must have a height and depth of 1"),
            D2 | D2Array => (depth == 1, "must have a depth of 1"),
            Cube | CubeArray => (width == height && depth == 1, "must be square"),
            D3 => (true, ""),
        };
        let layers_fit = match self.dimension {
            D1 | D2 | D3 => self.layers == 1,
            D2Array => self.layers > 0,
            Cube => self.layers == 6,
            CubeArray => self.layers > 0 && self.layers.is_multiple_of(6),
        };
        let mips_fit = (1..=self.full_mip_count()).contains(&self.mip_count());
        let is_one_image = matches!(self.dimension, D2 | D2Array) && self.mip_count() == 1;
        let samples_fit =
            self.samples == Samples::X1 || is_one_image && self.format.block_extent() == [1, 1];
        let is_attachment = self.usage.contains(TextureUsage::ATTACHMENT);
        let usage_fits = !(self.dimension == D1 && is_attachment);
        let views_fit = self.view_formats.iter().all(|&view| are_compatible(self.format, view));
        let format_fits = self.format.is_ycbcr() == self.ycbcr.is_some();
        let is_frame = is_one_image && self.dimension == D2 && (width | height).is_multiple_of(2);
        let ycbcr_fits = self.ycbcr.is_none()
            || is_frame && (self.usage - TextureUsage::ASYNC_COMPUTE).is_empty();
        let rules = [
            (!self.extent.contains(&0), "extent", "must not be zero"),
            (shape_fits, "extent", shape),
            (layers_fit, "layers", "must be 1, or 6 for a cube; call `array` for more"),
            (mips_fit, "mips", "must be at least 1 and no more than `Mips::Full` gives"),
            (samples_fit, "samples", "above 1 need an uncompressed 2D texture with one mip"),
            (usage_fits, "usage", "as an attachment needs a 2D, cube or 3D texture"),
            (views_fit, "view_formats", "must be colour of the same size, or compressed alike"),
            (format_fits, "format", "and conversion must match; use `TextureDesc::ycbcr`"),
            (ycbcr_fits, "ycbcr", "needs a 2D texture of even size, with one mip and no usage"),
        ];
        match rules.into_iter().find(|(holds, ..)| !holds) {
            Some((_, field, problem)) => Err(ResourceError::invalid(self.label(), field, problem)),
            None => Ok(()),
        }
    }
}

/// Whether an image in one format can have a view in the other.
fn are_compatible(a: Format, b: Format) -> bool {
    // Vulkan numbers compressed formats in compatible pairs, each starting at an odd number.
    let pair = |format: Format| (format.to_vk().as_raw() + 1) / 2;
    a == b
        || a.is_color() && b.is_color() && a.block_size() == b.block_size()
        || a.is_compressed() && b.is_compressed() && pair(a) == pair(b)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(width: u32, height: u32) -> TextureDesc {
        TextureDesc::d2(Format::Rgba8Unorm, width, height)
    }

    #[test]
    fn a_full_chain_ends_at_one_texel() {
        let desc = image(300, 17).mips(Mips::Full);
        assert_eq!(desc.mip_count(), 9);
        assert_eq!(desc.mip_extent(2), [75, 4, 1]);
        assert_eq!(desc.mip_extent(8), [1, 1, 1]);
    }

    #[test]
    fn a_compressed_format_is_compatible_with_its_twin_alone() {
        assert!(are_compatible(Format::Bc1Unorm, Format::Bc1Srgb));
        assert!(are_compatible(Format::Bc5Snorm, Format::Bc5Unorm));
        assert!(!are_compatible(Format::Bc2Srgb, Format::Bc3Unorm));
        for &a in Format::ALL {
            for &b in Format::ALL.iter().filter(|&&b| are_compatible(a, b)) {
                assert_eq!((a.block_size(), a.block_extent()), (b.block_size(), b.block_extent()));
            }
        }
    }

    #[test]
    fn each_mistake_names_its_field() {
        let cases = [
            (image(0, 4), "extent"),
            (image(4, 4).array(0), "layers"),
            (image(4, 4).mips(4), "mips"),
            (image(4, 4).mips(2).samples(Samples::X4), "samples"),
            (TextureDesc::d1(Format::R8Unorm, 2).usage(TextureUsage::ATTACHMENT), "usage"),
            (image(4, 4).view_format(Format::R8Unorm), "view_formats"),
            (image(4, 4).view_format(Format::D32), "view_formats"),
            (TextureDesc::d2(Format::Ycbcr420, 4, 4), "format"),
            (TextureDesc::ycbcr(YcbcrConversion::BT709, 5, 4), "ycbcr"),
        ];
        for (desc, expected) in cases {
            let error = desc.validate().unwrap_err();
            assert!(matches!(error, ResourceError::InvalidDesc { field, .. } if field == expected));
        }
        assert_eq!(TextureDesc::cube(Format::D32, 8).array(2).mips(Mips::Full).validate(), Ok(()));
    }
}
