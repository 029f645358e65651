//! Remembers what a command list holds, and sets only the difference.

use std::num::NonZeroU64;
use std::{fmt, mem, ptr};

use windows::Win32::Graphics::Direct3D12::{ID3D12GraphicsCommandList, ID3D12PipelineState};
use windows::core::Interface;

use super::backend::{ComputePipeline, Direct3d12, GraphicsPipeline, ProgramInterface};
use super::cache::PipelineCache;
use super::create::{DrawConstants, Pipeline};
use crate::cache::epoch::Pinned;
use crate::cache::{PipelineSelector, PipelineTarget, Variant, VertexBufferNeed};
use crate::convert::state;
use crate::desc::{BlendConstant, IndexFormat, Topology};
use crate::device::RootSignature;
use crate::error::{Error, Result, Subject};
use crate::registers::{DRAW_CONSTANT_WORDS, DRAW_CONSTANTS};

/// Binds pipelines and root signatures, and sets the state that they leave out, on one command
/// list at a time.
///
/// Once a pipeline is ready, a draw takes no lock, hashes nothing, allocates nothing and touches no
/// reference count. The caller sets targets, the viewport, buffers, heaps and root arguments.
pub struct PipelineBinder {
    selector: PipelineSelector<Direct3d12>,
    /// What the last draw used, while the list still holds it.
    current: Option<(Pinned<Variant<Direct3d12>>, Pinned<Pipeline>)>,
    held: Held,
    stencil_reference: Option<u8>,
    index_format: IndexFormat,
}

/// What the command list holds. Objects are known by address: the pin keeps those from being reused.
#[derive(Default)]
struct Held {
    /// Draws and dispatches share this one.
    state: usize,
    graphics: Root,
    compute: Root,
    topology: Option<Topology>,
    blend_constant: Option<BlendConstant>,
    stencil_reference: Option<u8>,
}

#[derive(Default)]
struct Root {
    signature: usize,
    draw_constants: Option<[u32; 3]>,
}

/// The first vertex and instance of a draw, which WGSL's indices include and Direct3D's do not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DrawStart {
    /// `StartVertexLocation`, or for an indexed draw `BaseVertexLocation`.
    pub vertex: i32,
    /// `StartInstanceLocation`.
    pub instance: u32,
}

impl DrawStart {
    /// A draw that starts at the beginning.
    pub const ZERO: Self = Self { vertex: 0, instance: 0 };
}

/// What was really bound, which may be a fallback, and what the rest of the command must supply.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Bound<'a> {
    /// Its program. The `layout` of that is its root signature.
    pub program: &'a ProgramInterface,
    /// Whether the root signature was just set, so that every root argument must be set again.
    pub is_root_signature_new: bool,
    /// The vertex buffers that it reads, with the stride that each one's view must have.
    pub vertex_buffers: &'a [VertexBufferNeed],
}

impl PipelineBinder {
    /// A binder for the pipelines of `cache`.
    pub fn new(cache: &PipelineCache) -> Self {
        Self {
            selector: PipelineSelector::new(cache),
            current: None,
            held: Held::default(),
            stencil_reference: None,
            index_format: IndexFormat::U32,
        }
    }

    /// Forgets everything, at the end of a command list or the start of another.
    pub fn reset(&mut self) {
        self.selector.reset();
        (self.stencil_reference, self.index_format) = (None, IndexFormat::U32);
        self.invalidate();
    }

    /// Forgets what the list holds, after other code has set any of it or run a bundle.
    pub fn invalidate(&mut self) {
        (self.current, self.held) = (None, Held::default());
    }

    /// Says what the following draws render to.
    pub fn set_target(&mut self, target: &PipelineTarget) {
        self.selector.set_target(target);
    }

    /// Forces wireframe on for the following draws, or leaves it to their descriptions again.
    pub fn set_wireframe(&mut self, wireframe: bool) {
        self.selector.set_wireframe(wireframe);
    }

    /// Overrides the stencil reference of the following draws, or with `None` stops doing so.
    #[inline]
    pub fn set_stencil_reference(&mut self, reference: Option<u8>) {
        if mem::replace(&mut self.stencil_reference, reference) != reference {
            self.current = None;
        }
    }

