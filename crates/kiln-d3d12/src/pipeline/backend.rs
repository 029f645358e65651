//! Direct3D 12's side of the contract in [`kiln_cache::backend`].

use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;

use windows::Win32::Graphics::Direct3D12::{
    D3D12_INDEX_BUFFER_STRIP_CUT_VALUE_0xFFFF as CUT_16,
    D3D12_INDEX_BUFFER_STRIP_CUT_VALUE_0xFFFFFFFF as CUT_32,
    D3D12_INDEX_BUFFER_STRIP_CUT_VALUE_DISABLED as NO_CUT,
};

use super::create::{Creator, DrawConstants, Pipeline};
use super::library::DriverCache;
use crate::cache::backend::{Backend, BuildInfo, Recipe};
use crate::cache::epoch::Epochs;
use crate::cache::{self, PipelineKey, ProgramCode};
use crate::convert::{format, state};
use crate::desc::{
    ComputeKey, DynamicStates, Format, GraphicsPipelineDesc, RenderState, TargetDesc,
};
use crate::device::{Device, RootSignature, RootSignatures};
use crate::error::{Error, ONLY_ON_VULKAN, Result, Subject};
use crate::fit;
use crate::registers::reads_draw_constants;
use crate::shader::{Module, ShaderProgram};
use crate::shaders::Compiler;

/// The shaders of a pipeline. Clones share them, and follow hot reloads.
pub type Program = cache::Program<Direct3d12>;
/// One build of a program. Its `layout` is its [`RootSignature`].
pub type ProgramInterface = cache::ProgramInterface<Direct3d12>;
/// A way to draw, for any target that fits. Clones share it.
pub type GraphicsPipeline = cache::GraphicsPipeline<Direct3d12>;
/// A compute shader with its constants. Clones share it.
pub type ComputePipeline = cache::ComputePipeline<Direct3d12>;

/// The [`Backend`] of a [`PipelineCache`](crate::PipelineCache), as a type parameter.
// Only the cache ever holds one. That is what lets `build` rely on the checks having passed.
#[derive(Clone)]
pub struct Direct3d12 {
    pub(super) device: Device,
    pub(super) compiler: Compiler,
    pub(super) roots: Arc<RootSignatures>,
}

impl Backend for Direct3d12 {
    type Error = Error;
    type Layout = RootSignature;
    /// Boxed, since its address is its handle.
    type Pipeline = Box<Pipeline>;
    type LibraryKey = Infallible;
    type DriverCache = DriverCache;

    fn epochs(&self) -> &Epochs {
        self.device.epochs()
    }

    fn dynamic_states(&self) -> DynamicStates {
        DynamicStates::TOPOLOGY | DynamicStates::BLEND_CONSTANT | DynamicStates::STENCIL_REFERENCE
    }

    fn fit_program(&self, shader: &ShaderProgram) -> Result<ShaderProgram> {
        fit::program::check(self.device.capabilities(), shader).map(|()| shader.clone())
    }

    fn check_target(&self, target: &TargetDesc) -> Result<()> {
        fit::state::check_target(self.device.capabilities(), target)
    }

    fn check_graphics(&self, desc: &GraphicsPipelineDesc<ProgramCode>) -> Result<()> {
        let subject = Subject(&desc.name);
        for attribute in desc.vertex_buffers.iter().flat_map(|buffer| &buffer.attributes) {
            let field = format_args!("the vertex format {:?}", attribute.format);
            subject.require(format::vertex(attribute.format).is_some(), field, "DXGI lacks it")?;
        }
        fit::state::check_vertex_buffers(subject, &desc.vertex_buffers)
    }

    fn check_variant(
        &self,
        desc: &GraphicsPipelineDesc<ProgramCode>,
        state: &RenderState,
        target: &TargetDesc,
    ) -> Result<()> {
        let (subject, program) = (Subject(&desc.name), desc.program.shader());
        fit::state::check_state(self.device.capabilities(), subject, program, state, target)?;
        subject.require(state::blend(state, target).is_some(), "a blend factor", ONLY_ON_VULKAN)
    }

