//! What a binding needs of a resource.

use ash::vk::{self, DescriptorType as Type};

use super::table::TableArray;
use super::view_features::ViewFeatures;
use crate::access::Access;
use crate::desc::{
    Binding, BindingCount, BindingKind, Format, SampleKind, ScalarKind, Slot, TextureDimension,
    YcbcrConversion,
};
use crate::error::LayoutError;

pub(super) fn slot_of(binding: &Binding) -> Slot {
    Slot::new(binding.group, binding.binding)
}

pub(super) fn length_of(binding: &Binding) -> u32 {
    match binding.count {
        BindingCount::One => 1,
        BindingCount::Array(length) => length,
        BindingCount::Unsized => 0,
    }
}

pub(super) fn unknown_kind(binding: &Binding) -> LayoutError {
    LayoutError::UnknownKind { name: binding.name().into(), slot: slot_of(binding) }
}

pub(super) fn descriptor_type(kind: BindingKind) -> Option<Type> {
    Some(match kind {
        BindingKind::UniformBuffer => Type::UNIFORM_BUFFER,
        BindingKind::StorageBuffer { .. } => Type::STORAGE_BUFFER,
        BindingKind::Texture { .. } => Type::SAMPLED_IMAGE,
        BindingKind::CombinedTexture { .. } => Type::COMBINED_IMAGE_SAMPLER,
        BindingKind::StorageImage { .. } => Type::STORAGE_IMAGE,
        BindingKind::Sampler { .. } => Type::SAMPLER,
        BindingKind::TexelBuffer { .. } => Type::UNIFORM_TEXEL_BUFFER,
        BindingKind::StorageTexelBuffer { .. } => Type::STORAGE_TEXEL_BUFFER,
        BindingKind::InputAttachment { .. } => Type::INPUT_ATTACHMENT,
        BindingKind::AccelerationStructure => Type::ACCELERATION_STRUCTURE_KHR,
        _ => return None,
    })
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
    TexelBuffer(TexelNeed),
    InputAttachment,
    Structure,
}

/// How a shader sees a texel buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TexelNeed {
    pub(crate) sample: SampleKind,
    pub(crate) format: Option<Format>,
    /// What the device must be able to do with the format, beyond making a view.
    pub(crate) features: vk::FormatFeatureFlags2,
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
    /// A [`ViewSummary`](super::ViewSummary) that has these is all that the descriptor needs.
    pub(crate) plain: ViewFeatures,
    /// An image must fit one of these.
    pub(crate) images: Vec<ImageNeed>,
    pub(crate) ycbcr: Option<YcbcrConversion>,
    pub(crate) min_size: u64,
    /// Set if it stands for a whole table.
    pub(crate) table: Option<TableArray>,
    /// For a sampler, the textures of its group that it is known to sample.
    pub(crate) sampled: Vec<Slot>,
}

impl DescriptorNeed {
    /// One for each element of `binding`, and one for the whole of an unsized array.
    pub(super) fn all_of(
        binding: &Binding,
        ycbcr: Option<YcbcrConversion>,
    ) -> impl Iterator<Item = Result<Self, LayoutError>> {
        (0..length_of(binding).max(1)).map(move |element| Self::new(binding, element, ycbcr))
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
                    | BindingKind::StorageTexelBuffer { writable: true, .. }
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
            BindingKind::TexelBuffer { kind } => {
                let (sample, features) = (sample_kind(kind), vk::FormatFeatureFlags2::empty());
                let texels = TexelNeed { sample, format: None, features };
                (DescriptorKind::TexelBuffer(texels), Access::sampled)
            }
            BindingKind::StorageTexelBuffer { format, .. } => {
                (DescriptorKind::TexelBuffer(TexelNeed::of_storage(binding, format)), storage)
            }
            BindingKind::InputAttachment { .. } => {
                (DescriptorKind::InputAttachment, Access::sampled)
            }
            BindingKind::AccelerationStructure => (DescriptorKind::Structure, Access::ray_query),
            _ => return Err(unknown_kind(binding)),
        };
        let images: Vec<_> =
            kinds().filter_map(|kind| ImageNeed::new(binding, kind, ycbcr.is_some())).collect();
        let features = images.first().map_or(ViewFeatures::empty(), |image| image.features);
        Ok(Self {
            slot: slot_of(binding).element(element),
            kind,
            access: access(binding.stages),
            features,
            plain: match kind {
                DescriptorKind::Image => features | ViewFeatures::PLAIN,
                _ => ViewFeatures::all(),
            },
            images,
            ycbcr,
            min_size: binding.min_size,
            table: TableArray::of(binding),
            sampled: Vec::new(),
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
                    sample = sample_kind(formatless.kind);
                    features |= ViewFeatures::yielding(sample);
                    features.set(ViewFeatures::FORMATLESS_READS, formatless.is_read);
                    features.set(ViewFeatures::FORMATLESS_WRITES, formatless.is_written);
                }
                Some(Self { features, dimension, sample, format })
            }
            BindingKind::InputAttachment { kind, multisampled, .. } => {
                let (dimension, sample) = (TextureDimension::D2, sample_kind(kind));
                // It may have a layer for each view.
                let features = (ViewFeatures::shaped(dimension, multisampled) - ViewFeatures::D2)
                    | ViewFeatures::yielding(sample);
                Some(Self { features, dimension, sample, format: None })
            }
            _ => None,
        }
    }
}

impl TexelNeed {
    fn of_storage(binding: &Binding, format: Option<Format>) -> Self {
        use vk::FormatFeatureFlags2 as Features;
        let mut sample = format.map_or(SampleKind::Float, Format::sample_kind);
        let mut features = Features::empty();
        if let (None, Some(formatless)) = (format, binding.formatless) {
            sample = sample_kind(formatless.kind);
            if formatless.is_read {
                features |= Features::STORAGE_READ_WITHOUT_FORMAT;
            }
            if formatless.is_written {
                features |= Features::STORAGE_WRITE_WITHOUT_FORMAT;
            }
        }
        Self { sample, format, features }
    }
}

fn sample_kind(kind: ScalarKind) -> SampleKind {
    match kind {
        ScalarKind::Sint => SampleKind::Sint,
        ScalarKind::Uint => SampleKind::Uint,
        _ => SampleKind::Float,
    }
}
