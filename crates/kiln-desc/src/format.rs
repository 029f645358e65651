//! Texel formats and what a shader sees when it reads one.

/// The type of the numbers in a shader variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ScalarKind {
    /// Floating point, which normalised integers also become.
    Float,
    /// Signed integer.
    Sint,
    /// Unsigned integer.
    Uint,
}

/// What sampling a texture yields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum SampleKind {
    /// Floating-point colour.
    Float,
    /// Depth.
    Depth,
    /// Signed integers.
    Sint,
    /// Unsigned integers.
    Uint,
}

/// A family of block-compressed formats. A device has all of a family or none of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// BC1 to BC7, as on desktop GPUs.
    Bc,
    /// ETC2 and EAC.
    Etc2,
    /// ASTC, in its low dynamic range profile.
    Astc,
}

#[derive(Clone, Copy)]
enum Class {
    Color,
    Bc,
    Etc2,
    /// With the width and height of a block.
    Astc(u32, u32),
    Depth,
    DepthStencil,
    Planar,
}

/// A [`SampleKind`], with sRGB told apart from other floats.
#[derive(Clone, Copy)]
enum Numbers {
    Float,
    Srgb,
    Depth,
    Sint,
    Uint,
}

struct Facts {
    class: Class,
    block_size: u32,
    channels: u32,
    numbers: Numbers,
}

macro_rules! formats {
    ($($name:ident: $class:expr, $size:literal, $channels:literal, $numbers:ident, $doc:literal;)*) => {
        /// How a texture stores its texels.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Format {
            $(#[doc = $doc] $name,)*
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// By format. A table is one load, where a `match` of this size is not inlined.
            const FACTS: &[Facts] = {
                use Class::*;
                &[$(Facts {
                    class: $class,
                    block_size: $size,
                    channels: $channels,
                    numbers: Numbers::$numbers,
                },)*]
            };
        }
    };
}

