//! What a binding needs of a resource, as bits that one comparison checks.

use ash::vk;

use super::plan::{SetEntry, length_of, slot_of, unknown_kind};
use crate::access::Access;
use crate::desc::{
    Binding, BindingKind, Format, SampleKind, ScalarKind, Slot, TextureDimension, YcbcrConversion,
};
use crate::error::LayoutError;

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
#[allow(dead_code, reason = "textures are about to hold one")]
pub(crate) struct ViewSummary {
    pub(crate) raw: vk::ImageView,
    pub(crate) features: ViewFeatures,
    pub(crate) sampled_layout: vk::ImageLayout,
}

impl ViewSummary {
    #[allow(dead_code, reason = "textures are about to hold one")]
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

/// What kind of resource fills a descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DescriptorKind {
    UniformBuffer,
    StorageBuffer,
    Image,
    CombinedImage,
    /// With whether it compares depths, unless the shader uses it in both ways.
    Sampler(Option<bool>),
}

/// One way in which a shader sees an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ImageNeed {
    pub(crate) features: ViewFeatures,
    pub(crate) dimension: TextureDimension,
    pub(crate) sample: SampleKind,
    pub(crate) format: Option<Format>,
}

/// What one descriptor of a program needs. An array binding has one per element.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DescriptorNeed {
    pub(crate) slot: Slot,
    pub(crate) kind: DescriptorKind,
    pub(crate) access: Access,
    /// Those of the first of `images`.
    pub(crate) features: ViewFeatures,
    /// An image must fit one of these.
    pub(crate) images: Vec<ImageNeed>,
    pub(crate) ycbcr: Option<YcbcrConversion>,
    pub(crate) min_size: u64,
}

impl DescriptorNeed {
    /// One for each element of `binding`, and one for the whole of an unsized array.
    pub(super) fn all_of(
        binding: &Binding,
        entry: &SetEntry,
    ) -> impl Iterator<Item = Result<Self, LayoutError>> {
        (0..length_of(binding).max(1)).map(|element| Self::new(binding, element, entry.ycbcr))
    }

    fn new(
        binding: &Binding,
        element: u32,
        ycbcr: Option<YcbcrConversion>,
    ) -> Result<Self, LayoutError> {
        let kinds = || binding.kinds_of(element);
        let writes = kinds().any(|kind| {
            matches!(
                kind,
                BindingKind::StorageBuffer { writable: true }
                    | BindingKind::StorageImage { writable: true, .. }
            )
        });
        let storage = if writes { Access::storage_write } else { Access::storage_read };
        let (kind, access): (_, fn(_) -> _) = match kinds().next().unwrap_or(binding.kind) {
            BindingKind::UniformBuffer => (DescriptorKind::UniformBuffer, Access::uniform),
            BindingKind::StorageBuffer { .. } => (DescriptorKind::StorageBuffer, storage),
            BindingKind::Texture { .. } => (DescriptorKind::Image, Access::sampled),
            BindingKind::CombinedTexture { .. } => (DescriptorKind::CombinedImage, Access::sampled),
            BindingKind::StorageImage { .. } => (DescriptorKind::Image, storage),
            first @ BindingKind::Sampler { comparison } => {
                let compares = kinds().all(|kind| kind == first).then_some(comparison);
                (DescriptorKind::Sampler(compares), Access::sampled)
            }
            _ => return Err(unknown_kind(binding)),
        };
        let images: Vec<_> =
            kinds().filter_map(|kind| ImageNeed::new(binding, kind, ycbcr.is_some())).collect();
        Ok(Self {
            slot: slot_of(binding).element(element),
            kind,
            access: access(binding.stages),
            features: images.first().map_or(ViewFeatures::empty(), |image| image.features),
            images,
            ycbcr,
            min_size: binding.min_size,
        })
    }
}

impl ImageNeed {
    fn new(binding: &Binding, kind: BindingKind, is_ycbcr: bool) -> Option<Self> {
        match kind {
            BindingKind::Texture { dimension, sample, multisampled }
            | BindingKind::CombinedTexture { dimension, sample, multisampled } => {
                let mode = if is_ycbcr { ViewFeatures::YCBCR } else { ViewFeatures::SAMPLED };
                let features = ViewFeatures::shaped(dimension, multisampled)
                    | ViewFeatures::yielding(sample)
                    | mode;
                Some(Self { features, dimension, sample, format: None })
            }
            BindingKind::StorageImage { dimension, format, .. } => {
                let mut features = ViewFeatures::shaped(dimension, false) | ViewFeatures::STORAGE;
                let mut sample = format.map_or(SampleKind::Float, Format::sample_kind);
                if let (None, Some(formatless)) = (format, binding.formatless) {
                    sample = match formatless.kind {
                        ScalarKind::Sint => SampleKind::Sint,
                        ScalarKind::Uint => SampleKind::Uint,
                        _ => SampleKind::Float,
                    };
                    features |= ViewFeatures::yielding(sample);
                    features.set(ViewFeatures::FORMATLESS_READS, formatless.is_read);
                    features.set(ViewFeatures::FORMATLESS_WRITES, formatless.is_written);
                }
                Some(Self { features, dimension, sample, format })
            }
            _ => None,
        }
    }
}
