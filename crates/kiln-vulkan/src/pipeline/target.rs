//! Targets, interned so that a draw can find its variant by number.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::cache::CacheId;
use super::{PipelineCache, fit};
use crate::desc::TargetDesc;
use crate::error::Result;

/// A [`TargetDesc`] that the device can draw to, from [`PipelineCache::target`].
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

impl PipelineCache {
    /// Checks that the device can draw to `desc`, and returns its one handle.
    pub fn target(&self, desc: &TargetDesc) -> Result<PipelineTarget> {
        static NEXT_INDEX: AtomicU64 = AtomicU64::new(0);
        if let Some(target) = self.0.targets.read().get(desc) {
            return Ok(target.clone());
        }
        fit::target(self.device(), desc)?;
        let mut targets = self.0.targets.write();
        let target = targets.entry(desc.clone()).or_insert_with(|| {
            let index = NEXT_INDEX.fetch_add(1, Ordering::Relaxed);
            PipelineTarget(Arc::new(Interned { desc: desc.clone(), index, cache: self.0.id }))
        });
        Ok(target.clone())
    }
}
