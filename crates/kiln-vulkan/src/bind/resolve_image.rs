//! Descriptors of images and samplers.

use ash::vk;

use super::bound::{Bound, Resource, Slots};
use super::resolver::{Dependencies, Resolver};
use crate::cache::epoch::Pinned;
use crate::error::Result;
use crate::image::{SamplerState, View};
use crate::layout::{DescriptorNeed, ImageNeed, ViewFeatures, ViewSummary};
use crate::track::ResourceUse;

impl Resolver<'_> {
    #[inline(always)]
    pub(super) fn image(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<(Pinned<View>, ViewFeatures, vk::DescriptorImageInfo)> {
        let (view, ViewSummary { raw, features, sampled_layout }) = match bound.resource {
            Resource::Texture(view, summary) => (view, summary),
            _ => self.dummy_texture(need, bound)?,
        };
        let mut info =
            vk::DescriptorImageInfo::default().image_view(raw).image_layout(sampled_layout);
        if !features.contains(need.features)
            || need.features.intersects(ViewFeatures::STORAGE | ViewFeatures::YCBCR)
        {
            self.check_closely(need, bound, &view)?;
            if need.features.contains(ViewFeatures::STORAGE) {
                info.image_layout = vk::ImageLayout::GENERAL;
            }
        }
        if !features.contains(ViewFeatures::PLAIN) && view.is_tracked {
            found.uses.push(ResourceUse::view(view, need.access));
        }
        Ok((view, features, info))
    }

    #[inline(never)]
    fn check_closely(&self, need: &DescriptorNeed, bound: &Bound, view: &View) -> Result<()> {
        let image = &view.image;
        let fits = |it: &ImageNeed| {
            view.features.contains(it.features)
                && it.format.is_none_or(|format| format == view.format)
        };
        if need.ycbcr == image.desc.ycbcr && need.images.iter().any(fits) {
            return Ok(());
        }
        let lacks = need.features - view.features;
        if lacks.contains(ViewFeatures::SAMPLED) && image.heap_slice().is_some() {
            image.check_access(need.access)?;
        }
        let (dimension, format, samples) = (view.dimension, view.format, image.desc.samples);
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
    fn dummy_texture(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
    ) -> Result<(Pinned<View>, ViewSummary)> {
        // What another pipeline left there as an input attachment was not bound by the user.
        if !matches!(bound.resource, Resource::None | Resource::Input(_)) {
            return Err(self.mismatch(need, bound, "it is not a texture"));
        }
        let Some(image) = need.images.first().filter(|_| need.ycbcr.is_none()) else {
            return Err(self.unbound(need, "a YCbCr texture"));
        };
        let dummy = self.dummies(need, "a texture")?.texture(image)?;
        // SAFETY: the pin is held, and a texture retires its view.
        Ok((unsafe { Pinned::new(&*dummy.0.state) }, dummy.1))
    }

    #[inline(always)]
    pub(super) fn combined(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<vk::DescriptorImageInfo> {
        let (view, features, info) = self.image(need, bound, found)?;
        // A conversion's sampler is part of the layout.
        if need.ycbcr.is_some() {
            return Ok(info);
        }
        let sampler = bound.sampler.map_or_else(|| self.dummy_sampler(need, false), Ok)?;
        match sampling_problem(&view, features, sampler) {
            Some(problem) => Err(self.mismatch(need, bound, problem)),
            None => Ok(info.sampler(sampler.raw)),
        }
    }

    pub(super) fn lone_sampler(
        &self,
        need: &DescriptorNeed,
        slots: &Slots,
        compares: Option<bool>,
    ) -> Result<vk::DescriptorImageInfo> {
        let bound = slots.get(need.slot);
        let sampler = match (bound.sampler, bound.resource) {
            (Some(sampler), _) => sampler,
            (None, Resource::None) => self.dummy_sampler(need, compares == Some(true))?,
            (None, _) => return Err(self.mismatch(need, bound, "it is not a sampler")),
        };
        if compares == Some(!sampler.compares) {
            let problem = "only one of the sampler and the shader compares depths";
            return Err(self.mismatch(need, &Bound::default(), problem));
        }
        for texture in need.sampled.iter().map(|&slot| slots.get(slot)) {
            if let Resource::Texture(view, summary) = &texture.resource
                && let Some(problem) = sampling_problem(view, summary.features, sampler)
            {
                return Err(self.mismatch(need, texture, problem));
            }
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

    #[inline(never)]
    pub(super) fn input_attachment(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
    ) -> Result<vk::DescriptorImageInfo> {
        let Resource::Input(view) = bound.resource else {
            return Err(self.unbound(need, "an attachment of the target, which Kiln binds itself"));
        };
        if !view.features.contains(need.features) {
            let lacks = (need.features - view.features).names();
            return Err(self.mismatch(need, bound, format_args!("the shader needs {lacks}")));
        }
        let info = vk::DescriptorImageInfo::default().image_view(view.raw);
        Ok(info.image_layout(vk::ImageLayout::RENDERING_LOCAL_READ_KHR))
    }
}

/// Why a sampler cannot sample `view`, which has these `features`.
#[inline(always)]
pub(super) fn sampling_problem(
    view: &View,
    features: ViewFeatures,
    sampler: SamplerState,
) -> Option<&'static str> {
    if sampler.reduces && !view.is_reducible {
        Some("this device has no min or max filter for its format")
    } else if sampler.filters && !features.contains(ViewFeatures::FILTERABLE) {
        Some("this device cannot filter its format; use a nearest sampler")
    } else if sampler.compares && !features.contains(ViewFeatures::DEPTH) {
        Some("its sampler compares depths, and it holds none")
    } else {
        None
    }
}