formats! {
    // Name: class, bytes per block, channels, sampled as, documentation.
    R8Unorm: Color, 1, 1, Float, "One 8-bit 0..1 channel.";
    R8Snorm: Color, 1, 1, Float, "One 8-bit -1..1 channel.";
    R8Uint: Color, 1, 1, Uint, "One 8-bit unsigned integer channel.";
    R8Sint: Color, 1, 1, Sint, "One 8-bit signed integer channel.";
    Rg8Unorm: Color, 2, 2, Float, "Two 8-bit 0..1 channels.";
    Rg8Snorm: Color, 2, 2, Float, "Two 8-bit -1..1 channels.";
    Rg8Uint: Color, 2, 2, Uint, "Two 8-bit unsigned integer channels.";
    Rg8Sint: Color, 2, 2, Sint, "Two 8-bit signed integer channels.";
    Rgb8Unorm: Color, 3, 3, Float, "Three 8-bit 0..1 channels.";
    Rgb8Srgb: Color, 3, 3, Srgb, "Three 8-bit sRGB-encoded channels.";
    Rgba8Unorm: Color, 4, 4, Float, "Four 8-bit 0..1 channels.";
    Rgba8Srgb: Color, 4, 4, Srgb, "Four 8-bit sRGB-encoded channels.";
    Rgba8Snorm: Color, 4, 4, Float, "Four 8-bit -1..1 channels.";
    Rgba8Uint: Color, 4, 4, Uint, "Four 8-bit unsigned integer channels.";
    Rgba8Sint: Color, 4, 4, Sint, "Four 8-bit signed integer channels.";
    R16Unorm: Color, 2, 1, Float, "One 16-bit 0..1 channel.";
    R16Float: Color, 2, 1, Float, "One 16-bit float channel.";
    R16Uint: Color, 2, 1, Uint, "One 16-bit unsigned integer channel.";
    R16Sint: Color, 2, 1, Sint, "One 16-bit signed integer channel.";
    Rg16Unorm: Color, 4, 2, Float, "Two 16-bit 0..1 channels.";
    Rg16Float: Color, 4, 2, Float, "Two 16-bit float channels.";
    Rg16Uint: Color, 4, 2, Uint, "Two 16-bit unsigned integer channels.";
    Rg16Sint: Color, 4, 2, Sint, "Two 16-bit signed integer channels.";
    Rgba16Unorm: Color, 8, 4, Float, "Four 16-bit 0..1 channels.";
    Rgba16Float: Color, 8, 4, Float, "Four 16-bit float channels.";
    Rgba16Uint: Color, 8, 4, Uint, "Four 16-bit unsigned integer channels.";
    Rgba16Sint: Color, 8, 4, Sint, "Four 16-bit signed integer channels.";
    R32Float: Color, 4, 1, Float, "One 32-bit float channel.";
    R32Uint: Color, 4, 1, Uint, "One 32-bit unsigned integer channel.";
    R32Sint: Color, 4, 1, Sint, "One 32-bit signed integer channel.";
    Rg32Float: Color, 8, 2, Float, "Two 32-bit float channels.";
    Rg32Uint: Color, 8, 2, Uint, "Two 32-bit unsigned integer channels.";
    Rg32Sint: Color, 8, 2, Sint, "Two 32-bit signed integer channels.";
    Rgba32Float: Color, 16, 4, Float, "Four 32-bit float channels.";
    Rgba32Uint: Color, 16, 4, Uint, "Four 32-bit unsigned integer channels.";
    Rgba32Sint: Color, 16, 4, Sint, "Four 32-bit signed integer channels.";
    Bgra8Unorm: Color, 4, 4, Float, "Four 8-bit 0..1 channels, blue first.";
    Bgra8Srgb: Color, 4, 4, Srgb, "Four 8-bit sRGB-encoded channels, blue first.";
    Rgb10A2Unorm: Color, 4, 4, Float, "Three 10-bit 0..1 channels, red in the lowest bits, and 2 bits of alpha.";
    Rg11B10Float: Color, 4, 3, Float, "Three unsigned floats packed in 32 bits.";
    Bc1Unorm: Bc, 8, 4, Float, "BC1: colour with 1-bit alpha.";
    Bc1Srgb: Bc, 8, 4, Srgb, "BC1, sRGB-encoded.";
    Bc2Unorm: Bc, 16, 4, Float, "BC2: colour with 4-bit alpha.";
    Bc2Srgb: Bc, 16, 4, Srgb, "BC2, sRGB-encoded.";
    Bc3Unorm: Bc, 16, 4, Float, "BC3: colour with interpolated alpha.";
    Bc3Srgb: Bc, 16, 4, Srgb, "BC3, sRGB-encoded.";
    Bc4Unorm: Bc, 8, 1, Float, "BC4: one 0..1 channel.";
    Bc4Snorm: Bc, 8, 1, Float, "BC4: one -1..1 channel.";
    Bc5Unorm: Bc, 16, 2, Float, "BC5: two 0..1 channels.";
    Bc5Snorm: Bc, 16, 2, Float, "BC5: two -1..1 channels.";
    Bc6hUfloat: Bc, 16, 3, Float, "BC6H: unsigned HDR colour.";
    Bc6hFloat: Bc, 16, 3, Float, "BC6H: signed HDR colour.";
    Bc7Unorm: Bc, 16, 4, Float, "BC7: high-quality colour and alpha.";
    Bc7Srgb: Bc, 16, 4, Srgb, "BC7, sRGB-encoded.";
    D16: Depth, 2, 1, Depth, "16-bit 0..1 depth.";
    D32: Depth, 4, 1, Depth, "32-bit float depth.";
    D24S8: DepthStencil, 4, 1, Depth, "24-bit 0..1 depth and 8-bit stencil.";
    D32S8: DepthStencil, 4, 1, Depth, "32-bit float depth and 8-bit stencil.";
    Ycbcr420: Planar, 6, 3, Float, "Three 8-bit planes: Y at full size, then Cb and Cr at half the width and height.";
    Etc2Rgb8Unorm: Etc2, 8, 3, Float, "ETC2: colour.";
    Etc2Rgb8Srgb: Etc2, 8, 3, Srgb, "ETC2: colour, sRGB-encoded.";
    Etc2Rgb8A1Unorm: Etc2, 8, 4, Float, "ETC2: colour with 1-bit alpha.";
    Etc2Rgb8A1Srgb: Etc2, 8, 4, Srgb, "ETC2: colour with 1-bit alpha, sRGB-encoded.";
    Etc2Rgba8Unorm: Etc2, 16, 4, Float, "ETC2: colour and alpha.";
    Etc2Rgba8Srgb: Etc2, 16, 4, Srgb, "ETC2: colour and alpha, sRGB-encoded.";
    EacR11Unorm: Etc2, 8, 1, Float, "EAC: one 0..1 channel.";
    EacR11Snorm: Etc2, 8, 1, Float, "EAC: one -1..1 channel.";
    EacRg11Unorm: Etc2, 16, 2, Float, "EAC: two 0..1 channels.";
    EacRg11Snorm: Etc2, 16, 2, Float, "EAC: two -1..1 channels.";
    Astc4x4Unorm: Astc(4, 4), 16, 4, Float, "ASTC in blocks of 4x4 texels.";
    Astc4x4Srgb: Astc(4, 4), 16, 4, Srgb, "ASTC in blocks of 4x4 texels, sRGB-encoded.";
    Astc5x4Unorm: Astc(5, 4), 16, 4, Float, "ASTC in blocks of 5x4 texels.";
    Astc5x4Srgb: Astc(5, 4), 16, 4, Srgb, "ASTC in blocks of 5x4 texels, sRGB-encoded.";
    Astc5x5Unorm: Astc(5, 5), 16, 4, Float, "ASTC in blocks of 5x5 texels.";
    Astc5x5Srgb: Astc(5, 5), 16, 4, Srgb, "ASTC in blocks of 5x5 texels, sRGB-encoded.";
    Astc6x5Unorm: Astc(6, 5), 16, 4, Float, "ASTC in blocks of 6x5 texels.";
    Astc6x5Srgb: Astc(6, 5), 16, 4, Srgb, "ASTC in blocks of 6x5 texels, sRGB-encoded.";
    Astc6x6Unorm: Astc(6, 6), 16, 4, Float, "ASTC in blocks of 6x6 texels.";
    Astc6x6Srgb: Astc(6, 6), 16, 4, Srgb, "ASTC in blocks of 6x6 texels, sRGB-encoded.";
    Astc8x5Unorm: Astc(8, 5), 16, 4, Float, "ASTC in blocks of 8x5 texels.";
    Astc8x5Srgb: Astc(8, 5), 16, 4, Srgb, "ASTC in blocks of 8x5 texels, sRGB-encoded.";
    Astc8x6Unorm: Astc(8, 6), 16, 4, Float, "ASTC in blocks of 8x6 texels.";
    Astc8x6Srgb: Astc(8, 6), 16, 4, Srgb, "ASTC in blocks of 8x6 texels, sRGB-encoded.";
    Astc8x8Unorm: Astc(8, 8), 16, 4, Float, "ASTC in blocks of 8x8 texels.";
    Astc8x8Srgb: Astc(8, 8), 16, 4, Srgb, "ASTC in blocks of 8x8 texels, sRGB-encoded.";
    Astc10x5Unorm: Astc(10, 5), 16, 4, Float, "ASTC in blocks of 10x5 texels.";
    Astc10x5Srgb: Astc(10, 5), 16, 4, Srgb, "ASTC in blocks of 10x5 texels, sRGB-encoded.";
    Astc10x6Unorm: Astc(10, 6), 16, 4, Float, "ASTC in blocks of 10x6 texels.";
    Astc10x6Srgb: Astc(10, 6), 16, 4, Srgb, "ASTC in blocks of 10x6 texels, sRGB-encoded.";
    Astc10x8Unorm: Astc(10, 8), 16, 4, Float, "ASTC in blocks of 10x8 texels.";
    Astc10x8Srgb: Astc(10, 8), 16, 4, Srgb, "ASTC in blocks of 10x8 texels, sRGB-encoded.";
    Astc10x10Unorm: Astc(10, 10), 16, 4, Float, "ASTC in blocks of 10x10 texels.";
    Astc10x10Srgb: Astc(10, 10), 16, 4, Srgb, "ASTC in blocks of 10x10 texels, sRGB-encoded.";
    Astc12x10Unorm: Astc(12, 10), 16, 4, Float, "ASTC in blocks of 12x10 texels.";
    Astc12x10Srgb: Astc(12, 10), 16, 4, Srgb, "ASTC in blocks of 12x10 texels, sRGB-encoded.";
    Astc12x12Unorm: Astc(12, 12), 16, 4, Float, "ASTC in blocks of 12x12 texels.";
    Astc12x12Srgb: Astc(12, 12), 16, 4, Srgb, "ASTC in blocks of 12x12 texels, sRGB-encoded.";
}