    /// Says which indices the following draws have: 32-bit ones, unless this is called. It matters
    /// only with primitive restart.
    #[inline]
    pub fn set_index_format(&mut self, format: IndexFormat) {
        if mem::replace(&mut self.index_format, format) != format {
            self.current = None;
        }
    }

    /// Chooses the pipeline of the following draws. It sets nothing.
    ///
    /// # Safety
    /// The caller holds a [`Device::pin`](crate::Device::pin) of this cache's device, from before
    /// this call until the GPU has finished the command list, and calls [`reset`](Self::reset)
    /// before it uses the binder without that pin. `pipeline` itself may be dropped at any time.
    #[inline]
    pub unsafe fn select(&mut self, pipeline: &GraphicsPipeline) -> Result<()> {
        // SAFETY: by the caller's promise. `reset` also forgets what the selector returned.
        unsafe { self.selector.select(pipeline) }
    }

    /// Chooses the pipeline of the following dispatches. It sets nothing.
    ///
    /// # Safety
    /// As for [`select`](Self::select).
    #[inline]
    pub unsafe fn select_compute(&mut self, pipeline: &ComputePipeline) -> Result<()> {
        // SAFETY: by the caller's promise.
        unsafe { self.selector.select_compute(pipeline) }
    }

    /// Before each draw: binds the right pipeline and root signature, and sets the state that has
    /// changed. With `None`, the pipeline's policy is to skip this draw.
    ///
    /// # Safety
    /// `list` is recording, on this thread, and is the only list that the binder has been given
    /// since its last reset. The target is the one being rendered to. If the root signature indexes
    /// a heap directly, the list has its heaps already.
    #[inline]
    pub unsafe fn flush(
        &mut self,
        list: &ID3D12GraphicsCommandList,
        start: DrawStart,
    ) -> Result<Option<Bound<'_>>> {
        let mut is_root_signature_new = false;
        if !self.selector.is_settled() || self.current.is_none() {
            self.current = None;
            let Some((variant, best)) = self.selector.resolve()? else { return Ok(None) };
            // SAFETY: the selector returned it under the caller's pin.
            let pipeline = unsafe { pipeline_of(best.handle) };
            check_start(&variant, &pipeline, start)?;
            // SAFETY: by the caller's promise.
            is_root_signature_new = unsafe { self.set_state(list, &variant, &pipeline) };
            self.current = Some((variant, pipeline));
        }
        let Some((variant, pipeline)) = &self.current else { return Ok(None) };
        check_start(variant, pipeline, start)?;
        let values = [start.vertex.cast_unsigned(), start.instance, 0];
        if let Some(parameter) = self.held.graphics.note_constants(pipeline, values) {
            let values = values.as_ptr().cast();
            // SAFETY: the list is recording, and the parameter has room for them.
            unsafe {
                list.SetGraphicsRoot32BitConstants(parameter, DRAW_CONSTANT_WORDS, values, 0)
            };
        }
        let (program, vertex_buffers) = (&*variant.needs.program, &*variant.needs.vertex_buffers);
        Ok(Some(Bound { program, is_root_signature_new, vertex_buffers }))
    }

    /// As [`flush`](Self::flush), before each dispatch of this many `workgroups`.
    ///
    /// # Safety
    /// For `list`, as for [`flush`](Self::flush).
    #[inline]
    pub unsafe fn flush_compute(
        &mut self,
        list: &ID3D12GraphicsCommandList,
        workgroups: [u32; 3],
    ) -> Result<Option<Bound<'_>>> {
        let Some((program, handle)) = self.selector.resolve_compute()? else { return Ok(None) };
        self.current = None;
        // SAFETY: the list is recording, the pin keeps both objects alive, and the parameter has
        // room for the constants.
        unsafe {
            let pipeline = pipeline_of(handle);
            self.held.bind(list, &pipeline.state.raw);
            let is_root_signature_new = self.held.compute.note_signature(program.layout());
            if is_root_signature_new {
                list.SetComputeRootSignature(program.layout().raw());
            }
            if let Some(parameter) = self.held.compute.note_constants(&pipeline, workgroups) {
                let values = workgroups.as_ptr().cast();
                list.SetComputeRoot32BitConstants(parameter, DRAW_CONSTANT_WORDS, values, 0);
            }
            Ok(Some(Bound { program, is_root_signature_new, vertex_buffers: &[] }))
        }
    }

    /// Returns whether it set the root signature.
    ///
    /// # Safety
    /// As for [`flush`](Self::flush).
    #[inline]
    unsafe fn set_state(
        &mut self,
        list: &ID3D12GraphicsCommandList,
        variant: &Variant<Direct3d12>,
        pipeline: &Pipeline,
    ) -> bool {
        let (held, wanted) = (&mut self.held, variant.block.state());
        let short =
            pipeline.for_short_indices.as_ref().filter(|_| self.index_format == IndexFormat::U16);
        let reference = self.stencil_reference.unwrap_or(wanted.stencil.reference);
        let is_root_signature_new = held.graphics.note_signature(&variant.needs.layout);
        // SAFETY: the list is recording, and the pin keeps both objects alive.
        unsafe {
            held.bind(list, &short.unwrap_or(&pipeline.state).raw);
            if is_root_signature_new {
                list.SetGraphicsRootSignature(variant.needs.layout.raw());
            }
            if changes(&mut held.topology, wanted.topology) {
                list.IASetPrimitiveTopology(state::topology(wanted.topology));
            }
            if changes(&mut held.blend_constant, wanted.blend_constant) {
                list.OMSetBlendFactor(Some(&wanted.blend_constant.rgba()));
            }
            if changes(&mut held.stencil_reference, reference) {
                list.OMSetStencilRef(reference.into());
            }
        }
        is_root_signature_new
    }
}

