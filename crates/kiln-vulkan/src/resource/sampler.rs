//! The handle to a sampler.

use std::fmt;
use std::sync::Arc;

use ash::vk;

use crate::context::GpuId;
use crate::desc::SamplerDesc;
use crate::error::{Error, Result};
use crate::image::{SamplerState, Samplers};

/// How a texture is filtered and wrapped. Equal descriptions give equal samplers.
#[derive(Clone)]
pub struct Sampler {
    state: SamplerState,
    gpu: GpuId,
    _owner: Arc<Samplers>,
}

impl Sampler {
    /// `samplers` are those of `gpu`.
    pub(crate) fn new(gpu: GpuId, samplers: &Arc<Samplers>, desc: SamplerDesc) -> Result<Self> {
        Ok(Self { state: samplers.get(desc)?, gpu, _owner: Arc::clone(samplers) })
    }

    /// The Vulkan sampler.
    pub fn raw(&self) -> vk::Sampler {
        self.state.raw
    }

    /// The sampler, provided that it belongs to `gpu`.
    #[inline]
    pub(crate) fn on(&self, gpu: GpuId) -> Result<SamplerState> {
        if self.gpu == gpu {
            return Ok(self.state);
        }
        Err(Error::WrongDevice { object: "sampler".into() })
    }
}

impl PartialEq for Sampler {
    fn eq(&self, other: &Self) -> bool {
        (self.gpu, self.state) == (other.gpu, other.state)
    }
}

impl Eq for Sampler {}

impl fmt::Debug for Sampler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Sampler").field(&self.state.raw).finish()
    }
}
