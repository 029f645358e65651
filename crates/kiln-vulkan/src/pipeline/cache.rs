//! [`cache::PipelineCache`] on a Vulkan device.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::backend::Vulkan;
use super::manifest::Manifest;
use super::set_layouts::{LayoutChooser, SetLayouts};
use super::types::{
    CachedPipeline, ComputePipeline, GraphicsPipeline, PipelineRequest, Program, ReloadedProgram,
    WarmUp,
};
use crate::cache::{self, PipelineCacheOptions, PipelineStats, PipelineTarget, Priority};
use crate::desc::{
    Binding, ComputePipelineDesc, Difference, DynamicStates, GraphicsPipelineDesc, ShaderStages,
    TargetDesc,
};
use crate::device::Device;
use crate::error::{PipelineError, Result};
use crate::shader::{ProgramGenerator, ShaderCache};

/// Turns shaders into programs and descriptions into pipelines, each once, from any thread.
///
/// Clones share the cache. When the last is dropped, it waits for running compiles and saves its
/// folder, if it has one. It wraps a [`cache::PipelineCache`], whose page says more of each method.
#[derive(Clone)]
pub struct PipelineCache {
    inner: cache::PipelineCache<Vulkan>,
    device: Device,
    has_own_layouts: bool,
}

impl PipelineCache {
    /// A cache for `device`. A folder that is missing, damaged or read-only costs only time.
    pub fn new(device: &Device, options: PipelineCacheOptions) -> Result<Self> {
        let inner = cache::PipelineCache::new(Vulkan::new(device, None), options)?;
        Ok(Self { inner, device: device.clone(), has_own_layouts: false })
    }

    /// As [`new`](Self::new), for an engine that has its own descriptor set layouts.
    ///
    /// `choose` gets the bindings and stages of each program: one that is loaded, reloaded,
    /// specialised or warmed from a manifest, or a fallback. It returns the layouts to build with, or
    /// `None` for those that Kiln derives.
    ///
    /// # Safety
    /// `choose` gives the same answer to the same question. Its set layouts belong to `device`, hold
    /// each of the bindings for the stages that use it, and with its ranges are valid for a
    /// `VkPipelineLayout`. Pipeline layouts are shared by their sets' handles, so none of those is
    /// destroyed until every cache on `device` has made its last program and pipeline.
    pub unsafe fn with_set_layouts(
        device: &Device,
        options: PipelineCacheOptions,
        choose: impl Fn(&[Binding], ShaderStages) -> Option<SetLayouts> + Send + Sync + 'static,
    ) -> Result<Self> {
        let backend = Vulkan::new(device, Some(LayoutChooser(AssertUnwindSafe(Arc::new(choose)))));
        let inner = cache::PipelineCache::new(backend, options)?;
        Ok(Self { inner, device: device.clone(), has_own_layouts: true })
    }

    /// A cache like this one for another device, already warming every pipeline that this one has
    /// had. Ask it for programs and pipelines again. It is an error for a cache with
    /// [an engine's own layouts](Self::with_set_layouts), which belong to the old device.
    pub fn successor(&self, device: &Device) -> Result<(Self, WarmUp)> {
        if self.has_own_layouts {
            return Err(PipelineError::LayoutsOfOldDevice.into());
        }
        let (inner, warm_up) = self.inner.successor(Vulkan::new(device, None))?;
        Ok((Self { inner, device: device.clone(), has_own_layouts: false }, warm_up))
    }

    /// The device it builds for.
    #[inline]
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// The module and program caches beneath it.
    pub fn shaders(&self) -> &ShaderCache {
        self.inner.shaders()
    }

    /// What this device sets while drawing, and so leaves out of its keys.
    pub fn dynamic_states(&self) -> DynamicStates {
        self.inner.dynamic_states()
    }

    /// The program for a source or any other generator. The first call compiles it on this thread.
    pub fn program(&self, generator: impl ProgramGenerator) -> Result<Program> {
        self.inner.program(generator)
    }

    /// Checks `desc` against its program and the device, and registers it. This does not wait for
    /// the driver.
    pub fn pipeline(&self, desc: GraphicsPipelineDesc<Program>) -> Result<GraphicsPipeline> {
        self.inner.pipeline(desc)
    }

    /// As [`pipeline`](Self::pipeline), for a compute pipeline. It starts compiling now.
    pub fn compute_pipeline(&self, desc: ComputePipelineDesc<Program>) -> Result<ComputePipeline> {
        self.inner.compute_pipeline(desc)
    }

