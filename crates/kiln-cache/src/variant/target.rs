//! Targets, interned so that a draw can find its variant by number.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ahash::AHashMap;

use crate::backend::Backend;
use crate::core::{CacheId, Core};
use crate::desc::TargetDesc;
use crate::error::Error;
use crate::shader::lock::{Rank, RwLock};

/// A [`TargetDesc`] that the device can draw to, from
/// [`PipelineCache::target`](crate::PipelineCache::target).
#[derive(Clone, Debug)]
pub struct PipelineTarget(pub(super) Arc<Interned>);

#[derive(Debug)]
pub(super) struct Interned {
    desc: TargetDesc,
    /// Unique in the process, so that another cache's target matches no variant.
    pub(super) index: u64,
    pub(super) cache: CacheId,
}

impl PipelineTarget {
    /// Its formats.
    #[inline]
    pub fn desc(&self) -> &TargetDesc {
        &self.0.desc
    }
}

impl PartialEq for PipelineTarget {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for PipelineTarget {}

/// Every target of one cache.
pub(crate) struct Targets(RwLock<AHashMap<TargetDesc, PipelineTarget>>);

impl Targets {
    pub(crate) fn new() -> Self {
        Self(RwLock::new(Rank::Targets, AHashMap::new()))
    }

    pub(crate) fn get<B: Backend>(
        &self,
        core: &Core<B>,
        desc: &TargetDesc,
    ) -> Result<PipelineTarget, B::Error> {
        static NEXT_INDEX: AtomicU64 = AtomicU64::new(0);
        if let Some(target) = self.0.read().get(desc) {
            return Ok(target.clone());
        }
        desc.validate().map_err(|problem| Error::Desc { object: desc.to_string(), problem })?;
        core.backend().check_target(desc)?;
        let mut targets = self.0.write();
        let target = targets.entry(desc.clone()).or_insert_with(|| {
            let index = NEXT_INDEX.fetch_add(1, Ordering::Relaxed);
            PipelineTarget(Arc::new(Interned { desc: desc.clone(), index, cache: core.id }))
        });
        Ok(target.clone())
    }
}
