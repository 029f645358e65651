//! Remembers what a command buffer has bound, and emits only the difference.

use std::fmt;

use ash::vk::{self, Handle};

use super::backend::Vulkan;
use super::cache::PipelineCache;
use super::dynamic;
use super::types::{ComputePipeline, DrawNeeds, GraphicsPipeline, ProgramInterface};
use crate::cache::epoch::Pinned;
use crate::cache::{Bindable, PipelineSelector, PipelineTarget, Variant};
use crate::desc::{DepthBounds, DescError};
use crate::device::Device;
use crate::error::{PipelineError, Result};

/// Binds pipelines and sets their dynamic state on one command buffer at a time.
///
/// A [`Recorder`](crate::Recorder) has its own; this is for an engine that records by hand. Once a
/// variant is ready, a draw takes no lock, hashes nothing, allocates nothing and touches no
/// reference count. The caller sets the viewport and scissor, with the `_with_count` commands.
pub struct PipelineBinder {
    selector: PipelineSelector<Vulkan>,
    emitted: Emitted,
    stencil_reference: Option<u8>,
    depth_bounds: Option<DepthBounds>,
    device: Device,
}

/// What the command buffer holds. Binding a pipeline invalidates only the states that its block
/// does not set, and those differ from any later block's that does.
#[derive(Default)]
struct Emitted {
    graphics: vk::Pipeline,
    compute: vk::Pipeline,
    variant: Option<Pinned<Variant<Vulkan>>>,
    /// The variant whose dynamic state is set. Binding a baked pipeline overwrites it all.
    state: Option<Pinned<Variant<Vulkan>>>,
    stencil_reference: Option<u8>,
}

impl PipelineBinder {
    /// A binder for the pipelines of `cache`.
    pub fn new(cache: &PipelineCache) -> Self {
        Self {
            selector: PipelineSelector::new(cache.as_ref()),
            emitted: Emitted::default(),
            stencil_reference: None,
            depth_bounds: None,
            device: cache.device().clone(),
        }
    }

    /// Forgets everything, at the end of a command buffer or the start of another.
    pub fn reset(&mut self) {
        self.selector.reset();
        (self.stencil_reference, self.depth_bounds) = (None, None);
        self.emitted = Emitted::default();
    }

    /// Forgets what was emitted, after other code has bound a pipeline or set dynamic state on the
    /// command buffer. The next draw emits everything again.
    pub fn invalidate(&mut self) {
        self.selector.unsettle();
        self.emitted = Emitted::default();
    }

    /// Forgets both pipelines, wireframe and what was overridden, as at the start of a pass.
    pub(crate) fn deselect(&mut self) {
        self.selector.deselect();
        (self.stencil_reference, self.depth_bounds) = (None, None);
    }

    /// Says what the following draws render to.
    pub fn set_target(&mut self, target: &PipelineTarget) {
        self.selector.set_target(target);
    }

    /// Forces wireframe on for the following draws, or leaves it to their descriptions again.
    #[inline]
    pub fn set_wireframe(&mut self, wireframe: bool) {
        self.selector.set_wireframe(wireframe);
    }

    /// Overrides the stencil reference of the following draws, or with `None` stops doing so.
    #[inline]
    pub fn set_stencil_reference(&mut self, reference: Option<u8>) {
        if self.stencil_reference != reference {
            self.stencil_reference = reference;
            self.selector.unsettle();
        }
    }

    /// Overrides the depth bounds of the following draws whose descriptions have that test, or with
    /// `None` stops doing so. Bounds that are not [valid](DepthBounds::is_valid) are an error.
    pub fn set_depth_bounds(&mut self, bounds: Option<DepthBounds>) -> Result<()> {
        if let Some(bounds) = bounds.filter(|bounds| !bounds.is_valid()) {
            let (object, problem) =
                ("set_depth_bounds".into(), DescError::InvalidDepthBounds { bounds });
            return Err(PipelineError::Desc { object, problem }.into());
        }
        if self.depth_bounds != bounds {
            self.depth_bounds = bounds;
            self.selector.unsettle();
        }
        Ok(())
    }

