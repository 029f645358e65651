//! Remembers what a command buffer has bound, and emits only the difference.

use std::fmt;

use ash::vk;

use super::policy::{Outcome, Selection, finish};
use super::{DrawNeeds, Policy, dynamic};
use crate::cache::epoch::Pinned;
use crate::device::Device;
use crate::error::{PipelineError, Result};
use crate::pipeline::cache::CacheId;
use crate::pipeline::compute::ComputeRevision;
use crate::pipeline::graphics::{Selector, Variant};
use crate::pipeline::{
    ComputePipeline, GraphicsPipeline, PipelineCache, PipelineTarget, ProgramInterface,
};

/// Binds pipelines and sets their dynamic state on one command buffer at a time.
///
/// A [`Recorder`](crate::Recorder) has its own; this is for an engine that records by hand. Once a
/// variant is ready, a draw takes no lock, hashes nothing, allocates nothing and touches no
/// reference count. The caller sets the viewport and scissor, with the `_with_count` commands.
pub struct PipelineBinder {
    /// The variant to draw with, until something changes. A fallback is never kept here.
    settled: Option<Pinned<Variant>>,
    selection: Option<Selection>,
    selector: Selector,
    emitted: Emitted,
    compute: Option<(Pinned<ComputeRevision>, Policy)>,
    stencil_reference: Option<u8>,
    wireframe: bool,
    /// Binds that found their pipeline ready, not yet added to the cache's count.
    hits: u64,
    target: Option<PipelineTarget>,
    id: CacheId,
    device: Device,
    cache: PipelineCache,
}

/// What the command buffer holds. Every pipeline has the same dynamic states, so binding one
/// invalidates none of them.
#[derive(Default)]
struct Emitted {
    graphics: vk::Pipeline,
    compute: vk::Pipeline,
    variant: Option<Pinned<Variant>>,
    stencil_reference: Option<u8>,
}

impl PipelineBinder {
    /// A binder for the pipelines of `cache`.
    pub fn new(cache: &PipelineCache) -> Self {
        Self {
            settled: None,
            selection: None,
            selector: Selector::NONE,
            emitted: Emitted::default(),
            compute: None,
            stencil_reference: None,
            wireframe: false,
            hits: 0,
            target: None,
            id: cache.0.id,
            device: cache.device().clone(),
            cache: cache.clone(),
        }
    }

    /// Forgets everything, at the end of a command buffer or the start of another.
    pub fn reset(&mut self) {
        self.target = None;
        self.deselect();
        self.invalidate();
        self.report_hits();
    }

    /// Forgets what was emitted, after other code has bound a pipeline or set dynamic state on the
    /// command buffer. The next draw emits everything again.
    pub fn invalidate(&mut self) {
        (self.settled, self.emitted) = (None, Emitted::default());
    }

    /// Forgets both pipelines, wireframe and stencil reference, as at the start of a pass.
    pub(crate) fn deselect(&mut self) {
        (self.selection, self.compute) = (None, None);
        (self.stencil_reference, self.wireframe) = (None, false);
        self.reselect();
    }

    /// Says what the following draws render to.
    pub fn set_target(&mut self, target: &PipelineTarget) {
        if self.target.as_ref() != Some(target) {
            self.target = Some(target.clone());
            self.reselect();
        }
    }

    /// Forces wireframe on for the following draws, or leaves it to their descriptions again.
    #[inline]
    pub fn set_wireframe(&mut self, wireframe: bool) {
        if self.wireframe != wireframe {
            self.wireframe = wireframe;
            self.reselect();
        }
    }

    /// Overrides the stencil reference of the following draws, or with `None` stops doing so.
    #[inline]
    pub fn set_stencil_reference(&mut self, reference: Option<u8>) {
        if self.stencil_reference != reference {
            (self.stencil_reference, self.settled) = (reference, None);
        }
    }

    /// Chooses the pipeline of the following draws. It emits nothing.
    ///
    /// # Safety
    /// The caller holds a [`Device::pin`] of this cache's device, from before this call until the
    /// GPU has finished the command buffer, and calls [`reset`](Self::reset) before it uses the
    /// binder without that pin. `pipeline` itself may be dropped at any time.
    #[inline]
    pub unsafe fn select(&mut self, pipeline: &GraphicsPipeline) -> Result<()> {
        pipeline.check_belongs_to(self.id)?;
        // SAFETY: both are of this device, whose pin the caller holds.
        let selection = Some(unsafe {
            Selection {
                revision: pipeline.registered.revision.pinned(),
                fallback: pipeline.fallback.as_ref().map(|fallback| fallback.revision.pinned()),
                policy: pipeline.policy,
            }
        });
        if self.selection != selection {
            (self.selection, self.settled) = (selection, None);
        }
        Ok(())
    }

    /// The program of the selected graphics pipeline.
    #[inline]
    pub(crate) fn selected_program(&self) -> Option<&ProgramInterface> {
        self.selection.as_ref().map(|selection| &*selection.revision.interface)
    }

    /// Whether the next [`flush`](Self::flush) may emit something or answer differently.
    #[inline]
    pub(crate) fn is_dirty(&self) -> bool {
        self.settled.is_none()
    }

