//! `--stats`. docs/demo.md describes each field.

use std::fmt;

use anyhow::Result;
use kiln_graph::shader;
use kiln_graph::vulkan::MemoryHeapStats;
use serde::Serialize;

use super::session::Session;
use super::viewer::Viewer;
use super::warm_up::WarmUpStats;

/// Raised when a field is removed or changes its meaning.
const VERSION: u32 = 1;

#[derive(Serialize)]
pub(super) struct Stats {
    version: u32,
    device: String,
    driver: String,
    capabilities: Vec<&'static str>,
    device_losses: u32,
    frames: u64,
    draws: u64,
    recording_ms: f64,
    objects: usize,
    visible_objects: Option<u32>,

    modules: Counts,
    programs: Counts,
    pipelines: Counts,
    baked_pipelines: u64,
    compiler_runs: u64,
    warm_up: WarmUpStats,

    // After loading.
    skipped_draws: u64,
    fallback_draws: u64,
    pipeline_waits: u64,
    longest_pipeline_wait_ms: f64,

    // Of the last frame.
    passes: u64,
    barriers: u64,
    transient_bytes: u64,
    transient_peak_live_bytes: u64,
    transient_unaliased_bytes: u64,

    memory_heaps: Vec<HeapStats>,
}

impl Stats {
    pub(super) fn gather(session: &Session, viewer: &Viewer) -> Result<Self> {
        let (device, cache) = (session.gpu.capabilities(), session.gpu.pipelines().stats());
        let capabilities = kiln_graph::vulkan::Capability::ALL.iter().filter(|&&it| device.has(it));
        let graph = viewer.renderer.graph().stats();
        Ok(Self {
            version: VERSION,
            device: device.name().to_owned(),
            driver: device.driver().to_owned(),
            capabilities: capabilities.map(|capability| capability.name()).collect(),
            device_losses: session.losses,
            frames: viewer.moment.number,
            draws: viewer.draws,
            recording_ms: viewer.recording.as_secs_f64() * 1e3,
            objects: viewer.renderer.scene().object_count(),
            visible_objects: viewer.renderer.count_visible_objects()?,
            modules: cache.modules.into(),
            programs: cache.programs.into(),
            pipelines: cache.pipelines.into(),
            baked_pipelines: cache.baked,
            compiler_runs: cache.compiler_runs,
            warm_up: viewer.warm_up,
            skipped_draws: cache.skipped_draws,
            fallback_draws: cache.fallback_draws,
            pipeline_waits: cache.waits,
            longest_pipeline_wait_ms: cache.longest_wait.as_secs_f64() * 1e3,
            passes: graph.passes,
            barriers: graph.barriers,
            transient_bytes: graph.transient_bytes,
            transient_peak_live_bytes: graph.transient_peak_live_bytes,
            transient_unaliased_bytes: graph.transient_unaliased_bytes,
            memory_heaps: session.gpu.memory_heaps().iter().map(HeapStats::from).collect(),
        })
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { frames, draws, modules, programs, pipelines, .. } = self;
        write!(f, "frames: {frames}; draws: {draws}; ")?;
        write!(f, "modules: {modules}; programs: {programs}; pipelines: {pipelines}")
    }
}

#[derive(Serialize)]
struct Counts {
    built: u64,
    reused: u64,
}

impl From<shader::Counts> for Counts {
    fn from(counts: shader::Counts) -> Self {
        Self { built: counts.built, reused: counts.reused }
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} built, {} reused", self.built, self.reused)
    }
}

#[derive(Serialize)]
struct HeapStats {
    device_local: bool,
    size: u64,
    budget: u64,
    usage: u64,
    spilled_bytes: u64,
}

impl From<&MemoryHeapStats> for HeapStats {
    fn from(
        &MemoryHeapStats { is_device_local, size, budget, usage, kiln, .. }: &MemoryHeapStats,
    ) -> Self {
        Self {
            device_local: is_device_local,
            size,
            budget,
            usage,
            spilled_bytes: kiln.spilled_bytes,
        }
    }
}
