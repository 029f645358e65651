//! What a binding demands of a resource, as bits that one comparison checks.

use ash::vk;

use super::plan::{SetEntry, length_of, slot_of};
use crate::access::Access;
use crate::desc::{
    Binding, BindingKind, Format, SampleKind, Slot, TextureDimension, YcbcrConversion,
};

bitflags::bitflags! {
    /// Facts about a texture. It fits a binding if it has all the traits demanded.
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
        self.iter_names().map(|(name, _)| name.to_lowercase()).collect::<Vec<_>>().join(" and ")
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

/// What one descriptor of a program demands. An array binding has one per element.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Demand {
    pub(crate) slot: Slot,
    pub(crate) kind: BindingKind,
    pub(crate) ty: vk::DescriptorType,
    pub(crate) access: Access,
    pub(crate) traits: ViewFeatures,
    pub(crate) format: Option<Format>,
    pub(crate) ycbcr: Option<YcbcrConversion>,
    pub(crate) min_size: u64,
}

impl Demand {
    /// One for each element of `binding`, and one for the whole of an unsized array.
    pub(crate) fn all_of(binding: &Binding, entry: &SetEntry) -> impl Iterator<Item = Self> {
        let storage = |writable| match writable {
            true => Access::storage_write(binding.stages),
            false => Access::storage_read(binding.stages),
        };
        let sampled = Access::sampled(binding.stages);
        let (access, traits, format) = match binding.kind {
            BindingKind::Texture { dimension, sample, multisampled }
            | BindingKind::CombinedTexture { dimension, sample, multisampled } => {
                let mode =
                    if entry.ycbcr.is_some() { ViewFeatures::YCBCR } else { ViewFeatures::SAMPLED };
                let traits =
                    ViewFeatures::shaped(dimension, multisampled) | ViewFeatures::yielding(sample);
                (sampled, traits | mode, None)
            }
            BindingKind::StorageImage { dimension, format, writable } => (
                storage(writable),
                ViewFeatures::shaped(dimension, false) | ViewFeatures::STORAGE,
                format,
            ),
            BindingKind::StorageBuffer { writable } => {
                (storage(writable), ViewFeatures::empty(), None)
            }
            _ => (Access::uniform(binding.stages), ViewFeatures::empty(), None),
        };
        (0..length_of(binding).max(1)).map(move |element| Self {
            slot: slot_of(binding).element(element),
            kind: binding.kind,
            ty: entry.ty,
            access,
            traits,
            format,
            ycbcr: entry.ycbcr,
            min_size: binding.min_size,
        })
    }
}