    /// Before each draw: binds the right variant and sets the state that changed. With `None`,
    /// the pipeline's policy is to skip this draw.
    ///
    /// # Safety
    /// `commands` is recording, on this thread, and is the only command buffer that the binder has
    /// been given since its last reset. The target is the one being rendered to.
    #[inline]
    pub unsafe fn flush(&mut self, commands: vk::CommandBuffer) -> Result<Option<&DrawNeeds>> {
        if self.settled.is_none() {
            let Some(selection) = &self.selection else {
                return Err(PipelineError::NoPipeline.into());
            };
            let found = selection.revision.filter_map(|revision| revision.find(self.selector));
            let ready = found.and_then(|variant| Some((variant, variant.build.raw()?)));
            let (variant, raw) = match ready {
                Some(ready) => {
                    (self.settled, self.hits) = (found, self.hits + 1);
                    ready
                }
                None => match self.resolve(*selection)? {
                    Some(resolved) => resolved,
                    None => return Ok(None),
                },
            };
            // SAFETY: by the caller's promise.
            unsafe { self.emit(commands, variant, raw) };
        }
        Ok(self.emitted.variant.as_ref().map(|variant| &variant.needs))
    }

    /// Chooses the pipeline of the following dispatches. It emits nothing.
    ///
    /// # Safety
    /// As for [`select`](Self::select).
    #[inline]
    pub unsafe fn select_compute(&mut self, pipeline: &ComputePipeline) -> Result<()> {
        pipeline.check_belongs_to(self.id)?;
        // SAFETY: it is of this device, whose pin the caller holds.
        self.compute = Some((unsafe { pipeline.registered.revision.pinned() }, pipeline.policy));
        Ok(())
    }

    /// The program of the selected compute pipeline.
    #[inline]
    pub(crate) fn selected_compute_program(&self) -> Option<&ProgramInterface> {
        self.compute.as_ref().map(|(revision, _)| &*revision.interface)
    }

    /// Before each dispatch: binds the selected compute pipeline unless it is bound already. With
    /// `None`, its policy is to skip this dispatch.
    ///
    /// # Safety
    /// For `commands`, as for [`flush`](Self::flush).
    #[inline]
    pub unsafe fn flush_compute(
        &mut self,
        commands: vk::CommandBuffer,
    ) -> Result<Option<&ProgramInterface>> {
        let (revision, policy) = self.compute.as_ref().ok_or(PipelineError::NoComputePipeline)?;
        let was_ready = revision.build.raw().is_some();
        if !was_ready {
            finish(&self.cache, &revision.build, *policy)?;
        }
        let Some(raw) = revision.build.raw() else {
            self.cache.0.compiler.counters.skipped_draws.add(1);
            return Ok(None);
        };
        if self.emitted.compute != raw {
            (self.emitted.compute, self.hits) = (raw, self.hits + u64::from(was_ready));
            // SAFETY: the buffer is recording, and the pin keeps the pipeline alive.
            unsafe {
                self.device.raw().cmd_bind_pipeline(commands, vk::PipelineBindPoint::COMPUTE, raw)
            };
        }
        Ok(Some(&revision.interface))
    }

    #[cold]
    fn resolve(&mut self, selection: Selection) -> Result<Option<(Pinned<Variant>, vk::Pipeline)>> {
        let target = self.target.as_ref().ok_or(PipelineError::NoTarget)?;
        let variant = match selection.resolve(&self.cache, target, self.wireframe)? {
            Outcome::Ready(variant) => *self.settled.insert(variant),
            Outcome::Fallback(variant) => variant,
            Outcome::Skip => return Ok(None),
        };
        Ok(variant.build.raw().map(|raw| (variant, raw)))
    }

    /// # Safety
    /// As for [`flush`](Self::flush).
    #[inline]
    unsafe fn emit(
        &mut self,
        commands: vk::CommandBuffer,
        variant: Pinned<Variant>,
        raw: vk::Pipeline,
    ) {
        let (emitted, device) = (&mut self.emitted, self.device.raw());
        if emitted.graphics != raw {
            emitted.graphics = raw;
            // SAFETY: the buffer is recording, and the pin keeps the pipeline alive.
            unsafe { device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, raw) };
        }
        let previous = emitted.variant.replace(variant);
        let previous = previous.as_ref().map(|previous| &previous.block);
        if previous != Some(&variant.block) {
            // SAFETY: the block was checked against this device, and made for its dynamic states.
            unsafe {
                dynamic::emit(
                    &self.device,
                    commands,
                    self.cache.dynamic_states(),
                    &variant.block,
                    previous,
                )
            };
        }
        let reference = self.stencil_reference.unwrap_or(variant.block.state().stencil.reference);
        if emitted.stencil_reference != Some(reference) {
            emitted.stencil_reference = Some(reference);
            // SAFETY: the buffer is recording.
            unsafe {
                device.cmd_set_stencil_reference(
                    commands,
                    vk::StencilFaceFlags::FRONT_AND_BACK,
                    reference.into(),
                )
            };
        }
    }

    #[inline]
    fn reselect(&mut self) {
        self.selector =
            self.target.as_ref().map_or(Selector::NONE, |t| Selector::new(t, self.wireframe));
        self.settled = None;
    }

    fn report_hits(&mut self) {
        self.cache.0.compiler.counters.reused.add(std::mem::take(&mut self.hits));
    }
}

impl Drop for PipelineBinder {
    fn drop(&mut self) {
        self.report_hits();
    }
}

impl fmt::Debug for PipelineBinder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PipelineBinder").field("target", &self.target).finish_non_exhaustive()
    }
}
