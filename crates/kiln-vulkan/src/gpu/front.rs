//! The front door: a device with its queue, memory and pipeline cache.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::options::GpuOptions;
use crate::bind::Bindless;
use crate::context::Context;
use crate::desc::{ComputePipelineDesc, GraphicsPipelineDesc};
use crate::device::Device;
use crate::error::Result;
use crate::physical::Capabilities;
use crate::pipeline::{ComputePipeline, GraphicsPipeline, PipelineCache, Program};
use crate::queue::{Status, Submission};
use crate::record::Recorder;
use crate::shader::ProgramGenerator;
use crate::transfer::Ticket;

/// Makes pipelines, resources and recorders, on any thread. Clones share one device.
///
/// Handles may be dropped in any order. The last one to go waits for the GPU and frees everything.
#[derive(Clone)]
pub struct Gpu(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pipelines: PipelineCache,
    pub(super) bindless: Mutex<Option<Bindless>>,
    /// The latest frames, oldest first.
    frames: Mutex<VecDeque<Arc<Submission>>>,
    options: GpuOptions,
    context: Arc<Context>,
}

impl Gpu {
    /// Opens the best device that fits `options`.
    pub fn new(options: GpuOptions) -> Result<Self> {
        let device = Device::new(&options.device)?;
        let pipelines =
            options.cache_dir.iter().fold(options.pipelines.clone(), |all, dir| all.dir(dir));
        Self::around(PipelineCache::new(&device, pipelines)?, options)
    }

    fn around(pipelines: PipelineCache, options: GpuOptions) -> Result<Self> {
        Ok(Self(Arc::new(Shared {
            context: Context::new(pipelines.device(), options.staging_size, options.is_strict)?,
            pipelines,
            bindless: Mutex::default(),
            frames: Mutex::default(),
            options,
        })))
    }

    /// Gives up this device, and opens another with the same options and every pipeline warm.
    ///
    /// Call it after [`Error::DeviceLost`](crate::Error::DeviceLost). Resources, programs and
    /// pipelines must be made again; the old ones give errors.
    pub fn recover(&self) -> Result<Self> {
        let _span = tracing::info_span!("recover").entered();
        self.context().queue.mark_lost();
        // Unsent uploads would keep what is dropped alive, and an old swapchain blocks its window.
        drop(std::mem::take(&mut *self.context().uploads.lock()));
        self.context().queue.drain();
        let (pipelines, warm_up) =
            self.pipelines().successor(&Device::new(&self.0.options.device)?)?;
        warm_up.wait();
        Self::around(pipelines, self.0.options.clone())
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
        &self.0.pipelines
    }

    /// Compiles a program, or finds it in the cache.
    pub fn program(&self, source: impl ProgramGenerator) -> Result<Program> {
        self.context().queue.check_alive()?;
        self.pipelines().program(source)
    }

    /// Registers a graphics pipeline, which then fits any target that its program does.
    pub fn pipeline(&self, desc: GraphicsPipelineDesc<Program>) -> Result<GraphicsPipeline> {
        self.context().queue.check_alive()?;
        self.pipelines().pipeline(desc)
    }

    /// Registers a compute pipeline.
    pub fn compute_pipeline(&self, desc: ComputePipelineDesc<Program>) -> Result<ComputePipeline> {
        self.context().queue.check_alive()?;
        self.pipelines().compute_pipeline(desc)
    }

    /// Begins a frame's recorder, first waiting while too many frames are in flight.
    pub fn frame(&self) -> Result<Recorder> {
        let _span = tracing::trace_span!("wait for a frame").entered();
        let mut frames = self.0.frames.lock();
        frames.retain(|frame| frame.status() != Status::Abandoned);
        if frames.len() >= self.0.options.frames_in_flight {
            if let Status::Submitted(value) = frames[0].status() {
                self.context().queue.wait(value, Duration::MAX)?;
            }
            frames.pop_front();
        }
        let recorder = self.recorder()?;
        frames.push_back(recorder.submission());
        Ok(recorder)
    }

    /// Begins a recorder without waiting: for another thread's share of a frame, or for one job.
    pub fn recorder(&self) -> Result<Recorder> {
        Recorder::new(self.context(), self.pipelines())
    }

    /// Submits several recorders at once. The GPU runs them in this order.
    pub fn submit(&self, recorders: impl IntoIterator<Item = Recorder>) -> Result<Ticket> {
        let mut recorders: Vec<_> = recorders.into_iter().collect();
        if recorders.is_empty() {
            recorders.push(self.recorder()?);
        }
        let ticket = Ticket::new(self.context(), recorders[0].submission());
        Recorder::submit_all(self.context(), recorders).map(|()| ticket)
    }

    /// Waits for every upload and submission so far, and frees what was waiting for them.
    pub fn wait_idle(&self) -> Result<()> {
        self.context().flush_uploads()?;
        self.context().queue.wait_for_submitted()
    }

    pub(crate) fn context(&self) -> &Arc<Context> {
        &self.0.context
    }
}

impl fmt::Debug for Gpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Gpu").field(&self.capabilities().name()).finish()
    }
}
