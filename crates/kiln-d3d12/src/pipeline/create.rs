//! From a key and its DXIL to pipeline state objects.

use std::ffi::CString;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use windows::Win32::Graphics::Direct3D12::*;
use windows::Win32::Graphics::Dxgi::Common::{DXGI_FORMAT_UNKNOWN, DXGI_SAMPLE_DESC};
use windows::core::{HSTRING, PCSTR};

use super::library::{DriverCache, State, StateDesc};
use crate::cache::ProgramCode;
use crate::convert::{format, state};
use crate::desc::{GraphicsKey, ShaderStage, StepRate, VertexLayout};
use crate::device::RootSignature;
use crate::error::{Result, Subject};
use crate::shader::{ContentHash, Module};

/// What a key is built into.
pub struct Pipeline {
    pub(super) state: Arc<State>,
    /// The index that restarts a strip is baked, so that takes a second one for 16-bit indices.
    pub(super) for_short_indices: Option<Arc<State>>,
    pub(super) draw_constants: DrawConstants,
}

/// Whether a pipeline's shaders need to be told where a draw starts, or how large a dispatch is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DrawConstants {
    Unread,
    /// In this root parameter.
    At(u32),
    /// They do, and the root signature has no place for it.
    Missing,
}

pub(super) struct Creator<'a> {
    pub name: &'a str,
    /// DXIL that has passed every check, against `root` too.
    pub modules: &'a [Module],
    pub root: &'a RootSignature,
    pub driver_cache: &'a DriverCache,
}

impl Creator<'_> {
    pub(super) fn compute(&self) -> Result<Arc<State>> {
        let code = self.code(ShaderStage::Compute);
        let desc = D3D12_COMPUTE_PIPELINE_STATE_DESC {
            pRootSignature: self.borrow_root(),
            CS: bytecode(&code),
            ..Default::default()
        };
        // SAFETY: the shader was checked, and it and the root signature outlive the call.
        unsafe { self.finish(StateDesc::Compute(&desc), "") }
    }

    pub(super) fn graphics(
        &self,
        key: &GraphicsKey<ProgramCode>,
        strip_cut: D3D12_INDEX_BUFFER_STRIP_CUT_VALUE,
    ) -> Result<Arc<State>> {
        use ShaderStage::{Fragment, Geometry, TessControl, TessEvaluation, Vertex};
        let code =
            [Vertex, TessControl, TessEvaluation, Geometry, Fragment].map(|it| self.code(it));
        let [vs, hs, ds, gs, ps] = code.each_ref().map(|code| bytecode(code));
        let untranslated = || Subject(&self.name).unsupported("its state", "it was not checked");
        let (_semantics, elements) =
            self.input_layout(&key.vertex_buffers).ok_or_else(untranslated)?;
        let attachment = |it| format::attachment(it).ok_or_else(untranslated);
        let mut desc = D3D12_GRAPHICS_PIPELINE_STATE_DESC {
            pRootSignature: self.borrow_root(),
            VS: vs,
            HS: hs,
            DS: ds,
            GS: gs,
            PS: ps,
            BlendState: state::blend(&key.state, &key.target).ok_or_else(untranslated)?,
            SampleMask: key.state.sample_mask,
            RasterizerState: state::rasterizer(&key.state, &key.target),
            DepthStencilState: state::depth_stencil(&key.state),
            InputLayout: D3D12_INPUT_LAYOUT_DESC {
                pInputElementDescs: elements
                    .first()
                    .map_or(std::ptr::null(), |_| elements.as_ptr()),
                NumElements: elements.len() as u32,
            },
            IBStripCutValue: strip_cut,
            PrimitiveTopologyType: state::topology_type(key.state.topology),
            NumRenderTargets: key.target.colors.len() as u32,
            DSVFormat: key.target.depth.map_or(Ok(DXGI_FORMAT_UNKNOWN), attachment)?,
            SampleDesc: DXGI_SAMPLE_DESC { Count: key.target.samples.count(), Quality: 0 },
            ..Default::default()
        };
        for (translated, &color) in desc.RTVFormats.iter_mut().zip(&key.target.colors) {
            *translated = attachment(color)?;
        }
        let state = format!("{:?}", (&key.state, &key.target, &key.vertex_buffers, strip_cut.0));
        // SAFETY: all of it was checked, and what it points to outlives the call.
        unsafe { self.finish(StateDesc::Graphics(&desc), &state) }
    }

    /// The elements point into the strings.
    fn input_layout(
        &self,
        buffers: &[VertexLayout],
    ) -> Option<(Vec<CString>, Vec<D3D12_INPUT_ELEMENT_DESC>)> {
        let (mut semantics, mut elements) = (Vec::new(), Vec::new());
        for (location, input) in self.modules.first()?.dxil()?.vertex_inputs() {
            let (slot, buffer, attribute) = (0..).zip(buffers).find_map(|(slot, buffer)| {
                Some((slot, buffer, buffer.attributes.iter().find(|it| it.location == location)?))
            })?;
            let semantic = semantics.push_mut(CString::new(&*input.semantic).ok()?);
            let (class, rate) = match buffer.step {
                StepRate::Vertex => (D3D12_INPUT_CLASSIFICATION_PER_VERTEX_DATA, 0),
                StepRate::Instance => (D3D12_INPUT_CLASSIFICATION_PER_INSTANCE_DATA, 1),
            };
            elements.push(D3D12_INPUT_ELEMENT_DESC {
                SemanticName: PCSTR(semantic.as_ptr().cast()),
                SemanticIndex: input.semantic_index,
                Format: format::vertex(attribute.format)?,
                InputSlot: slot,
                AlignedByteOffset: attribute.offset,
                InputSlotClass: class,
                InstanceDataStepRate: rate,
            });
        }
        Some((semantics, elements))
    }

    fn code(&self, stage: ShaderStage) -> Vec<u8> {
        self.modules.iter().find(|it| it.stage() == stage).map(Module::to_bytes).unwrap_or_default()
    }

    /// A description counts no reference to its root signature.
    fn borrow_root(&self) -> ManuallyDrop<Option<ID3D12RootSignature>> {
        // SAFETY: both are one pointer, and the copy is never dropped.
        unsafe { std::mem::transmute_copy(self.root.raw()) }
    }

    /// `state` is all of `desc` but its shaders and its root signature.
    ///
    /// # Safety
    /// As for [`DriverCache::get`].
    unsafe fn finish(&self, desc: StateDesc, state: &str) -> Result<Arc<State>> {
        let hashes = self.modules.iter().map(Module::hash).chain([self.root.hash]);
        let hashes = hashes.chain([ContentHash::of(state.as_bytes())]);
        let name = ContentHash::of_all(hashes.map(|hash| *hash.as_bytes()));
        // SAFETY: by the caller's promise.
        let state = unsafe { self.driver_cache.get(name, desc) }?;
        // SAFETY: it copies the name. Only debuggers would miss it.
        _ = unsafe { state.raw.SetName(&HSTRING::from(self.name)) };
        Ok(state)
    }
}

fn bytecode(code: &[u8]) -> D3D12_SHADER_BYTECODE {
    match code {
        [] => D3D12_SHADER_BYTECODE::default(),
        _ => D3D12_SHADER_BYTECODE {
            pShaderBytecode: code.as_ptr().cast(),
            BytecodeLength: code.len(),
        },
    }
}