    /// Chooses the pipeline of the following draws. It emits nothing.
    ///
    /// # Safety
    /// The caller holds a [`Device::pin`] of this cache's device, from before this call until the
    /// GPU has finished the command buffer, and calls [`reset`](Self::reset) before it uses the
    /// binder without that pin. `pipeline` itself may be dropped at any time.
    #[inline]
    pub unsafe fn select(&mut self, pipeline: &GraphicsPipeline) -> Result<()> {
        // SAFETY: by the caller's promise. `reset` also forgets what the selector returned.
        unsafe { self.selector.select(pipeline) }
    }

    /// The program of the selected graphics pipeline.
    #[inline]
    pub(crate) fn selected_program(&self) -> Option<&ProgramInterface> {
        self.selector.program()
    }

    /// Whether the next [`flush`](Self::flush) may emit something or answer differently.
    #[inline]
    pub(crate) fn is_dirty(&self) -> bool {
        !self.selector.is_settled()
    }

    /// Before each draw: binds the right variant and sets the state that changed. With `None`,
    /// the pipeline's policy is to skip this draw.
    ///
    /// # Safety
    /// `commands` is recording, on this thread, and is the only command buffer that the binder has
    /// been given since its last reset. The target is the one being rendered to.
    #[inline]
    pub unsafe fn flush(&mut self, commands: vk::CommandBuffer) -> Result<Option<&DrawNeeds>> {
        if self.is_dirty() {
            let Some((variant, best)) = self.selector.resolve()? else { return Ok(None) };
            // SAFETY: by the caller's promise.
            unsafe { self.emit(commands, variant, best) };
        }
        Ok(self.emitted.variant.as_ref().map(|variant| &variant.needs))
    }

    /// Chooses the pipeline of the following dispatches. It emits nothing.
    ///
    /// # Safety
    /// As for [`select`](Self::select).
    #[inline]
    pub unsafe fn select_compute(&mut self, pipeline: &ComputePipeline) -> Result<()> {
        // SAFETY: by the caller's promise.
        unsafe { self.selector.select_compute(pipeline) }
    }

    /// The program of the selected compute pipeline.
    #[inline]
    pub(crate) fn selected_compute_program(&self) -> Option<&ProgramInterface> {
        self.selector.compute_program()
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
        let Some((program, handle)) = self.selector.resolve_compute()? else { return Ok(None) };
        let raw = vk::Pipeline::from_raw(handle.get());
        if self.emitted.compute != raw {
            self.emitted.compute = raw;
            // SAFETY: the buffer is recording, and the pin keeps the pipeline alive.
            unsafe {
                self.device.raw().cmd_bind_pipeline(commands, vk::PipelineBindPoint::COMPUTE, raw)
            };
        }
        Ok(Some(program))
    }

    /// # Safety
    /// As for [`flush`](Self::flush).
    #[inline]
    unsafe fn emit(
        &mut self,
        commands: vk::CommandBuffer,
        variant: Pinned<Variant<Vulkan>>,
        best: Bindable,
    ) {
        let (emitted, device) = (&mut self.emitted, self.device.raw());
        let raw = vk::Pipeline::from_raw(best.handle.get());
        if emitted.graphics != raw {
            emitted.graphics = raw;
            // SAFETY: the buffer is recording, and the pin keeps the pipeline alive.
            unsafe { device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, raw) };
        }
        emitted.variant = Some(variant);
        if best.is_baked {
            emitted.state = None;
        } else {
            let previous = emitted.state.replace(variant);
            let previous = previous.as_ref().map(|previous| &previous.block);
            if previous != Some(&variant.block) {
                // SAFETY: the block was checked against this device, and made for its dynamic states.
                unsafe { dynamic::emit(&self.device, commands, &variant.block, previous) };
            }
        }
        if let Some(described) = variant.block.state().depth_bounds {
            let bounds = self.depth_bounds.unwrap_or(described);
            // SAFETY: the buffer is recording, and the bounds were checked.
            unsafe { device.cmd_set_depth_bounds(commands, bounds.min(), bounds.max()) };
        }
        let reference = self.stencil_reference.unwrap_or(variant.block.state().stencil.reference);
        if emitted.stencil_reference != Some(reference) {
            emitted.stencil_reference = Some(reference);
            let faces = vk::StencilFaceFlags::FRONT_AND_BACK;
            // SAFETY: the buffer is recording.
            unsafe { device.cmd_set_stencil_reference(commands, faces, reference.into()) };
        }
    }
}

impl fmt::Debug for PipelineBinder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PipelineBinder").field(&self.selector).finish()
    }
}
