//! Checks what is bound against what a program demands, and turns it into descriptors.

use std::sync::Arc;

use ash::vk;

use super::bound::{Bound, Resource, Slots};
use crate::cache::epoch::{Epoch, Pinned};
use crate::context::Context;
use crate::desc::{BindingKind, Compare, SamplerDesc};
use crate::error::{BindingError, Error, Result};
use crate::image::View;
use crate::layout::{Demand, Descriptor, GroupLayout, PipelineLayout, ViewFeatures};
use crate::resource::{BufferState, SamplerState};
use crate::track::ResourceUse;

/// What some descriptors depend on.
#[derive(Default)]
pub(super) struct Dependencies {
    /// Each buffer, with the version of the storage that its descriptor names.
    buffers: Vec<(Pinned<BufferState>, u64)>,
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

    /// Whether every buffer still has that storage, which is then fixed until `pin_end`.
    #[inline]
    pub(super) fn are_current(&self, pin_end: Epoch) -> bool {
        // SAFETY: whoever holds these dependencies keeps the buffers alive, under that pin.
        self.buffers
            .iter()
            .all(|(buffer, at)| unsafe { buffer.use_until(pin_end) }.version() == *at)
    }
}

/// Works under the pin that ends at `pin_end`.
pub(super) struct Resolver<'a> {
    pub(super) context: &'a Arc<Context>,
    pub(super) pin_end: Epoch,
    pub(super) layout: &'a PipelineLayout,
}

