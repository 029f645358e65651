//! Checks what is bound against what a program needs, and turns it into descriptors.

use ash::vk;

use super::bound::{Bound, BoundSlice, Resource, Slots};
use super::dummies::Dummies;
use super::open_list::BindDefaults;
use crate::cache::Mistake;
use crate::cache::epoch::{Epoch, Pinned};
use crate::error::{BindingError, Error, Result};
use crate::image::{SamplerState, View};
use crate::layout::{
    Descriptor, DescriptorKind, DescriptorNeed, GroupLayout, ImageNeed, PipelineLayout,
    ViewFeatures,
};
use crate::track::ResourceUse;

/// What some descriptors depend on.
#[derive(Default)]
pub(super) struct Dependencies {
    /// Each buffer, with the version of the storage that its descriptor names.
    buffers: Vec<(BoundSlice, u64)>,
    /// Those resources that need barriers.
    pub(super) uses: Vec<ResourceUse>,
}

impl Dependencies {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.buffers.clear();
        self.uses.clear();
    }

    pub(super) fn is_empty(&self) -> bool {
        self.buffers.is_empty() && self.uses.is_empty()
    }

    #[inline]
    pub(super) fn have_moved(&self) -> bool {
        self.buffers.iter().any(|(slice, version)| slice.peek().version() != *version)
    }

    /// Whether every buffer still has that storage, which is then fixed until `pin_end`.
    #[inline]
    pub(super) fn are_current(&self, pin_end: Epoch) -> bool {
        self.buffers.iter().all(|(slice, version)| slice.storage(pin_end).version() == *version)
    }
}

/// Works under the pin that ends at `pin_end`.
pub(super) struct Resolver<'a> {
    pub(super) defaults: &'a BindDefaults,
    pub(super) pin_end: Epoch,
    pub(super) layout: &'a PipelineLayout,
}

