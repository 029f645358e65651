//! What a texture is, as bits that one comparison checks against a binding.

use ash::vk;

use crate::desc::{SampleKind, TextureDimension};

bitflags::bitflags! {
    /// Facts about a texture. It fits a binding if it has all that the binding needs.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub(crate) struct ViewFeatures: u32 {
        const D1 = 1 << 0;
        const D2 = 1 << 1;
        const D2_ARRAY = 1 << 2;
        const CUBE = 1 << 3;
        const CUBE_ARRAY = 1 << 4;
        const D3 = 1 << 5;
        const FLOAT = 1 << 6;
        const DEPTH = 1 << 7;
        const SINT = 1 << 8;
        const UINT = 1 << 9;
        const SINGLE_SAMPLE = 1 << 10;
        const MULTISAMPLED = 1 << 11;
        const SAMPLED = 1 << 12;
        const STORAGE = 1 << 13;
        const YCBCR = 1 << 14;
        const FILTERABLE = 1 << 15;
        /// A storage image that declares no format can read it.
        const FORMATLESS_READS = 1 << 16;
        const FORMATLESS_WRITES = 1 << 17;
        /// Any sampled use needs no barrier and no closer look. Only a [`ViewSummary`] has it.
        const PLAIN = 1 << 31;
    }
}

impl ViewFeatures {
    pub(crate) fn shaped(dimension: TextureDimension, multisampled: bool) -> Self {
        let samples = if multisampled { Self::MULTISAMPLED } else { Self::SINGLE_SAMPLE };
        samples
            | match dimension {
                TextureDimension::D1 => Self::D1,
                TextureDimension::D2 => Self::D2,
                TextureDimension::D2Array => Self::D2_ARRAY,
                TextureDimension::Cube => Self::CUBE,
                TextureDimension::CubeArray => Self::CUBE_ARRAY,
                TextureDimension::D3 => Self::D3,
            }
    }

    pub(crate) fn names(self) -> String {
        self.iter_names()
            .map(|(name, _)| name.to_lowercase().replace("formatless_", "formatless "))
            .collect::<Vec<_>>()
            .join(" and ")
    }

    /// Depth reads as a float too.
    pub(crate) fn yielding(sample: SampleKind) -> Self {
        match sample {
            SampleKind::Float => Self::FLOAT,
            SampleKind::Depth => Self::FLOAT | Self::DEPTH,
            SampleKind::Sint => Self::SINT,
            SampleKind::Uint => Self::UINT,
        }
    }
}

/// All that sampling a texture usually needs. Its handle holds a copy, so that binding it follows
/// no pointer.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ViewSummary {
    pub(crate) raw: vk::ImageView,
    pub(crate) features: ViewFeatures,
    pub(crate) sampled_layout: vk::ImageLayout,
}

impl ViewSummary {
    pub(crate) fn new(
        raw: vk::ImageView,
        mut features: ViewFeatures,
        sampled_layout: vk::ImageLayout,
        is_tracked: bool,
    ) -> Self {
        features.set(ViewFeatures::PLAIN, !is_tracked && !features.contains(ViewFeatures::YCBCR));
        Self { raw, features, sampled_layout }
    }
}
