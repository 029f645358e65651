//! What a user holds: a registration, and what to do while it is not ready.

use std::fmt;
use std::sync::Arc;

use super::registry::Registration;
use crate::backend::Backend;
use crate::core::CacheId;
use crate::desc::{ComputePipelineDesc, GraphicsPipelineDesc};
use crate::options::Policy;
use crate::program::Program;
use crate::variant::PipelineDesc;

/// A way to draw, for any target that fits. Clones share it.
///
/// After the last handle is dropped, the cache keeps what was built for a while: see
/// [`max_unused`](crate::PipelineCacheOptions::max_unused).
#[derive(Clone)]
pub struct GraphicsPipeline<B: Backend> {
    pub(crate) registration: Arc<Registration<B>>,
    pub(crate) fallback: Option<Arc<Registration<B>>>,
    pub(crate) policy: Policy,
    /// The cache of both registrations if they have the same, so that a bind checks one number.
    pub(crate) cache: CacheId,
}

/// A compute shader with its constants. Clones share it, and it lasts as a [`GraphicsPipeline`] does.
#[derive(Clone)]
pub struct ComputePipeline<B: Backend> {
    pub(crate) registration: Arc<Registration<B>>,
    pub(crate) policy: Policy,
}

impl<B: Backend> GraphicsPipeline<B> {
    /// The description it was registered with.
    pub fn desc(&self) -> &GraphicsPipelineDesc<Program<B>> {
        match &*self.registration.desc {
            PipelineDesc::Graphics(desc) => desc,
            PipelineDesc::Compute(_) => unreachable!("it was registered as graphics"),
        }
    }

    /// Its program.
    pub fn program(&self) -> &Program<B> {
        self.registration.desc.program()
    }

    /// The same pipeline, with its own answer to not being ready.
    #[must_use]
    pub fn with_policy(&self, policy: Policy) -> Self {
        Self { policy, ..self.clone() }
    }

    /// The same pipeline under [`Policy::Fallback`], drawing with `fallback` until it is ready.
    #[must_use]
    pub fn with_fallback(&self, fallback: &Self) -> Self {
        let cache = self.registration.cache;
        Self {
            cache: if cache == fallback.registration.cache { cache } else { CacheId::NONE },
            fallback: Some(Arc::clone(&fallback.registration)),
            ..self.with_policy(Policy::Fallback)
        }
    }

    #[inline]
    pub(crate) fn check_belongs_to(&self, cache: CacheId) -> Result<(), B::Error> {
        cache.check_owns(self.cache, move || {
            let fallback = self.fallback.as_ref().filter(|_| self.registration.cache == cache);
            fallback.unwrap_or(&self.registration).version.get().name.clone()
        })
    }
}

impl<B: Backend> ComputePipeline<B> {
    /// The description it was registered with.
    pub fn desc(&self) -> &ComputePipelineDesc<Program<B>> {
        match &*self.registration.desc {
            PipelineDesc::Compute(desc) => desc,
            PipelineDesc::Graphics(_) => unreachable!("it was registered as compute"),
        }
    }

    /// Its program.
    pub fn program(&self) -> &Program<B> {
        self.registration.desc.program()
    }

    /// The same pipeline, with its own answer to not being ready.
    ///
    /// Later work depends on a dispatch, so it waits unless told otherwise here, whatever the
    /// cache's policy. It has no fallback: [`Policy::Fallback`] skips it.
    #[must_use]
    pub fn with_policy(&self, policy: Policy) -> Self {
        Self { policy, ..self.clone() }
    }
}

impl<B: Backend> fmt::Debug for GraphicsPipeline<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GraphicsPipeline").field(&self.registration.version.get().name).finish()
    }
}

impl<B: Backend> fmt::Debug for ComputePipeline<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ComputePipeline").field(&self.registration.version.get().name).finish()
    }
}
