//! Counting what draws and dispatches do.

use std::fmt;

use ash::vk::{self, QueryControlFlags};

use super::commands::Commands;
use super::counter::{Segment, Totals, sum};
use super::query_pool::QueryKind;
use crate::capability::Capability;
use crate::error::{CommandError, Result};
use crate::transfer::Ticket;

const OCCLUSION: &str = "occlusion";
const STATISTICS: &str = "pipeline statistics";

/// What an occlusion query finds out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Occlusion {
    /// Whether any sample passed, which is cheaper on some devices.
    Any,
    /// How many did. It needs [`Capability::PreciseOcclusion`].
    Count,
}

#[derive(Clone)]
struct Pending {
    segments: Vec<Segment>,
    ticket: Ticket,
}

impl Pending {
    fn totals(&self) -> Result<Option<Totals>> {
        if self.ticket.is_done()? { sum(&self.segments) } else { Ok(None) }
    }
}

impl fmt::Debug for Pending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ticket.fmt(f)
    }
}

/// The samples that passed the depth and stencil tests, from [`Commands::end_occlusion`].
#[derive(Clone, Debug)]
pub struct OcclusionQuery {
    pending: Pending,
    is_precise: bool,
}

impl OcclusionQuery {
    /// How many passed, or `None` until the GPU has finished. It never blocks.
    ///
    /// With [`Occlusion::Any`] it is 0 or 1.
    pub fn samples(&self) -> Result<Option<u64>> {
        let most = if self.is_precise { u64::MAX } else { 1 };
        Ok(self.pending.totals()?.map(|[samples, ..]| samples.min(most)))
    }
}

/// The work of each stage, from [`Commands::end_statistics`].
#[derive(Clone, Debug)]
pub struct StatisticsQuery(Pending);

/// What the GPU counted. Vulkan lets a device do, and count, more or less than was asked of it.
///
/// Of mesh draws, only fragments are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PipelineStatistics {
    /// Vertices assembled.
    pub input_vertices: u64,
    /// Primitives assembled.
    pub input_primitives: u64,
    /// Runs of vertex shaders.
    pub vertex_invocations: u64,
    /// Runs of geometry shaders.
    pub geometry_invocations: u64,
    /// Primitives that geometry shaders made.
    pub geometry_primitives: u64,
    /// Primitives that reached clipping.
    pub clipping_invocations: u64,
    /// Primitives that came out of clipping.
    pub clipping_primitives: u64,
    /// Runs of fragment shaders.
    pub fragment_invocations: u64,
    /// Patches that tessellation control shaders ran on.
    pub tess_control_patches: u64,
    /// Runs of tessellation evaluation shaders.
    pub tess_evaluation_invocations: u64,
    /// Runs of compute shaders.
    pub compute_invocations: u64,
}

impl StatisticsQuery {
    /// The counts, or `None` until the GPU has finished. It never blocks.
    pub fn statistics(&self) -> Result<Option<PipelineStatistics>> {
        Ok(self.0.totals()?.map(|by_bit| PipelineStatistics {
            input_vertices: by_bit[0],
            input_primitives: by_bit[1],
            vertex_invocations: by_bit[2],
            geometry_invocations: by_bit[3],
            geometry_primitives: by_bit[4],
            clipping_invocations: by_bit[5],
            clipping_primitives: by_bit[6],
            fragment_invocations: by_bit[7],
            tess_control_patches: by_bit[8],
            tess_evaluation_invocations: by_bit[9],
            compute_invocations: by_bit[10],
        }))
    }
}

impl Commands {
    /// Starts counting the samples of the following draws, in this pass and any later one.
    pub fn begin_occlusion(&mut self, occlusion: Occlusion) -> Result<()> {
        let mut flags = QueryControlFlags::empty();
        if occlusion == Occlusion::Count {
            self.defaults.device.capabilities().require(&[Capability::PreciseOcclusion])?;
            flags = QueryControlFlags::PRECISE;
        }
        let counter = &mut self.scope.extras().occlusion;
        if counter.is_open() {
            return Err(CommandError::QueryOpen(OCCLUSION).into());
        }
        counter.open(flags);
        self.is_ready = false;
        Ok(())
    }

    /// Stops counting samples. The result arrives once this recorder's work is finished.
    pub fn end_occlusion(&mut self) -> Result<OcclusionQuery> {
        let closed = self.scope.extras().occlusion.close(&self.encoder);
        let (segments, flags) = closed.ok_or(CommandError::NoQuery(OCCLUSION))?;
        let pending = Pending { segments, ticket: self.ticket() };
        Ok(OcclusionQuery { pending, is_precise: !flags.is_empty() })
    }

    /// Starts counting the work of the following draws and dispatches, in any pass.
    ///
    /// It needs [`Capability::PipelineStatistics`].
    pub fn begin_statistics(&mut self) -> Result<()> {
        self.defaults.device.capabilities().require(&[Capability::PipelineStatistics])?;
        let counter = &mut self.scope.extras().statistics;
        if counter.is_open() {
            return Err(CommandError::QueryOpen(STATISTICS).into());
        }
        counter.open(QueryControlFlags::empty());
        self.is_ready = false;
        Ok(())
    }

    /// Stops counting work. The result arrives once this recorder's work is finished.
    pub fn end_statistics(&mut self) -> Result<StatisticsQuery> {
        let closed = self.scope.extras().statistics.close(&self.encoder);
        let (segments, _) = closed.ok_or(CommandError::NoQuery(STATISTICS))?;
        Ok(StatisticsQuery(Pending { segments, ticket: self.ticket() }))
    }

    /// Whether an occlusion or statistics query is open. It counts only this recorder's commands.
    pub fn has_open_query(&self) -> bool {
        self.scope
            .extras
            .as_ref()
            .is_some_and(|it| it.occlusion.is_open() || it.statistics.is_open())
    }

    /// Issues a dispatch, outside any rendering scope.
    #[inline]
    pub(super) fn record_dispatch(
        &mut self,
        record: impl FnOnce(&ash::Device, vk::CommandBuffer),
    ) -> Result<()> {
        let Self { scope, encoder, query_pools, .. } = self;
        let mut counter = scope.extras.as_mut().map(|extras| &mut extras.statistics);
        if let Some(counter) = &mut counter {
            // SAFETY: no scope is open, and the segment ends below.
            unsafe { counter.run(encoder, query_pools, QueryKind::DispatchStatistics, 1) }?;
        }
        record(encoder.device.raw(), encoder.list.raw);
        counter.into_iter().for_each(|counter| counter.pause(encoder));
        Ok(())
    }
}