impl Held {
    /// # Safety
    /// `list` is recording, and `state` outlives it.
    #[inline]
    unsafe fn bind(&mut self, list: &ID3D12GraphicsCommandList, state: &ID3D12PipelineState) {
        let address = state.as_raw().addr();
        if mem::replace(&mut self.state, address) != address {
            // SAFETY: by the caller's promise.
            unsafe { list.SetPipelineState(state) };
        }
    }
}

impl Root {
    /// Whether `root` is not yet set. Setting it leaves every argument undefined.
    #[inline]
    fn note_signature(&mut self, root: &RootSignature) -> bool {
        let signature = root.raw().as_raw().addr();
        let is_new = self.signature != signature;
        if is_new {
            *self = Self { signature, draw_constants: None };
        }
        is_new
    }

    /// The parameter to put `values` in, if `pipeline` reads them and they are not there yet.
    #[inline]
    fn note_constants(&mut self, pipeline: &Pipeline, values: [u32; 3]) -> Option<u32> {
        let DrawConstants::At(parameter) = pipeline.draw_constants else { return None };
        changes(&mut self.draw_constants, values).then_some(parameter)
    }
}

#[inline]
fn changes<T: Copy + PartialEq>(held: &mut Option<T>, wanted: T) -> bool {
    held.replace(wanted) != Some(wanted)
}

#[inline]
fn check_start(variant: &Variant<Direct3d12>, pipeline: &Pipeline, start: DrawStart) -> Result<()> {
    #[cold]
    fn untold(program: &str) -> Error {
        let reason = format_args!(
            "its shader reads the vertex's or instance's index, and the root signature lacks three \
             constants in register({DRAW_CONSTANTS})"
        );
        Subject(&program).unsupported("a draw that does not start at zero", reason)
    }
    if pipeline.draw_constants == DrawConstants::Missing && start != DrawStart::ZERO {
        return Err(untold(variant.needs.program.name()));
    }
    Ok(())
}

/// # Safety
/// `handle` came from a selector, under a pin that outlasts every use of the result.
#[inline]
unsafe fn pipeline_of(handle: NonZeroU64) -> Pinned<Pipeline> {
    // SAFETY: a handle is its pipeline's address, and the cache frees that only after the pin.
    unsafe { Pinned::new(&*ptr::with_exposed_provenance(handle.get() as usize)) }
}

impl fmt::Debug for PipelineBinder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PipelineBinder").field(&self.selector).finish()
    }
}
