//! The shaders, caches and command lists that the tests share.

use std::fs;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use super::probe::Probe;
use crate::backend::Backend;
use crate::cache::{PipelineCache, PipelineRequest};
use crate::desc::{ComputePipelineDesc, Format, GraphicsPipelineDesc, TargetDesc};
use crate::draw::PipelineSelector;
use crate::epoch::Epoch;
use crate::jobs::Priority;
use crate::options::PipelineCacheOptions;
use crate::pipeline::{ComputePipeline, GraphicsPipeline};
use crate::program::Program;
use crate::shader::ProgramSource;
use crate::variant::Bindable;

pub(super) type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;
pub(super) type Cache<B> = PipelineCache<Probe<B>>;

/// Each `VARIANT` is another compile.
pub(super) const PAINT: &str = "
    override VARIANT: u32 = 0;
    @vertex fn cover() -> @builtin(position) vec4f { return vec4f(0.5); }
    @fragment fn fill() -> @location(0) vec4f { return vec4f(f32(VARIANT)); }";

pub(super) struct Fixture<B> {
    pub(super) probe: Probe<B>,
    pub(super) dir: PathBuf,
}

impl<B: Backend> Fixture<B> {
    pub(super) fn new(cache: &PipelineCache<B>, dir: &Path) -> Self {
        fs::create_dir_all(dir).expect("the test's folder can be made");
        Self { probe: Probe::new(cache.core().backend().clone()), dir: dir.to_owned() }
    }

    pub(super) fn open(&self, options: PipelineCacheOptions) -> Result<Cache<B>> {
        Ok(PipelineCache::new(self.probe.clone(), options)?)
    }

    /// How many compiles have started.
    pub(super) fn compiles(&self) -> usize {
        self.probe.compiles().started
    }
}

pub(super) fn defaults() -> PipelineCacheOptions {
    PipelineCacheOptions::default()
}

pub(super) fn rgba() -> TargetDesc {
    TargetDesc::new().color(Format::Rgba8Unorm)
}

pub(super) fn paint<B: Backend>(
    cache: &PipelineCache<B>,
) -> Result<GraphicsPipelineDesc<Program<B>>> {
    Ok(GraphicsPipelineDesc::new(&cache.program(ProgramSource::wgsl("paint", PAINT))?))
}

/// A pipeline that shares no compile with that of another number.
pub(super) fn numbered<B: Backend>(
    cache: &PipelineCache<B>,
    number: u32,
) -> Result<GraphicsPipeline<B>> {
    Ok(cache.pipeline(paint(cache)?.constant("VARIANT", number).name(number.to_string()))?)
}

pub(super) fn compute<B: Backend>(cache: &PipelineCache<B>) -> Result<ComputePipeline<B>> {
    let program =
        cache.program(ProgramSource::wgsl("idle", "@compute @workgroup_size(1) fn idle() {}"))?;
    Ok(cache.compute_pipeline(ComputePipelineDesc::new(&program))?)
}

pub(super) fn request<B: Backend>(
    cache: &PipelineCache<B>,
    pipeline: &GraphicsPipeline<B>,
) -> Result<PipelineRequest<B>> {
    Ok(cache.prepare(pipeline, &rgba(), Priority::Normal)?)
}

/// The names of the pipelines that are alive.
pub(super) fn names<B: Backend>(cache: &PipelineCache<B>) -> Vec<String> {
    cache.list().into_iter().map(|pipeline| pipeline.name).collect()
}

/// A command list that records nothing. Dropping it is the GPU finishing.
pub(super) struct List<'a, B: Backend> {
    selector: PipelineSelector<B>,
    cache: &'a PipelineCache<B>,
    pin: Epoch,
}

#[allow(unsafe_code, reason = "it plays a backend's binder")]
impl<'a, B: Backend> List<'a, B> {
    pub(super) fn new(cache: &'a PipelineCache<B>) -> Result<Self> {
        let mut selector = PipelineSelector::new(cache);
        selector.set_target(&cache.target(&rgba())?);
        Ok(Self { selector, cache, pin: cache.core().backend().epochs().pin() })
    }

    /// The program that would be drawn with, or `None` if the draw is skipped.
    pub(super) fn draw(&mut self, pipeline: &GraphicsPipeline<B>) -> Result<Option<String>> {
        Ok(self.bind(pipeline)?.map(|(program, _)| program))
    }

    /// As [`draw`](Self::draw), with what would be bound.
    pub(super) fn bind(
        &mut self,
        pipeline: &GraphicsPipeline<B>,
    ) -> Result<Option<(String, Bindable)>> {
        self.select(pipeline)?;
        self.resolve()
    }

    pub(super) fn select(&mut self, pipeline: &GraphicsPipeline<B>) -> Result {
        // SAFETY: the pin is held until the selector has been reset.
        Ok(unsafe { self.selector.select(pipeline) }?)
    }

    pub(super) fn resolve(&mut self) -> Result<Option<(String, Bindable)>> {
        let resolved = self.selector.resolve()?;
        Ok(resolved.map(|(variant, best)| (variant.needs.program.name().to_owned(), best)))
    }

    pub(super) fn dispatch(&mut self, pipeline: &ComputePipeline<B>) -> Result<Option<NonZeroU64>> {
        // SAFETY: as in `select`.
        unsafe { self.selector.select_compute(pipeline) }?;
        Ok(self.selector.resolve_compute()?.map(|(_, handle)| handle))
    }
}

impl<B: Backend> Drop for List<'_, B> {
    fn drop(&mut self) {
        self.selector.reset();
        self.cache.core().backend().epochs().unpin(self.pin);
    }
}
