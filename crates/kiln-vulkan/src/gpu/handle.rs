//! The front door: a device with its queue, memory and pipeline cache.

use std::collections::VecDeque;
use std::fmt;
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, OnceLock};

use super::options::GpuOptions;
use crate::bind::{BindDefaults, Bindless, SetArena};
use crate::context::Context;
use crate::desc::{ComputePipelineDesc, GraphicsPipelineDesc};
use crate::device::{Device, Finish};
use crate::error::{Error, Result};
use crate::physical::Capabilities;
use crate::pipeline::{ComputePipeline, GraphicsPipeline, PipelineCache, Program};
use crate::queue::Submission;
use crate::record::QueryPools;
use crate::shader::ProgramGenerator;
use crate::shader::lock::{Mutex, Rank};
use crate::transfer::QueueUser;

/// Makes pipelines, resources and recorders, on any thread. Clones share one device.
///
/// Handles may be dropped in any order. The last one to go waits for the GPU and frees everything.
pub struct Gpu {
    pub(super) shared: Arc<Shared>,
    /// True for the one that was opened, and false for its clones.
    is_original: bool,
}

pub(super) struct Shared {
    pub(super) defaults: Arc<BindDefaults>,
    pub(super) bindless: OnceLock<Bindless>,
    pub(super) sets: SetArena,
    pub(super) query_pools: Arc<QueryPools>,
    /// The latest frames, oldest first.
    pub(super) frames: Mutex<VecDeque<Arc<Submission>>>,
    /// Counts towards the next trim.
    pub(super) recorders_begun: AtomicU32,
    pub(super) options: GpuOptions,
    pub(super) context: Arc<Context>,
    pub(super) user: Arc<QueueUser>,
}

impl Gpu {
    /// Opens the best device that fits `options`.
    pub fn new(options: GpuOptions) -> Result<Self> {
        Self::on(&Device::new(&options.device)?, options)
    }

    pub(super) fn on(device: &Device, options: GpuOptions) -> Result<Self> {
        let pipelines =
            options.cache_dir.iter().fold(options.pipelines.clone(), |all, dir| all.dir(dir));
        Self::around(PipelineCache::new(device, pipelines)?, options)
    }

    fn around(pipelines: PipelineCache, options: GpuOptions) -> Result<Self> {
        let context = Context::new(pipelines.device(), options.staging)?;
        let shared = Shared {
            defaults: BindDefaults::new(&context, pipelines, options.is_strict)?,
            bindless: OnceLock::new(),
            sets: SetArena::default(),
            query_pools: QueryPools::new(&context.device),
            frames: Mutex::new(Rank::Frames, VecDeque::new()),
            recorders_begun: 0.into(),
            options,
            user: Arc::new(QueueUser(Arc::clone(&context.transfers))),
            context,
        };
        Ok(Self { shared: Arc::new(shared), is_original: true })
    }

    /// Gives up this device, and opens another with the same options and every pipeline warm.
    ///
    /// Call it after [`Error::DeviceLost`](crate::Error::DeviceLost). Resources, programs and
    /// pipelines must be made again; the old ones give errors. A GPU that was adopted needs
    /// [`recover_on`](Self::recover_on) instead.
    pub fn recover(&self) -> Result<Self> {
        if self.device().is_adopted() {
            let reason =
                "only its engine can replace an adopted device; give `Gpu::recover_on` a new one";
            return Err(Error::NoDevice { rejected: vec![reason.into()] });
        }
        self.move_to(|| Device::new(&self.shared.options.device))
    }

    pub(super) fn move_to(&self, open: impl FnOnce() -> Result<Device>) -> Result<Self> {
        let _span = tracing::info_span!("recover").entered();
        self.context().transfers.queue.timeline.mark_lost();
        // Unsent uploads would keep what is dropped alive, and an old swapchain blocks its window.
        self.context().transfers.finish();
        let (pipelines, warm_up) = self.pipelines().successor(&open()?)?;
        warm_up.wait();
        Self::around(pipelines, self.shared.options.clone())
    }

    /// The device, and through it the raw handles.
    pub fn device(&self) -> &Device {
        &self.context().device
    }

    /// What the device is and what it has enabled.
    pub fn capabilities(&self) -> &Capabilities {
        self.device().capabilities()
    }

    /// The pipeline cache: statistics, preparing, warm-up, reloading and saving.
    pub fn pipelines(&self) -> &PipelineCache {
        &self.shared.defaults.pipelines
    }

    /// Compiles a program, or finds it in the cache.
    pub fn program(&self, source: impl ProgramGenerator) -> Result<Program> {
        self.context().check_alive()?;
        self.pipelines().program(source)
    }

    /// Registers a graphics pipeline, which then fits any target that its program does.
    pub fn pipeline(&self, desc: GraphicsPipelineDesc<Program>) -> Result<GraphicsPipeline> {
        self.context().check_alive()?;
        self.pipelines().pipeline(desc)
    }

    /// Registers a compute pipeline.
    pub fn compute_pipeline(&self, desc: ComputePipelineDesc<Program>) -> Result<ComputePipeline> {
        self.context().check_alive()?;
        self.pipelines().compute_pipeline(desc)
    }

    pub(crate) fn context(&self) -> &Arc<Context> {
        &self.shared.context
    }
}

impl Clone for Gpu {
    fn clone(&self) -> Self {
        Self { shared: Arc::clone(&self.shared), is_original: false }
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // Every clone that is left may be inside a retired object, which nothing else would drop.
        if self.is_original {
            self.device().retired_objects().release(&*self.context().transfers);
        }
    }
}

impl fmt::Debug for Gpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Gpu").field(&self.capabilities().name()).finish()
    }
}
