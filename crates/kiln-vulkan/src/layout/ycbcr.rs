//! Sampler conversions from YCbCr to RGB.

use ash::vk::{self, FormatFeatureFlags as Features};

use crate::desc::{Format, YcbcrConversion, YcbcrModel, YcbcrRange};
use crate::error::{ResourceError, Result, VkResultExt};
use crate::raw::ToVk;

/// A conversion, which image views name, and the sampler that set layouts bake in with it.
#[derive(Clone, Copy)]
pub(crate) struct YcbcrSampler {
    pub(crate) conversion: vk::SamplerYcbcrConversion,
    pub(crate) sampler: vk::Sampler,
}

impl YcbcrSampler {
    /// The device has the capability, and `features` are those of the format.
    pub(super) fn new(
        device: &ash::Device,
        desc: YcbcrConversion,
        features: Features,
    ) -> Result<Self> {
        let linear = Features::SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER
            | Features::SAMPLED_IMAGE_FILTER_LINEAR;
        let filter =
            if features.contains(linear) { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
        let siting = if features.contains(Features::MIDPOINT_CHROMA_SAMPLES) {
            vk::ChromaLocation::MIDPOINT
        } else {
            vk::ChromaLocation::COSITED_EVEN
        };
        let info = vk::SamplerYcbcrConversionCreateInfo::default()
            .format(Format::Ycbcr420.to_vk())
            .ycbcr_model(match desc.model {
                YcbcrModel::Bt601 => vk::SamplerYcbcrModelConversion::YCBCR_601,
                YcbcrModel::Bt709 => vk::SamplerYcbcrModelConversion::YCBCR_709,
                _ => return Err(ResourceError::unknown("YCbCr conversion", "model")),
            })
            .ycbcr_range(match desc.range {
                YcbcrRange::Narrow => vk::SamplerYcbcrRange::ITU_NARROW,
                YcbcrRange::Full => vk::SamplerYcbcrRange::ITU_FULL,
            })
            .x_chroma_offset(siting)
            .y_chroma_offset(siting)
            .chroma_filter(filter);
        // SAFETY: the feature is on, and the format supports the chosen siting and filter.
        let conversion = unsafe { device.create_sampler_ycbcr_conversion(&info, None) }
            .or_fail("vkCreateSamplerYcbcrConversion")?;

        let mut link = vk::SamplerYcbcrConversionInfo::default().conversion(conversion);
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(filter)
            .min_filter(filter)
            .address_mode_u(vk::SamplerAddressMode::CLAMP_TO_EDGE)
            .address_mode_v(vk::SamplerAddressMode::CLAMP_TO_EDGE)
            .address_mode_w(vk::SamplerAddressMode::CLAMP_TO_EDGE)
            .push_next(&mut link);
        // SAFETY: the sampler clamps and shares the conversion's filter, as Vulkan needs. On
        // failure, nothing else has seen the conversion.
        let sampler = unsafe {
            (device.create_sampler(&info, None))
                .inspect_err(|_| device.destroy_sampler_ycbcr_conversion(conversion, None))
        };
        Ok(Self { conversion, sampler: sampler.or_fail("vkCreateSampler")? })
    }

    /// # Safety
    /// Neither handle is used again.
    pub(crate) unsafe fn destroy(self, device: &ash::Device) {
        // SAFETY: by the caller's promise.
        unsafe {
            device.destroy_sampler(self.sampler, None);
            device.destroy_sampler_ycbcr_conversion(self.conversion, None);
        }
    }
}