impl Format {
    #[inline]
    const fn facts(self) -> &'static Facts {
        &Self::FACTS[self as usize]
    }

    /// Bytes in one block: of the depth aspect alone for depth formats, of all planes for YCbCr.
    #[inline]
    pub const fn block_size(self) -> u32 {
        self.facts().block_size
    }

    /// Width and height of one block in texels: 1x1 unless compressed or subsampled.
    #[inline]
    pub const fn block_extent(self) -> [u32; 2] {
        match self.facts().class {
            Class::Bc | Class::Etc2 => [4, 4],
            Class::Astc(width, height) => [width, height],
            Class::Planar => [2, 2],
            Class::Color | Class::Depth | Class::DepthStencil => [1, 1],
        }
    }

    /// How many channels a shader can read.
    #[inline]
    pub const fn channels(self) -> u32 {
        self.facts().channels
    }

    /// What sampling this format yields.
    #[inline]
    pub const fn sample_kind(self) -> SampleKind {
        match self.facts().numbers {
            Numbers::Float | Numbers::Srgb => SampleKind::Float,
            Numbers::Depth => SampleKind::Depth,
            Numbers::Sint => SampleKind::Sint,
            Numbers::Uint => SampleKind::Uint,
        }
    }

    /// The type of number a shader reads from, or writes to, this format.
    #[inline]
    pub const fn scalar_kind(self) -> ScalarKind {
        match self.sample_kind() {
            SampleKind::Float | SampleKind::Depth => ScalarKind::Float,
            SampleKind::Sint => ScalarKind::Sint,
            SampleKind::Uint => ScalarKind::Uint,
        }
    }

    /// Whether this is plain colour: not depth, compressed or planar.
    #[inline]
    pub const fn is_color(self) -> bool {
        matches!(self.facts().class, Class::Color)
    }

    /// Whether it is block-compressed.
    #[inline]
    pub const fn is_compressed(self) -> bool {
        self.compression().is_some()
    }

    /// Its family, if it is block-compressed.
    #[inline]
    pub const fn compression(self) -> Option<Compression> {
        match self.facts().class {
            Class::Bc => Some(Compression::Bc),
            Class::Etc2 => Some(Compression::Etc2),
            Class::Astc(..) => Some(Compression::Astc),
            Class::Color | Class::Depth | Class::DepthStencil | Class::Planar => None,
        }
    }

    /// Whether it is sampled through a [`YcbcrConversion`](crate::YcbcrConversion).
    #[inline]
    pub const fn is_ycbcr(self) -> bool {
        matches!(self.facts().class, Class::Planar)
    }

    /// Whether it has a depth aspect.
    #[inline]
    pub const fn has_depth(self) -> bool {
        matches!(self.facts().class, Class::Depth | Class::DepthStencil)
    }

    /// Whether it has a stencil aspect.
    #[inline]
    pub const fn has_stencil(self) -> bool {
        matches!(self.facts().class, Class::DepthStencil)
    }

    /// Whether it stores floating-point colour, which may exceed one.
    #[inline]
    pub const fn is_hdr(self) -> bool {
        matches!(
            self,
            Self::R16Float
                | Self::Rg16Float
                | Self::Rgba16Float
                | Self::R32Float
                | Self::Rg32Float
                | Self::Rgba32Float
                | Self::Rg11B10Float
                | Self::Bc6hUfloat
                | Self::Bc6hFloat
        )
    }

    /// Whether reads decode, and writes encode, the sRGB curve.
    #[inline]
    pub const fn is_srgb(self) -> bool {
        matches!(self.facts().numbers, Numbers::Srgb)
    }
}