impl Resolver<'_> {
    /// Replaces `descriptors` with one for each of the group's demands.
    #[inline]
    pub(super) fn group(
        &self,
        group: &GroupLayout,
        slots: &Slots,
        descriptors: &mut Vec<Descriptor>,
        found: &mut Dependencies,
    ) -> Result<()> {
        descriptors.clear();
        found.clear();
        for demand in &group.demands {
            let bound = slots.get(demand.slot);
            descriptors.push(match demand.kind {
                BindingKind::CombinedTexture { .. } => self.combined(demand, bound, found)?.into(),
                BindingKind::Texture { .. } | BindingKind::StorageImage { .. } => {
                    self.image(demand, bound, found)?.1.into()
                }
                BindingKind::Sampler { comparison } => {
                    self.lone_sampler(demand, bound, comparison)?.into()
                }
                _ => self.buffer(demand, bound, found)?.into(),
            });
        }
        Ok(())
    }

    #[inline]
    fn buffer(
        &self,
        demand: &Demand,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<vk::DescriptorBufferInfo> {
        let writes = demand.access.writes();
        let (storage, span) = match bound.resource {
            Resource::Buffer(slice) => {
                let storage = slice.storage(self.pin_end);
                found.buffers.push((slice.buffer, storage.version()));
                (Some(storage), slice.span_in(&storage)?)
            }
            Resource::Ring(span) => (None, span),
            Resource::Texture(_) => return Err(self.mismatch(demand, bound, "it is not a buffer")),
            Resource::None => {
                self.allow_dummy(demand, "a buffer")?;
                let storage = self.context.dummies.buffer(self.context, writes, self.pin_end)?;
                if storage.span().size < demand.min_size {
                    return Err(self.unbound(demand, "a buffer larger than the dummy"));
                }
                (Some(storage), storage.span())
            }
        };
        match storage.filter(|storage| storage.is_tracked()) {
            Some(storage) => found.uses.push(ResourceUse::buffer(storage, demand.access)),
            None if writes => {
                let problem =
                    "the shader may write it, so it must be a `BufferKind::Storage` buffer";
                return Err(self.mismatch(demand, bound, problem));
            }
            None => {}
        }

        let limits = self.context.device.capabilities().limits();
        let (range, largest, alignment) = match demand.kind {
            // A uniform block has one size, however large the buffer.
            BindingKind::UniformBuffer => (
                demand.min_size.max(1),
                limits.max_uniform_buffer_range,
                limits.min_uniform_buffer_offset_alignment,
            ),
            _ => (
                span.size,
                limits.max_storage_buffer_range,
                limits.min_storage_buffer_offset_alignment,
            ),
        };
        let (size, least) = (span.size, demand.min_size.max(1));
        if size < least {
            Err(self.mismatch(
                demand,
                bound,
                format_args!("it has {size} bytes, and the shader reads {least}"),
            ))
        } else if range > largest.into() {
            Err(self.mismatch(
                demand,
                bound,
                format_args!("this device binds at most {largest} bytes"),
            ))
        } else if span.offset & (alignment - 1) != 0 {
            Err(self.mismatch(
                demand,
                bound,
                format_args!("its offset must be a multiple of {alignment}"),
            ))
        } else {
            Ok(vk::DescriptorBufferInfo { buffer: span.buffer, offset: span.offset, range })
        }
    }

    #[inline]
    fn image(
        &self,
        demand: &Demand,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<(Pinned<View>, vk::DescriptorImageInfo)> {
        let view = match bound.resource {
            Resource::Texture(view) => view,
            _ => self.dummy_texture(demand, bound)?,
        };
        let mut image_layout = view.sampled_layout;
        if !view.traits.contains(demand.traits)
            || demand.traits.intersects(ViewFeatures::STORAGE | ViewFeatures::YCBCR)
        {
            self.check_closely(demand, bound, &view)?;
            if demand.traits.contains(ViewFeatures::STORAGE) {
                image_layout = vk::ImageLayout::GENERAL;
            }
        }
        if view.is_tracked {
            found.uses.push(ResourceUse::view(view, demand.access));
        }
        Ok((
            view,
            vk::DescriptorImageInfo { image_view: view.raw, image_layout, ..Default::default() },
        ))
    }

    fn check_closely(&self, demand: &Demand, bound: &Bound, view: &View) -> Result<()> {
        let (lacks, image) = (demand.traits - view.traits, &view.image);
        if lacks.contains(ViewFeatures::SAMPLED) && image.heap_slice().is_some() {
            image.check_access(demand.access)?;
        }
        let problem = if lacks.contains(ViewFeatures::STORAGE) {
            "make it with `TextureUsage::STORAGE`".to_owned()
        } else if demand.ycbcr != image.desc.ycbcr {
            "their YCbCr conversions differ; give the program the texture's with `Program::ycbcr`"
                .to_owned()
        } else if !lacks.is_empty() {
            let (dimension, format, samples) = (view.dimension, image.format, image.desc.samples);
            format!(
                "it is {dimension:?} {format:?} {samples:?}, and the shader needs {}",
                lacks.names()
            )
        } else if let Some(format) = demand.format.filter(|&format| format != image.format) {
            format!("it is {:?}, and the shader declares {format:?}", image.format)
        } else {
            return Ok(());
        };
        Err(self.mismatch(demand, bound, problem))
    }

    #[cold]
    fn dummy_texture(&self, demand: &Demand, bound: &Bound) -> Result<Pinned<View>> {
        if bound.resource != Resource::None {
            return Err(self.mismatch(demand, bound, "it is not a texture"));
        } else if demand.ycbcr.is_some() {
            return Err(self.unbound(demand, "a YCbCr texture"));
        }
        self.allow_dummy(demand, "a texture")?;
        self.context.dummies.texture(self.context, demand.kind)
    }

    #[inline]
    fn combined(
        &self,
        demand: &Demand,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<vk::DescriptorImageInfo> {
        let (view, info) = self.image(demand, bound, found)?;
        // A conversion's sampler is part of the layout.
        if demand.ycbcr.is_some() {
            return Ok(info);
        }
        let sampler = bound.sampler.map_or_else(|| self.dummy_sampler(demand, false), Ok)?;
        if sampler.filters && !view.traits.contains(ViewFeatures::FILTERABLE) {
            Err(self.mismatch(
                demand,
                bound,
                "this device cannot filter its format; use a nearest sampler",
            ))
        } else if sampler.compares && !view.traits.contains(ViewFeatures::DEPTH) {
            Err(self.mismatch(demand, bound, "its sampler compares depths, and it holds none"))
        } else {
            Ok(info.sampler(sampler.raw))
        }
    }

    fn lone_sampler(
        &self,
        demand: &Demand,
        bound: &Bound,
        compares: bool,
    ) -> Result<vk::DescriptorImageInfo> {
        let sampler = match (bound.sampler, bound.resource) {
            (Some(sampler), _) => sampler,
            (None, Resource::None) => self.dummy_sampler(demand, compares)?,
            (None, _) => return Err(self.mismatch(demand, bound, "it is not a sampler")),
        };
        if sampler.compares != compares {
            let problem = "only one of the sampler and the shader compares depths";
            return Err(self.mismatch(demand, &Bound::default(), problem));
        }
        Ok(vk::DescriptorImageInfo::default().sampler(sampler.raw))
    }

    #[cold]
    fn dummy_sampler(&self, demand: &Demand, compares: bool) -> Result<SamplerState> {
        // A multisampled texture is only ever fetched from, so it needs no sampler of its own.
        if !demand.traits.contains(ViewFeatures::MULTISAMPLED) {
            self.allow_dummy(demand, "a sampler")?;
        }
        let nearest = SamplerDesc::NEAREST;
        let desc = if compares { nearest.compare(Compare::Always) } else { nearest };
        self.context.dummies.sampler(self.context, desc)
    }

    fn allow_dummy(&self, demand: &Demand, needs: &'static str) -> Result<()> {
        if self.context.is_strict { Err(self.unbound(demand, needs)) } else { Ok(()) }
    }

    #[cold]
    pub(super) fn unbound(&self, demand: &Demand, needs: &'static str) -> Error {
        BindingError::Unbound {
            name: self.layout.name_of(demand.slot).into(),
            slot: demand.slot,
            needs,
        }
        .into()
    }

    #[cold]
    fn mismatch(&self, demand: &Demand, bound: &Bound, problem: impl ToString) -> Error {
        BindingError::Mismatch {
            name: self.layout.name_of(demand.slot).into(),
            slot: demand.slot,
            resource: bound.resource.name().into(),
            problem: problem.to_string(),
        }
        .into()
    }
}
