//! Textures, samplers and storage images: what their types say, and what their use adds.

use std::collections::{BTreeSet, HashSet};

use kiln_desc::{Binding, BindingCount, BindingKind, SampleKind, ScalarKind, TextureDimension};
use spirv::{Decoration, Dim, Op};

use super::{
    context::Context,
    merge::{MAX_OTHER_KINDS, compared},
    storage_format::storage_format,
};
use crate::binary::{Instruction, Parsed, STORAGE_IMAGE, malformed};

/// A kind of binding, or a description of what Kiln lacks.
pub(super) type Supported<T> = Result<T, &'static str>;

impl Context<'_> {
    pub(super) fn image(&self, id: u32, image: Instruction) -> Parsed<Supported<BindingKind>> {
        let &[_, texel, dim, depth, arrayed, multisampled, usage, format, ..] = image.operands
        else {
            return malformed("an image type has too few operands");
        };
        let (arrayed, multisampled) = (arrayed == 1, multisampled == 1);
        let kind = self.numbers(self.module.definition(texel)?)?.0;
        let writable = !self.module.has(id, Decoration::NonWritable);
        let dimension = match (Dim::from_u32(dim), arrayed) {
            (Some(Dim::Dim1D), false) => TextureDimension::D1,
            (Some(Dim::Dim2D), false) => TextureDimension::D2,
            (Some(Dim::Dim2D), true) => TextureDimension::D2Array,
            (Some(Dim::Dim3D), false) => TextureDimension::D3,
            (Some(Dim::DimCube), false) => TextureDimension::Cube,
            (Some(Dim::DimCube), true) => TextureDimension::CubeArray,
            (Some(Dim::Dim1D), true) => return Ok(Err("an array of 1D textures")),
            (Some(Dim::DimBuffer), _) if usage == STORAGE_IMAGE => {
                let format = storage_format(format);
                return Ok(
                    format.map(|format| BindingKind::StorageTexelBuffer { format, writable })
                );
            }
            (Some(Dim::DimBuffer), _) => return Ok(Ok(BindingKind::TexelBuffer { kind })),
            (Some(Dim::DimSubpassData), _) => {
                let index = self.module.decoration(id, Decoration::InputAttachmentIndex);
                let index = index.ok_or("an input attachment with no index");
                return Ok(index.map(|index| BindingKind::InputAttachment {
                    index,
                    kind,
                    multisampled,
                }));
            }
            _ => return Ok(Err("an unknown shape of texture")),
        };
        if usage == STORAGE_IMAGE {
            return Ok(match multisampled {
                true => Err("a multisampled storage image"),
                false => storage_format(format).map(|format| BindingKind::StorageImage {
                    dimension,
                    format,
                    writable,
                }),
            });
        }
        let sample = match kind {
            ScalarKind::Float if depth == 1 => SampleKind::Depth,
            ScalarKind::Float => SampleKind::Float,
            ScalarKind::Sint => SampleKind::Sint,
            ScalarKind::Uint => SampleKind::Uint,
        };
        Ok(Ok(BindingKind::Texture { dimension, sample, multisampled }))
    }

    /// Adds what the code does with the variable `id`, whose elements are of type `ty`.
    pub(super) fn add_image_use(&self, id: u32, ty: u32, mut binding: Binding) -> Parsed<Binding> {
        if let BindingKind::StorageImage { format: None, .. }
        | BindingKind::StorageTexelBuffer { format: None, .. } = binding.kind
        {
            let mut image = self.module.definition(ty)?;
            if image.op == Op::TypeSampledImage {
                image = self.module.definition(image.get(1)?)?;
            }
            let (kind, ..) = self.numbers(self.module.definition(image.get(1)?)?)?;
            let images = &self.usage.images;
            return Ok(binding.formatless(
                kind,
                images.read.contains(&id),
                images.written.contains(&id),
            ));
        }
        // Nothing in SPIR-V marks a comparison sampler, and few compilers mark depth textures.
        if self.usage.images.compared.contains(&id) {
            self.add_comparison(id, &mut binding);
        }
        Ok(binding)
    }

    /// An array may hold shadow maps beside colour textures, each sampled in its own way.
    fn add_comparison(&self, id: u32, binding: &mut Binding) {
        let (plain, strict) = (binding.kind, compared(binding.kind));
        binding.kind = strict;
        let sampled = self.elements(id, &self.usage.images.sampled);
        if plain == strict || binding.count == BindingCount::One || sampled.is_empty() {
            return;
        }
        let shadows = self.elements(id, &self.usage.images.compared);
        if shadows.contains(&None) {
            let only_sampled =
                sampled.into_iter().filter(|it| it.is_none() || !shadows.contains(it));
            binding.other_kinds.extend(only_sampled.map(|element| (element, plain)));
        } else {
            binding.kind = plain;
            binding.other_kinds.extend(shadows.into_iter().map(|element| (element, strict)));
        }
    }

    /// The elements of the array `id` that lead to one of `uses`. `None` stands for any.
    fn elements(&self, id: u32, uses: &HashSet<u32>) -> BTreeSet<Option<u32>> {
        let element = |index: u32| {
            let is_fixed = self.module.definition(index).is_ok_and(|it| it.op == Op::Constant);
            self.values.count(index).ok().filter(|_| is_fixed)
        };
        let accesses = self.usage.accesses_of(id).iter().filter(|it| uses.contains(&it.result));
        let elements: BTreeSet<_> = accesses.map(|it| it.index.and_then(element)).collect();
        if elements.len() > MAX_OTHER_KINDS { BTreeSet::from([None]) } else { elements }
    }
}
