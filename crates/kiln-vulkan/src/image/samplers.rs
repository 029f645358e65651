//! Samplers, made once for each description.

use std::cmp::Ordering;
use std::sync::OnceLock;

use ahash::AHashMap;
use ash::vk;

use crate::capability::Capability;
use crate::collections::get_or_make;
use crate::desc::{Compare, Filter, MipMode, Reduction, SamplerDesc, Wrap};
use crate::device::Device;
use crate::error::{ResourceError, Result, VkResultExt};
use crate::physical::Capabilities;
use crate::raw::ToVk;
use crate::shader::lock::{Mutex, Rank};

/// Clamping the level of detail here reads only mip 0, yet still tells magnifying from minifying.
const FIRST_MIP_ONLY: f32 = 0.25;
/// One for each model and range. Set layouts make these, and they count towards the same limit.
const YCBCR_SAMPLERS: u32 = 4;

/// What a binding needs of a sampler. The handle lasts as long as its [`Samplers`] and any pin from before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SamplerState {
    pub(crate) raw: vk::Sampler,
    /// Whether it blends texels, which not every format allows.
    pub(crate) filters: bool,
    pub(crate) compares: bool,
    /// Whether it takes the least or greatest of several texels, which not every format allows.
    pub(crate) reduces: bool,
}

/// Every sampler that a GPU has made.
pub(crate) struct Samplers {
    made: Mutex<AHashMap<SamplerDesc, SamplerState>>,
    /// For slots with no sampler, so that a draw takes no lock.
    nearest: [OnceLock<SamplerState>; 2],
    device: Device,
}

impl Samplers {
    pub(crate) fn new(device: &Device) -> Self {
        Self {
            made: Mutex::new(Rank::Samplers, AHashMap::new()),
            nearest: Default::default(),
            device: device.clone(),
        }
    }

    pub(crate) fn nearest(&self, compares: bool) -> Result<SamplerState> {
        let nearest = SamplerDesc::NEAREST;
        let desc = if compares { nearest.compare(Compare::Always) } else { nearest };
        get_or_make(&self.nearest[usize::from(compares)], || self.get(desc)).copied()
    }

    pub(crate) fn get(&self, desc: SamplerDesc) -> Result<SamplerState> {
        let capabilities = self.device.capabilities();
        let most = match capabilities.has(Capability::Anisotropy) {
            true => capabilities.limits().max_sampler_anisotropy as u8,
            false => 1,
        };
        let desc = desc.anisotropy(desc.anisotropy.min(most).max(1));
        check(&desc, capabilities)?;

        let mut made = self.made.lock();
        if let Some(&sampler) = made.get(&desc) {
            return Ok(sampler);
        }
        let limit = capabilities.limits().max_sampler_allocation_count - YCBCR_SAMPLERS;
        if made.len() >= limit as usize {
            return Err(ResourceError::TooManySamplers { limit }.into());
        }
        let mut reduction = vk::SamplerReductionModeCreateInfo::default();
        reduction.reduction_mode = match desc.reduction {
            Reduction::Average => vk::SamplerReductionMode::WEIGHTED_AVERAGE,
            Reduction::Min => vk::SamplerReductionMode::MIN,
            Reduction::Max => vk::SamplerReductionMode::MAX,
            _ => return Err(ResourceError::unknown("sampler", "reduction")),
        };
        let (mut info, reduces) = (describe(&desc)?, desc.reduction != Reduction::Average);
        if reduces {
            info = info.push_next(&mut reduction);
        }
        // SAFETY: the description was checked, and its anisotropy is within the device's limit.
        let raw =
            unsafe { self.device.raw().create_sampler(&info, None) }.or_fail("vkCreateSampler")?;
        let blends = [desc.mag, desc.min].contains(&Filter::Linear) || desc.mip == MipMode::Linear;
        let compares = desc.compare.is_some();
        Ok(*made.entry(desc).or_insert(SamplerState {
            raw,
            filters: blends && !compares && !reduces,
            compares,
            reduces,
        }))
    }
}

