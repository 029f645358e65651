//! The state of one command list, and the commands that concern the whole of it.

use std::fmt;
use std::sync::Arc;

use ash::vk;
use smallvec::SmallVec;

use super::geometry::Geometry;
use super::query_pool::{QueryPool, QueryPools};
use super::scope::Scope;
use super::uniforms::{PushConstants, UniformRing};
use super::viewport::{ViewportState, YAxis};
use crate::bind::{BindDefaults, BindPoint, Bindings, BoundSlice, Untracked};
use crate::cache::epoch::{Epoch, Pinned};
use crate::context::{Context, GpuId};
use crate::error::Result;
use crate::memory::{RawSpan, Storage};
use crate::physical::Workaround;
use crate::pipeline::{PipelineBinder, PipelineTarget};
use crate::queue::CommandList;
use crate::raw::Label;
use crate::resource::{BufferSlice, Transition};
use crate::track::{RecordedBarrier, ResourceUse, Timing, Touch};
use crate::transfer::{Encoder, Ticket};

/// Every command but a draw. Reach it through a [`Recorder`](super::Recorder) or a
/// [`Pass`](super::Pass).
///
/// Kiln adds the barriers between commands. In a pass, a dispatch or copy suspends rendering, and
/// the next draw resumes it. Resources may be changed or dropped as soon as a call returns.
pub struct Commands {
    /// Whether the next draw needs nothing emitted, provided that no resource has changed.
    pub(super) is_ready: bool,
    /// Whether the other state has been fitted to the pipeline that the binder last emitted.
    pub(super) is_pipeline_followed: bool,
    pub(super) writes_may_overlap: bool,
    pub(super) untracked: Untracked,
    /// [`Changes::count`](crate::context::Changes::count) at the last draw.
    pub(super) seen_changes: u64,
    pub(super) pin_end: Epoch,
    /// How many groups may be bound from slots in one command buffer.
    pub(super) bindings_per_buffer: u64,
    pub(super) gpu: GpuId,
    pub(super) defaults: Arc<BindDefaults>,
    pub(super) context: Arc<Context>,
    pub(super) binder: PipelineBinder,
    pub(super) bindings: Bindings,
    pub(super) geometry: Geometry,
    pub(super) constants: PushConstants,
    pub(super) uniforms: UniformRing,
    pub(super) viewport: ViewportState,
    /// What each pass starts with.
    pub(super) default_y_axis: YAxis,
    pub(super) scope: Scope,
    pub(super) target: Option<PipelineTarget>,
    /// Whose program names are looked up in.
    pub(super) last_bound: BindPoint,
    pub(super) stats: CommandStats,
    /// The pool that timestamps are filling, and how much of it is used.
    pub(super) queries: Option<(Arc<QueryPool>, u32)>,
    pub(super) query_pools: Arc<QueryPools>,
    pub(super) open_labels: SmallVec<[Label; 2]>,
    /// Windows' images that nothing has used yet, each with the semaphore to wait for first.
    pub(super) acquires: Vec<(vk::Image, vk::Semaphore)>,
    /// Last, since its pin keeps alive all that the other fields point to.
    pub(super) encoder: Encoder,
}

/// What a recorder holds so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CommandStats {
    /// Draws, not counting those that were skipped. One whose count is in a buffer is one.
    pub draws: u64,
    /// Dispatches, not counting those that were skipped.
    pub dispatches: u64,
    /// Times that rendering began or resumed.
    pub scopes: u64,
    /// Image, buffer and memory barriers. One Vulkan call may hold many.
    pub barriers: u64,
}

impl Commands {
    pub(super) fn new(
        context: &Arc<Context>,
        defaults: &Arc<BindDefaults>,
        query_pools: &Arc<QueryPools>,
        list: CommandList,
    ) -> Self {
        let splits = context.device.capabilities().applies(Workaround::SplitCommandBuffers);
        Self {
            is_ready: false,
            is_pipeline_followed: false,
            writes_may_overlap: false,
            untracked: Untracked::EVERYTHING,
            // Read at once, which `Changes` relies on.
            seen_changes: context.changes.count(),
            pin_end: list.pin.end(),
            bindings_per_buffer: if splits { 1 << 14 } else { u64::MAX },
            gpu: context.gpu,
            defaults: Arc::clone(defaults),
            context: Arc::clone(context),
            binder: PipelineBinder::new(&defaults.pipelines),
            bindings: Bindings::new(defaults),
            geometry: Geometry::new(&context.device),
            constants: PushConstants::new(defaults),
            uniforms: UniformRing::new(&context.memory),
            viewport: ViewportState::default(),
            default_y_axis: YAxis::Up,
            scope: Scope::default(),
            target: None,
            last_bound: BindPoint::Graphics,
            stats: CommandStats::default(),
            queries: None,
            query_pools: Arc::clone(query_pools),
            open_labels: SmallVec::new(),
            acquires: Vec::new(),
            encoder: Encoder::new(&context.device, list, Arc::clone(&context.tables)),
        }
    }

    /// What has been recorded so far.
    pub fn stats(&self) -> CommandStats {
        let (scopes, barriers) = (self.scope.count, self.encoder.tracker.batch.count);
        CommandStats { scopes, barriers, ..self.stats }
    }

