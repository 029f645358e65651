//! A query that lasts across rendering scopes and command buffers, as Vulkan's cannot.
//!
//! It is made of segments, each a Vulkan query around the draws of one rendering scope or around
//! one dispatch, and its result is their sum. A segment begins at the first draw that needs it and
//! ends before its scope does. So none is running outside a scope, where a list may move to
//! another command buffer, and none counts what a driver draws to clear or copy.

use std::sync::Arc;

use ash::vk;

use super::query_pool::{QUERIES_PER_POOL, QueryKind, QueryPool, QueryPools};
use crate::error::{Result, VkResultExt};
use crate::transfer::Encoder;

/// A sum for each bit of `VkQueryPipelineStatisticFlags`. Occlusion uses the first.
pub(super) type Totals = [u64; 11];

/// One query, or under multiview one for each view.
#[derive(Clone)]
pub(super) struct Segment {
    pool: Arc<QueryPool>,
    first: u32,
    count: u32,
}

/// One kind of query in one list.
#[derive(Default)]
pub(super) struct Counter {
    /// While the user's query is open: its segments so far, and how they count.
    open: Option<(Vec<Segment>, vk::QueryControlFlags)>,
    /// Whether the last segment has not ended.
    is_running: bool,
    /// For each kind, the pool that is being filled, and how much of it is used.
    pools: [Option<(Arc<QueryPool>, u32)>; QueryKind::COUNT],
}

impl Counter {
    pub(super) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub(super) fn open(&mut self, flags: vk::QueryControlFlags) {
        self.open = Some((Vec::new(), flags));
    }

    pub(super) fn close(
        &mut self,
        encoder: &Encoder,
    ) -> Option<(Vec<Segment>, vk::QueryControlFlags)> {
        self.pause(encoder);
        self.open.take()
    }

    /// Sees that a segment of `kind` is running, if a query is open.
    ///
    /// # Safety
    /// `views` are being drawn, or it is one outside a rendering scope. [`pause`](Self::pause) is
    /// called before a scope begins or ends.
    pub(super) unsafe fn run(
        &mut self,
        encoder: &mut Encoder,
        idle: &Arc<QueryPools>,
        kind: QueryKind,
        views: u32,
    ) -> Result<()> {
        if self.running().is_some_and(|segment| segment.pool.kind() == kind) {
            return Ok(());
        }
        self.pause(encoder);
        let Some((segments, flags)) = &mut self.open else { return Ok(()) };
        let (pool, first) = match self.pools[kind as usize].take() {
            Some((pool, used)) if used + views <= QUERIES_PER_POOL => (pool, used),
            _ => {
                let pool = idle.take_for(kind)?;
                encoder.list.keep(Arc::clone(&pool));
                (pool, 0)
            }
        };
        // SAFETY: the list is recording with no such query running, and these are reset and unused.
        unsafe {
            encoder.device.raw().cmd_begin_query(encoder.list.raw, pool.raw(), first, *flags)
        };
        segments.push(Segment { pool: Arc::clone(&pool), first, count: views });
        (self.pools[kind as usize], self.is_running) = (Some((pool, first + views)), true);
        Ok(())
    }

    pub(super) fn pause(&mut self, encoder: &Encoder) {
        if let Some(Segment { pool, first, .. }) = self.running() {
            // SAFETY: it was begun in this rendering scope, or outside any as the list is now.
            unsafe { encoder.device.raw().cmd_end_query(encoder.list.raw, pool.raw(), *first) };
        }
        self.is_running = false;
    }

    fn running(&self) -> Option<&Segment> {
        self.open.as_ref().filter(|_| self.is_running)?.0.last()
    }
}

/// Adds up the results of `segments`, whose list has finished, unless the driver has none yet.
pub(super) fn sum(segments: &[Segment]) -> Result<Option<Totals>> {
    let mut totals = Totals::default();
    for Segment { pool, first, count } in segments {
        let (device, flags) = (pool.device().raw(), vk::QueryResultFlags::TYPE_64);
        let bits = pool.kind().statistics().as_raw().max(1);
        for query in *first..first + count {
            let mut result = [Totals::default()];
            // SAFETY: the query is within the pool, and `Totals` has room for any one's results.
            match unsafe { device.get_query_pool_results(pool.raw(), query, &mut result, flags) } {
                // lavapipe 22 counts all views in the first query, and never writes the others.
                Err(vk::Result::NOT_READY) if query != *first => continue,
                Err(vk::Result::NOT_READY) => return Ok(None),
                status => status.or_fail("vkGetQueryPoolResults")?,
            }
            let counted = totals.iter_mut().enumerate().filter(|(bit, _)| bits >> bit & 1 != 0);
            counted.zip(result[0]).for_each(|((_, sum), value)| *sum = sum.saturating_add(value));
        }
    }
    Ok(Some(totals))
}