impl Drop for Samplers {
    fn drop(&mut self) {
        let made = std::mem::take(self.made.get_mut());
        self.device.epochs().retire(RetiredSamplers(made, self.device.clone()));
    }
}

struct RetiredSamplers(AHashMap<SamplerDesc, SamplerState>, Device);

impl Drop for RetiredSamplers {
    fn drop(&mut self) {
        for sampler in self.0.values() {
            // SAFETY: every list that could have used it has finished.
            unsafe { self.1.raw().destroy_sampler(sampler.raw, None) }
        }
    }
}

fn check(desc: &SamplerDesc, device: &Capabilities) -> Result<()> {
    let refuse =
        |field, problem: &str| Err(ResourceError::invalid("sampler", field, problem).into());
    let most = match device.features.portability() {
        Some(subset) if subset.sampler_mip_lod_bias == vk::FALSE => 0.0,
        _ => device.limits().max_sampler_lod_bias,
    };
    if !(-most..=most).contains(&desc.lod.bias()) {
        refuse("lod_bias", &format!("must be within this device's limit: {most} either way"))
    } else if desc.lod.min().partial_cmp(&desc.lod.max()).is_none_or(Ordering::is_gt) {
        refuse("lod_clamp", "must be two numbers, the lesser first")
    } else if desc.reduction == Reduction::Average {
        Ok(())
    } else if desc.compare.is_some() {
        refuse("reduction", "must be `Average` in a sampler that compares depths")
    } else {
        device.require(&[Capability::MinMaxSamplers])
    }
}

fn describe(desc: &SamplerDesc) -> Result<vk::SamplerCreateInfo<'static>> {
    let filter = |filter| match filter {
        Filter::Nearest => vk::Filter::NEAREST,
        Filter::Linear => vk::Filter::LINEAR,
    };
    let [u, v, w] = desc.wrap.map(|wrap| match wrap {
        Wrap::Repeat => Ok(vk::SamplerAddressMode::REPEAT),
        Wrap::Mirror => Ok(vk::SamplerAddressMode::MIRRORED_REPEAT),
        Wrap::Clamp => Ok(vk::SamplerAddressMode::CLAMP_TO_EDGE),
        Wrap::BorderTransparent | Wrap::BorderWhite => Ok(vk::SamplerAddressMode::CLAMP_TO_BORDER),
        _ => Err(ResourceError::unknown("sampler", "wrap")),
    });
    let border = match [Wrap::BorderWhite, Wrap::BorderTransparent].map(|b| desc.wrap.contains(&b))
    {
        [true, true] => {
            return Err(ResourceError::invalid(
                "sampler",
                "wrap",
                "may have only one border colour",
            )
            .into());
        }
        [true, false] => vk::BorderColor::FLOAT_OPAQUE_WHITE,
        [false, _] => vk::BorderColor::FLOAT_TRANSPARENT_BLACK,
    };
    let (mip_mode, max_lod) = match desc.mip {
        MipMode::None => (vk::SamplerMipmapMode::NEAREST, FIRST_MIP_ONLY),
        MipMode::Nearest => (vk::SamplerMipmapMode::NEAREST, vk::LOD_CLAMP_NONE),
        MipMode::Linear => (vk::SamplerMipmapMode::LINEAR, vk::LOD_CLAMP_NONE),
    };
    Ok(vk::SamplerCreateInfo::default()
        .mag_filter(filter(desc.mag))
        .min_filter(filter(desc.min))
        .mipmap_mode(mip_mode)
        .mip_lod_bias(desc.lod.bias())
        .min_lod(desc.lod.min().clamp(-vk::LOD_CLAMP_NONE, max_lod))
        .max_lod(desc.lod.max().clamp(-vk::LOD_CLAMP_NONE, max_lod))
        .address_mode_u(u?)
        .address_mode_v(v?)
        .address_mode_w(w?)
        .border_color(border)
        .anisotropy_enable(desc.anisotropy > 1)
        .max_anisotropy(desc.anisotropy.into())
        .compare_enable(desc.compare.is_some())
        .compare_op(desc.compare.map_or(vk::CompareOp::NEVER, ToVk::to_vk)))
}