    /// Prepares resources for later commands with one barrier call, so that those need none.
    ///
    /// This is never required. It lets a caller that knows what is coming, such as a render graph,
    /// gather barriers and keep them out of a pass.
    pub fn transition(&mut self, transitions: &[Transition<'_>]) -> Result<()> {
        self.wait_for_windows(transitions.iter().filter_map(|it| it.as_texture()))?;
        if !self.scope.is_settled() {
            self.suspend()?;
        }
        self.must_track_again();
        for transition in transitions {
            // SAFETY: the list's pin is held, and outlives the tracker.
            match unsafe { transition.pinned(self.gpu) } {
                // What commands cannot write needs no barrier, and must stay at rest.
                Ok(wanted) if !wanted.is_tracked() => {}
                Ok(wanted) => self.encoder.tracker.want(&wanted)?,
                Err(error) => {
                    self.encoder.tracker.cancel();
                    return Err(error);
                }
            }
        }
        if self.scope.is_open() && self.encoder.tracker.needs_barrier() {
            self.suspend()?;
        }
        self.encoder.commit(Timing::Later);
        Ok(())
    }

    /// Visits what commands have bound, copied or cleared since the last call, so that a render
    /// graph can check it against what was declared.
    ///
    /// Attachments, bindless tables and resources that no command can write may be left out.
    pub fn take_touches(&mut self, visit: impl FnMut(Touch)) {
        self.must_track_again();
        self.encoder.tracker.take_touches(visit);
    }

    /// Sets the list that every barrier from now on is added to, and returns the one before.
    pub fn replace_barrier_log(
        &mut self,
        log: Option<Vec<RecordedBarrier>>,
    ) -> Option<Vec<RecordedBarrier>> {
        std::mem::replace(&mut self.encoder.tracker.batch.log, log)
    }

    /// The barriers in the [current log](Self::replace_barrier_log), oldest first.
    pub fn barrier_log(&self) -> &[RecordedBarrier] {
        self.encoder.tracker.batch.log.as_deref().unwrap_or_default()
    }

    /// Ends rendering now, and carries out a requested clear. In a pass, the next draw resumes it.
    ///
    /// Commands that need this do it themselves.
    pub fn suspend(&mut self) -> Result<()> {
        self.must_track_again();
        self.scope.suspend(&mut self.encoder)
    }

    #[inline]
    pub(super) fn must_track_again(&mut self) {
        (self.is_ready, self.untracked) = (false, Untracked::EVERYTHING);
    }

    /// Lends the command buffer, outside any rendering scope, for calls that Kiln does not wrap.
    ///
    /// `uses` says what those calls do to Kiln's resources, which are then in the right layouts.
    /// The calls must leave those layouts, and may change any bound state.
    pub fn record_raw(
        &mut self,
        uses: &[Transition<'_>],
        record: impl FnOnce(&ash::Device, vk::CommandBuffer),
    ) -> Result<()> {
        self.wait_for_windows(uses.iter().filter_map(|it| it.as_texture()))?;
        // SAFETY: the list's pin is held, and outlives the tracker.
        let pin = |used: &Transition<'_>| unsafe { used.pinned(self.gpu) }.map(Some);
        let uses: Vec<Option<ResourceUse>> = uses.iter().map(pin).collect::<Result<_>>()?;
        uses.iter().flatten().for_each(|used| used.keep_unchanged_until(self.pin_end));
        self.suspend()?;
        self.forget_emitted();
        self.encoder.command(&uses, record)
    }

    /// Where a buffer's bytes are now. They stay there until this recorder's work is finished.
    pub fn raw_buffer<'a>(&mut self, slice: impl Into<BufferSlice<'a>>) -> Result<RawSpan> {
        // SAFETY: the storage goes no further.
        unsafe { self.resolve(slice.into()) }.map(|(_, span)| span)
    }

    /// Where a slice is, for a command that binds or copies it.
    ///
    /// # Safety
    /// The storage is used only while this list lasts.
    #[inline]
    pub(super) unsafe fn resolve(
        &self,
        slice: BufferSlice<'_>,
    ) -> Result<(Pinned<Storage>, RawSpan)> {
        // SAFETY: by the caller's promise.
        let storage = unsafe { BoundSlice::new(self.gpu, slice) }?.storage(self.pin_end);
        Ok((storage, storage.slice(slice.range())?))
    }

    /// After foreign calls, the next draw or dispatch emits everything again.
    pub(super) fn forget_emitted(&mut self) {
        self.binder.invalidate();
        self.bindings.invalidate();
        self.geometry.invalidate();
        self.constants.reset();
        self.viewport.invalidate();
        if let Some(extras) = &mut self.scope.extras {
            extras.local_read.invalidate();
        }
        self.must_track_again();
    }

    /// The ticket that submitting will return.
    pub fn ticket(&self) -> Ticket {
        Ticket::new(&self.context.transfers, Arc::clone(&self.encoder.list.submission))
    }

    /// Ends the list, and hands it all that must last until the GPU has run it.
    pub(super) fn end(&mut self) -> Result<()> {
        self.join_queues()?;
        // Even an image that nothing has used changes its layout at the end.
        (0..self.acquires.len()).try_for_each(|_| self.wait_for_acquire(0))?;
        self.suspend()?;
        (0..self.open_labels.len()).for_each(|_| self.end_label());
        self.binder.reset();
        self.encoder.list.keep((self.uniforms.take_blocks(), self.bindings.take_sets()));
        self.encoder.end()
    }
}

impl fmt::Debug for Commands {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Commands").field(&self.stats()).finish()
    }
}
