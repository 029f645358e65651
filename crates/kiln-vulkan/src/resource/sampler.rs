//! Samplers, made once for each description.

use std::fmt;
use std::sync::Arc;

use ahash::AHashMap;
use ash::vk;
use parking_lot::Mutex;

use crate::capability::Capability;
use crate::context::Context;
use crate::desc::{Filter, MipMode, SamplerDesc, Wrap};
use crate::device::Device;
use crate::error::{Error, ResourceError, Result, VkResultExt};
use crate::raw::ToVk;

/// Clamping the level of detail here reads only mip 0, yet still tells magnifying from minifying.
const FIRST_MIP_ONLY: f32 = 0.25;
/// One for each model and range. Set layouts make these, and they count towards the same limit.
const YCBCR_SAMPLERS: u32 = 4;

/// How a texture is filtered and wrapped. Equal descriptions give equal samplers.
#[derive(Clone)]
pub struct Sampler {
    state: SamplerState,
    context: Arc<Context>,
}

/// What a binding needs of a sampler. The handle lives as long as the context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SamplerState {
    pub(crate) raw: vk::Sampler,
    /// Whether it blends texels, which not every format allows.
    pub(crate) filters: bool,
    pub(crate) compares: bool,
}

impl Sampler {
    pub(crate) fn new(context: &Arc<Context>, desc: SamplerDesc) -> Result<Self> {
        context.queue.check_alive()?;
        Ok(Self { state: context.samplers.get(desc)?, context: Arc::clone(context) })
    }

    /// The Vulkan sampler.
    pub fn raw(&self) -> vk::Sampler {
        self.state.raw
    }

    /// The sampler, provided that it belongs to `context`.
    #[inline]
    pub(crate) fn on(&self, context: &Context) -> Result<SamplerState> {
        if std::ptr::eq(&*self.context, context) {
            return Ok(self.state);
        }
        Err(Error::WrongDevice { object: "sampler".into() })
    }
}

impl PartialEq for Sampler {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.context, &other.context) && self.state == other.state
    }
}

impl Eq for Sampler {}

impl fmt::Debug for Sampler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Sampler").field(&self.state.raw).finish()
    }
}

/// Every sampler that a context has made.
pub(crate) struct Samplers {
    made: Mutex<AHashMap<SamplerDesc, SamplerState>>,
    device: Device,
}

impl Samplers {
    pub(crate) fn new(device: &Device) -> Self {
        Self { made: Mutex::default(), device: device.clone() }
    }

    pub(crate) fn get(&self, desc: SamplerDesc) -> Result<SamplerState> {
        let capabilities = self.device.capabilities();
        let most = match capabilities.has(Capability::Anisotropy) {
            true => capabilities.limits().max_sampler_anisotropy as u8,
            false => 1,
        };
        let desc = desc.anisotropy(desc.anisotropy.min(most).max(1));

        let mut made = self.made.lock();
        if let Some(&sampler) = made.get(&desc) {
            return Ok(sampler);
        }
        let limit = capabilities.limits().max_sampler_allocation_count - YCBCR_SAMPLERS;
        if made.len() >= limit as usize {
            return Err(ResourceError::TooManySamplers { limit }.into());
        }
        // SAFETY: anisotropy is within the device's limit; every other field is always valid.
        let raw = unsafe { self.device.raw().create_sampler(&describe(&desc)?, None) }
            .or_fail("vkCreateSampler")?;
        let blends = [desc.mag, desc.min].contains(&Filter::Linear) || desc.mip == MipMode::Linear;
        let compares = desc.compare.is_some();
        Ok(*made.entry(desc).or_insert(SamplerState {
            raw,
            filters: blends && !compares,
            compares,
        }))
    }
}

impl Drop for Samplers {
    fn drop(&mut self) {
        for sampler in self.made.get_mut().values() {
            // SAFETY: the context waits for the GPU before it drops its parts.
            unsafe { self.device.raw().destroy_sampler(sampler.raw, None) }
        }
    }
}

fn describe(desc: &SamplerDesc) -> Result<vk::SamplerCreateInfo<'static>, ResourceError> {
    let filter = |filter| match filter {
        Filter::Nearest => vk::Filter::NEAREST,
        Filter::Linear => vk::Filter::LINEAR,
    };
    let [u, v, w] = desc.wrap.map(|wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::BorderTransparent | Wrap::BorderWhite => vk::SamplerAddressMode::CLAMP_TO_BORDER,
        _ => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    });
    let border = match [Wrap::BorderWhite, Wrap::BorderTransparent].map(|b| desc.wrap.contains(&b))
    {
        [true, true] => {
            return Err(ResourceError::invalid(
                "sampler",
                "wrap",
                "may have only one border colour",
            ));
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
        .max_lod(max_lod)
        .address_mode_u(u)
        .address_mode_v(v)
        .address_mode_w(w)
        .border_color(border)
        .anisotropy_enable(desc.anisotropy > 1)
        .max_anisotropy(desc.anisotropy.into())
        .compare_enable(desc.compare.is_some())
        .compare_op(desc.compare.map_or(vk::CompareOp::NEVER, ToVk::to_vk)))
}
