//! Vulkan's side of the contract in [`kiln_cache::backend`].

use std::sync::Arc;

use ash::vk::Handle;

use super::create::{self, Creator, DriverCache, Linking, Parts, Pipeline};
use super::set_layouts::{LayoutChooser, SetLayouts};
use super::{dynamic, fit};
use crate::access::TextureUsage;
use crate::cache::backend::{Backend, BuildInfo, Libraries, Recipe};
use crate::cache::epoch::Epochs;
use crate::cache::{Executable, PipelineKey, ProgramCode};
use crate::desc::{
    ComputeKey, DynamicStates, Format, GraphicsKey, GraphicsPipelineDesc, RenderState, TargetDesc,
};
use crate::device::{Device, stored_format};
use crate::error::{Error, Result};
use crate::layout::PipelineLayout;
use crate::shader::ShaderProgram;

/// The [`Backend`] of a [`PipelineCache`](crate::PipelineCache), as a type parameter.
// Only the cache ever holds one. That is what lets `build` rely on the checks having passed.
#[derive(Clone, Debug)]
pub struct Vulkan {
    device: Device,
    dynamic: DynamicStates,
    layouts: Option<LayoutChooser>,
}

impl Vulkan {
    pub(super) fn new(device: &Device, layouts: Option<LayoutChooser>) -> Self {
        Self { device: device.clone(), dynamic: dynamic::dynamic_states(device), layouts }
    }
}

impl Backend for Vulkan {
    type Error = Error;
    type Layout = PipelineLayout;
    type Pipeline = Pipeline;
    type LibraryKey = Parts;
    type DriverCache = DriverCache;

    fn epochs(&self) -> &Epochs {
        self.device.epochs()
    }

    fn dynamic_states(&self) -> DynamicStates {
        self.dynamic
    }

    fn bakes(&self) -> bool {
        true
    }

    fn fit_program(&self, shader: &ShaderProgram) -> Result<ShaderProgram> {
        fit::program(&self.device, shader)
    }

    fn check_target(&self, target: &TargetDesc) -> Result<()> {
        fit::target(&self.device, target)
    }

    fn check_graphics(&self, desc: &GraphicsPipelineDesc<ProgramCode>) -> Result<()> {
        fit::graphics(&self.device, desc)
    }

    fn check_variant(
        &self,
        desc: &GraphicsPipelineDesc<ProgramCode>,
        state: &RenderState,
        target: &TargetDesc,
    ) -> Result<()> {
        fit::variant(&self.device, desc, state, target)
    }

    fn check_compute(&self, name: &str, key: &ComputeKey<ProgramCode>) -> Result<()> {
        fit::compute(&self.device, name, key.program.shader())
    }

    fn substitute_formats(&self, target: &TargetDesc) -> TargetDesc {
        let stored =
            |format| Some(stored_format(&self.device, format, TextureUsage::ATTACHMENT).ok()?.0);
        let mut target = target.clone();
        for format in target.colors.iter_mut().chain(&mut target.depth) {
            // `Gpu::depth_format` gives D24S8 where there is no D32S8.
            let next_best = || stored(Format::D24S8).filter(|_| format.has_stencil());
            *format = stored(*format).or_else(next_best).unwrap_or(*format);
        }
        target
    }

    fn layout(&self, program: &ProgramCode) -> Result<Arc<PipelineLayout>> {
        let (layouts, shader) = (self.device.layouts(), program.shader());
        match self
            .layouts
            .as_ref()
            .and_then(|choose| (choose.0.0)(shader.bindings(), shader.stages()))
        {
            // SAFETY: by the promise made to `PipelineCache::with_set_layouts`. No `Gpu` has that cache.
            Some(SetLayouts { sets, push_constants }) => unsafe {
                layouts.engine_layout(shader, &sets, push_constants.as_deref())
            },
            None => layouts.program_layout(shader, program.ycbcr()),
        }
    }

    fn libraries(&self, key: &GraphicsKey<ProgramCode>) -> Option<Libraries<Parts>> {
        create::libraries(&self.device, key)
    }

    fn shader_library(&self, desc: &GraphicsPipelineDesc<ProgramCode>) -> Option<Parts> {
        create::shader_library(&self.device, desc, self.dynamic)
    }

    fn build(
        &self,
        recipe: Recipe<'_, Self>,
        info: &BuildInfo<'_, PipelineLayout, DriverCache>,
    ) -> Result<Pipeline> {
        let creator = Creator::new(&self.device, info);
        match recipe {
            Recipe::Whole { key: PipelineKey::Graphics(key), dynamic } => {
                creator.graphics(&Parts::whole(key), dynamic)
            }
            Recipe::Whole { key: PipelineKey::Compute(key), .. } => creator.compute(key),
            Recipe::Whole { key, .. } => Err(fit::unknown_kind(key)),
            Recipe::Library(parts) => creator.graphics(parts, self.dynamic),
            Recipe::FastLink(libraries) => creator.link(libraries, Linking::Fast),
            Recipe::OptimizedLink(libraries) => creator.link(libraries, Linking::Optimized),
        }
    }

    fn handle(pipeline: &Pipeline) -> u64 {
        pipeline.raw.as_raw()
    }

    fn executables(pipeline: &Pipeline) -> &[Executable] {
        &pipeline.executables
    }

    fn driver_cache_key(&self) -> Vec<u8> {
        create::store_key(&self.device)
    }

    fn open_driver_cache(&self, blob: Option<Vec<u8>>) -> Result<DriverCache> {
        DriverCache::new(&self.device, blob.as_deref())
    }

    fn driver_cache_blob(
        &self,
        driver_cache: &DriverCache,
        saved: Option<&[u8]>,
    ) -> Result<Vec<u8>> {
        saved.map_or_else(|| driver_cache.blob(), |saved| driver_cache.blob_merged_with(saved))
    }

    fn log_miss(explain: impl FnOnce() -> String) {
        tracing::debug!(target: "kiln_vulkan::pipeline::miss", "{}", explain());
    }
}