    fn check_compute(&self, _name: &str, _key: &ComputeKey<ProgramCode>) -> Result<()> {
        // Its constants have been built into whatever they size, so `fit_program` has seen it all.
        Ok(())
    }

    fn substitute_formats(&self, target: &TargetDesc) -> TargetDesc {
        let mut target = target.clone();
        for format in target.colors.iter_mut().chain(&mut target.depth) {
            *format = match *format {
                Format::Rgb8Unorm => Format::Rgba8Unorm,
                Format::Rgb8Srgb => Format::Rgba8Srgb,
                other => other,
            };
        }
        target
    }

    fn layout(&self, program: &ProgramCode) -> Result<Arc<RootSignature>> {
        let shader = program.shader();
        Subject(&shader.name()).require(program.ycbcr().is_empty(), "YCbCr", ONLY_ON_VULKAN)?;
        self.roots.get(&self.device, shader)
    }

    fn build(
        &self,
        recipe: Recipe<'_, Self>,
        info: &BuildInfo<'_, RootSignature, DriverCache>,
    ) -> Result<Box<Pipeline>> {
        let unknown = || Subject(&info.name).unsupported("this kind of pipeline", ONLY_ON_VULKAN);
        let Recipe::Whole { key, .. } = recipe else { return Err(unknown()) };
        let constants = match key {
            PipelineKey::Graphics(key) => &key.constants,
            PipelineKey::Compute(key) => &key.constants,
            _ => return Err(unknown()),
        };
        let (program, root) = (key.program().shader(), info.layout);
        let reader = program.modules().iter().find(|module| reads_draw_constants(module));
        let draw_constants = reader.map_or(DrawConstants::Unread, |reader| {
            root.layout
                .draw_constants(reader.stage())
                .map_or(DrawConstants::Missing, DrawConstants::At)
        });
        let modules = self.compiler.translate(
            program.name(),
            program.modules(),
            constants,
            draw_constants != DrawConstants::Missing,
        )?;
        // Only now is it known what a translated stage needs, and how it packs its values.
        fit::program::check_compiled(self.device.capabilities(), program.name(), &modules)?;
        for dxil in modules.iter().filter_map(Module::dxil) {
            root.layout.check_dxil(program.name(), dxil)?;
        }

        let creator =
            Creator { name: info.name, modules: &modules, root, driver_cache: info.driver_cache };
        let (state, for_short_indices) = match key {
            PipelineKey::Graphics(key) if key.state.primitive_restart => {
                (creator.graphics(key, CUT_32)?, Some(creator.graphics(key, CUT_16)?))
            }
            PipelineKey::Graphics(key) => (creator.graphics(key, NO_CUT)?, None),
            _ => (creator.compute()?, None),
        };
        Ok(Box::new(Pipeline { state, for_short_indices, draw_constants }))
    }

    fn handle(pipeline: &Box<Pipeline>) -> u64 {
        (&raw const **pipeline).expose_provenance() as u64
    }

    fn driver_cache_key(&self) -> Vec<u8> {
        // Another version may translate a key differently, and a name cannot be stored twice.
        let backend = concat!("kiln-d3d12 ", env!("CARGO_PKG_VERSION")).as_bytes();
        [backend, &usize::BITS.to_le_bytes()[..], self.device.identity()].concat()
    }

    fn open_driver_cache(&self, blob: Option<Vec<u8>>) -> Result<DriverCache> {
        Ok(DriverCache::open(self.device.raw(), blob))
    }

    fn driver_cache_blob(
        &self,
        driver_cache: &DriverCache,
        saved: Option<&[u8]>,
    ) -> Result<Vec<u8>> {
        driver_cache.blob(saved)
    }

    fn log_miss(explain: impl FnOnce() -> String) {
        tracing::debug!(target: "kiln_d3d12::pipeline::miss", "{}", explain());
    }
}

impl fmt::Debug for Direct3d12 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Direct3d12").field(&self.device).finish()
    }
}