    /// Checks that the device can draw to `desc`, and returns its one handle.
    pub fn target(&self, desc: &TargetDesc) -> Result<PipelineTarget> {
        self.inner.target(desc)
    }

    /// Checks that `pipeline` fits `target`, and starts building it on a worker.
    pub fn prepare(
        &self,
        pipeline: &GraphicsPipeline,
        target: &TargetDesc,
        priority: Priority,
    ) -> Result<PipelineRequest> {
        self.inner.prepare(pipeline, target, priority)
    }

    /// As [`prepare`](Self::prepare), for what is drawn in place of `pipeline` until it is ready.
    pub fn prepare_fallback(
        &self,
        pipeline: &GraphicsPipeline,
        target: &TargetDesc,
        priority: Priority,
    ) -> Result<PipelineRequest> {
        self.inner.prepare_fallback(pipeline, target, priority)
    }

    /// Follows the compile that registering `pipeline` began, and may raise its priority.
    pub fn prepare_compute(
        &self,
        pipeline: &ComputePipeline,
        priority: Priority,
    ) -> Result<PipelineRequest> {
        self.inner.prepare_compute(pipeline, priority)
    }

    /// Waits until nothing is queued or compiling, the faster pipelines for hot ones included.
    pub fn wait_idle(&self) {
        self.inner.wait_idle();
    }

    /// Lets pipelines that the driver refused be built again, as after memory has been freed.
    pub fn retry_failed(&self) {
        self.inner.retry_failed();
    }

    /// Reads shader files again, and swaps what changed into the handles that already exist. It
    /// waits for their pipelines to be rebuilt, and may run on any thread while others draw.
    pub fn reload(&self) -> Vec<ReloadedProgram> {
        self.inner.reload()
    }

    /// Frees the pipelines, programs and shaders that have no handle, apart from warmed ones.
    pub fn release_unused(&self) {
        self.inner.release_unused();
    }

    /// Every pipeline that has been drawn with, prepared or warmed, freed since or not.
    pub fn manifest(&self) -> Manifest {
        Manifest(self.inner.manifest())
    }

    /// The manifest in the cache's folder: empty if there is none, or if it is damaged.
    pub fn saved_manifest(&self) -> Manifest {
        Manifest(self.inner.saved_manifest())
    }

    /// Checks each entry of `manifest`, and queues it behind whatever is needed sooner.
    pub fn warm_up(&self, manifest: &Manifest) -> WarmUp {
        self.inner.warm_up(&manifest.0)
    }

    /// Frees the warmed pipelines that no description uses. Until then the cache keeps them.
    pub fn release_warmed(&self) {
        self.inner.release_warmed();
    }

    /// Saves the driver's cache and the manifest, merged with whatever other runs have saved.
    pub fn save(&self) -> Result<()> {
        self.inner.save()
    }

    /// The counts so far. It is cheap enough to call every frame.
    pub fn stats(&self) -> PipelineStats {
        self.inner.stats()
    }

    /// Zeroes the counts of waits, skipped draws and fallback draws, as when loading ends.
    pub fn reset_draw_stats(&self) {
        self.inner.reset_draw_stats();
    }

    /// Every pipeline that is alive, by name.
    pub fn list(&self) -> Vec<CachedPipeline> {
        self.inner.list().into_iter().map(CachedPipeline::new).collect()
    }

    /// How the key for `pipeline` on `target` differs from the nearest in the cache: in nothing if
    /// it would hit, and `None` if the cache has no graphics pipeline.
    ///
    /// Each miss is explained like this at debug level, on the log target
    /// `kiln_vulkan::pipeline::miss`.
    pub fn explain(
        &self,
        pipeline: &GraphicsPipeline,
        target: &TargetDesc,
    ) -> Result<Option<Vec<Difference>>> {
        self.inner.explain(pipeline, target)
    }

    pub(crate) fn mistakes(&self) -> &cache::Mistakes {
        self.inner.mistakes()
    }
}

/// For code that serves any backend.
impl AsRef<cache::PipelineCache<Vulkan>> for PipelineCache {
    fn as_ref(&self) -> &cache::PipelineCache<Vulkan> {
        &self.inner
    }
}

impl fmt::Debug for PipelineCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PipelineCache").field(&self.device).finish()
    }
}