impl Resolver<'_> {
    /// Replaces `descriptors` with one for each of the group's needs.
    #[inline(always)]
    pub(super) fn group(
        &self,
        group: &GroupLayout,
        slots: &Slots,
        descriptors: &mut Vec<Descriptor>,
        found: &mut Dependencies,
    ) -> Result<()> {
        descriptors.resize(group.needs.len(), Descriptor::default());
        found.clear();
        for (need, descriptor) in group.needs.iter().zip(descriptors) {
            let bound = slots.get(need.slot);
            *descriptor = match need.kind {
                DescriptorKind::CombinedImage => self.combined(need, bound, found)?.into(),
                DescriptorKind::Image => self.image(need, bound, found)?.1.into(),
                DescriptorKind::Sampler(compares) => {
                    self.lone_sampler(need, bound, compares)?.into()
                }
                DescriptorKind::UniformBuffer | DescriptorKind::StorageBuffer => {
                    self.buffer(need, bound, found)?.into()
                }
            };
        }
        if slots.has_elements() { self.check_elements(group, slots) } else { Ok(()) }
    }

    #[inline(never)]
    fn check_elements(&self, group: &GroupLayout, slots: &Slots) -> Result<()> {
        slots.last_elements().try_for_each(|last| self.check_element(group, last))
    }

    /// An element past the end of its array is never read, which its author can hardly have meant.
    fn check_element(&self, group: &GroupLayout, (binding, element): (u32, u32)) -> Result<()> {
        let end = group.needs.partition_point(|need| need.slot.binding() <= binding);
        match group.needs[..end].last().map(|need| need.slot) {
            Some(last) if last.binding() == binding && last.element_index() < element => {
                let length = last.element_index() + 1;
                let problem = format!(
                    "element {element} is bound, and {} has only {length}",
                    last.element(0)
                );
                self.defaults.report(Mistake::new(self.layout.name_of(last), problem))
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn buffer(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<vk::DescriptorBufferInfo> {
        let writes = need.access.writes();
        let (storage, span) = match bound.resource {
            Resource::Buffer(slice) => {
                let storage = slice.storage(self.pin_end);
                found.buffers.push((slice, storage.version()));
                (Some(storage), slice.span_in(&storage)?)
            }
            Resource::Ring(span) => (None, span),
            Resource::Texture(_) => return Err(self.mismatch(need, bound, "it is not a buffer")),
            Resource::None => {
                let dummy = self.dummies(need, "a buffer")?.buffer(writes)?;
                // SAFETY: the pin is held, and a buffer retires its storage.
                let storage = unsafe { dummy.0.state.storage() };
                if storage.span().size < need.min_size {
                    return Err(self.unbound(need, "a buffer larger than the dummy"));
                }
                (Some(storage), storage.span())
            }
        };
        match storage.filter(|storage| storage.is_tracked()) {
            Some(storage) => found.uses.push(ResourceUse::buffer(storage, need.access)),
            None if writes => {
                let problem =
                    "the shader may write it, so it must be a `BufferKind::Storage` buffer";
                return Err(self.mismatch(need, bound, problem));
            }
            None => {}
        }

        let limits = self.defaults.device.capabilities().limits();
        let (range, largest, alignment) = match need.kind {
            // A uniform block has one size, however large the buffer.
            DescriptorKind::UniformBuffer => (
                need.min_size.max(1),
                limits.max_uniform_buffer_range,
                limits.min_uniform_buffer_offset_alignment,
            ),
            _ => (
                span.size,
                limits.max_storage_buffer_range,
                limits.min_storage_buffer_offset_alignment,
            ),
        };
        let (size, least) = (span.size, need.min_size.max(1));
        if size < least {
            Err(self.mismatch(
                need,
                bound,
                format_args!("it has {size} bytes, and the shader reads {least}"),
            ))
        } else if range > largest.into() {
            Err(self.mismatch(
                need,
                bound,
                format_args!("this device binds at most {largest} bytes"),
            ))
        } else if span.offset & (alignment - 1) != 0 {
            Err(self.mismatch(
                need,
                bound,
                format_args!("its offset must be a multiple of {alignment}"),
            ))
        } else {
            Ok(vk::DescriptorBufferInfo { buffer: span.buffer, offset: span.offset, range })
        }
    }

    #[inline(always)]
    fn image(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<(Pinned<View>, vk::DescriptorImageInfo)> {
        let view = match bound.resource {
            Resource::Texture(view) => view,
            _ => self.dummy_texture(need, bound)?,
        };
        let mut image_layout = view.sampled_layout;
        if !view.features.contains(need.features)
            || need.features.intersects(ViewFeatures::STORAGE | ViewFeatures::YCBCR)
        {
            self.check_closely(need, bound, &view)?;
            if need.features.contains(ViewFeatures::STORAGE) {
                image_layout = vk::ImageLayout::GENERAL;
            }
        }
        if view.is_tracked {
            found.uses.push(ResourceUse::view(view, need.access));
        }
        Ok((
            view,
            vk::DescriptorImageInfo { image_view: view.raw, image_layout, ..Default::default() },
        ))
    }

    #[inline(never)]
    fn check_closely(&self, need: &DescriptorNeed, bound: &Bound, view: &View) -> Result<()> {
        let image = &view.image;
        let fits = |it: &ImageNeed| {
            view.features.contains(it.features)
                && it.format.is_none_or(|format| format == image.format)
        };
        if need.ycbcr == image.desc.ycbcr && need.images.iter().any(fits) {
            return Ok(());
        }
        let lacks = need.features - view.features;
        if lacks.contains(ViewFeatures::SAMPLED) && image.heap_slice().is_some() {
            image.check_access(need.access)?;
        }
        let (dimension, format, samples) = (view.dimension, image.format, image.desc.samples);
        let problem = if lacks.contains(ViewFeatures::STORAGE) {
            "make it with `TextureUsage::STORAGE`".to_owned()
        } else if need.ycbcr != image.desc.ycbcr {
            "their YCbCr conversions differ; give the program the texture's with `Program::ycbcr`"
                .to_owned()
        } else if let Some(declared) =
            need.images.first().and_then(|it| it.format).filter(|_| lacks.is_empty())
        {
            format!("it is {format:?}, and the shader declares {declared:?}")
        } else if (ViewFeatures::FORMATLESS_READS | ViewFeatures::FORMATLESS_WRITES).contains(lacks)
        {
            format!(
                "this device has no {} of {format:?}; declare the format in the shader",
                lacks.names()
            )
        } else {
            format!(
                "it is {dimension:?} {format:?} {samples:?}, and the shader needs {}",
                lacks.names()
            )
        };
        Err(self.mismatch(need, bound, problem))
    }

    #[cold]
    fn dummy_texture(&self, need: &DescriptorNeed, bound: &Bound) -> Result<Pinned<View>> {
        if bound.resource != Resource::None {
            return Err(self.mismatch(need, bound, "it is not a texture"));
        }
        let Some(image) = need.images.first().filter(|_| need.ycbcr.is_none()) else {
            return Err(self.unbound(need, "a YCbCr texture"));
        };
        let dummy = self.dummies(need, "a texture")?.texture(image)?;
        // SAFETY: the pin is held, and a texture retires its view.
        Ok(unsafe { Pinned::new(&*dummy.0.state) })
    }

    #[inline(always)]
    fn combined(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<vk::DescriptorImageInfo> {
        let (view, info) = self.image(need, bound, found)?;
        // A conversion's sampler is part of the layout.
        if need.ycbcr.is_some() {
            return Ok(info);
        }
        let sampler = bound.sampler.map_or_else(|| self.dummy_sampler(need, false), Ok)?;
        if sampler.filters && !view.features.contains(ViewFeatures::FILTERABLE) {
            Err(self.mismatch(
                need,
                bound,
                "this device cannot filter its format; use a nearest sampler",
            ))
        } else if sampler.compares && !view.features.contains(ViewFeatures::DEPTH) {
            Err(self.mismatch(need, bound, "its sampler compares depths, and it holds none"))
        } else {
            Ok(info.sampler(sampler.raw))
        }
    }

    fn lone_sampler(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        compares: Option<bool>,
    ) -> Result<vk::DescriptorImageInfo> {
        let sampler = match (bound.sampler, bound.resource) {
            (Some(sampler), _) => sampler,
            (None, Resource::None) => self.dummy_sampler(need, compares == Some(true))?,
            (None, _) => return Err(self.mismatch(need, bound, "it is not a sampler")),
        };
        if compares == Some(!sampler.compares) {
            let problem = "only one of the sampler and the shader compares depths";
            return Err(self.mismatch(need, &Bound::default(), problem));
        }
        Ok(vk::DescriptorImageInfo::default().sampler(sampler.raw))
    }

    #[cold]
    fn dummy_sampler(&self, need: &DescriptorNeed, compares: bool) -> Result<SamplerState> {
        // A multisampled texture is only ever fetched from, so it needs no sampler of its own.
        if !need.features.contains(ViewFeatures::MULTISAMPLED) {
            self.dummies(need, "a sampler")?;
        }
        self.defaults.samplers.nearest(compares)
    }

    fn dummies(&self, need: &DescriptorNeed, wanted: &'static str) -> Result<&Dummies> {
        self.defaults.dummies.as_ref().ok_or_else(|| self.unbound(need, wanted))
    }

    #[cold]
    pub(super) fn unbound(&self, need: &DescriptorNeed, wanted: &'static str) -> Error {
        BindingError::Unbound {
            name: self.layout.name_of(need.slot).into(),
            slot: need.slot,
            needs: wanted,
        }
        .into()
    }

    #[cold]
    fn mismatch(&self, need: &DescriptorNeed, bound: &Bound, problem: impl ToString) -> Error {
        BindingError::Mismatch {
            name: self.layout.name_of(need.slot).into(),
            slot: need.slot,
            resource: bound.resource.name().into(),
            problem: problem.to_string(),
        }
        .into()
    }
}
