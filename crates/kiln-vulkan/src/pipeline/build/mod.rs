//! Builds: one `VkPipeline` for each key, compiled whole or linked from libraries.

mod convert;
mod create;
mod parts;
mod table;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, Weak};

use ash::vk::{self, Handle};

pub(super) use self::convert::polygon_mode;
use self::create::Linking;
use self::parts::Parts;
pub(super) use self::table::Builds;
use super::disk::DriverCache;
use super::jobs::{Job, Workers};
use super::stats::Counters;
use super::{Priority, draw};
use crate::desc::DynamicStates;
use crate::device::Device;
use crate::error::{PipelineError, Result};
use crate::key::PipelineKey;

/// What every build on one device shares.
pub(super) struct Compiler {
    pub(super) device: Device,
    pub(super) dynamic: DynamicStates,
    pub(super) driver_cache: DriverCache,
    pub(super) workers: Workers,
    pub(super) counters: Counters,
}

impl Compiler {
    pub(super) fn new(device: &Device, blob: Option<&[u8]>, workers: usize) -> Result<Self> {
        Ok(Self {
            device: device.clone(),
            dynamic: draw::dynamic_states(device),
            driver_cache: DriverCache::new(device, blob)?,
            workers: Workers::new(workers),
            counters: Counters::default(),
        })
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Recipe {
    Pipeline(PipelineKey),
    Library(Parts),
}

/// A pipeline or a library. Its owners are retired before they drop it, so it is destroyed at once.
pub(super) struct Build {
    /// Null until `job` has succeeded.
    raw: AtomicU64,
    pub(super) job: Arc<Job>,
    pub(super) name: String,
    recipe: Arc<Recipe>,
    layout: vk::PipelineLayout,
    /// What it is linked from, which must outlive it. Empty if it is compiled whole.
    libraries: Vec<Arc<Self>>,
    optimizer: OnceLock<Arc<Job>>,
    is_optimized: AtomicBool,
    compiler: Arc<Compiler>,
}

impl Build {
    /// The first of `libraries`, if there are any, holds the shaders.
    fn new(
        compiler: &Arc<Compiler>,
        recipe: Arc<Recipe>,
        layout: vk::PipelineLayout,
        libraries: Vec<Arc<Self>>,
        name: &str,
    ) -> Arc<Self> {
        Arc::new_cyclic(|this| Self {
            raw: AtomicU64::new(0),
            job: job(
                this.clone(),
                libraries.first().map(|shaders| Arc::clone(&shaders.job)),
                Self::run,
            ),
            name: name.to_owned(),
            recipe,
            layout,
            libraries,
            optimizer: OnceLock::new(),
            is_optimized: AtomicBool::new(false),
            compiler: Arc::clone(compiler),
        })
    }

    /// The best pipeline so far, if there is one yet.
    #[inline]
    pub(super) fn raw(&self) -> Option<vk::Pipeline> {
        let raw = self.raw.load(Ordering::Acquire);
        (raw != 0).then(|| vk::Pipeline::from_raw(raw))
    }

    /// Its key, unless it is a library.
    pub(super) fn key(&self) -> Option<&PipelineKey> {
        match &*self.recipe {
            Recipe::Pipeline(key) => Some(key),
            Recipe::Library(_) => None,
        }
    }

    pub(super) fn awaits_optimization(&self) -> bool {
        !self.libraries.is_empty() && !self.is_optimized.load(Ordering::Acquire)
    }

    /// How it ended, linking it now if that is all that is left. `None` while it needs a compile.
    pub(super) fn finish_without_compiling(&self) -> Option<Result<()>> {
        let has_shaders =
            || self.job.prerequisite().is_some_and(|shaders| shaders.result().is_some());
        self.job.result().or_else(|| has_shaders().then(|| self.job.run_here()))
    }

    fn run(self: &Arc<Self>) -> Result<()> {
        let _span = tracing::debug_span!("build pipeline", name = self.name).entered();
        let counters = &self.compiler.counters;
        let raw = match (self.create(), self.key()) {
            (Ok(raw), _) => raw,
            (Err(cause), Some(key)) if !cause.is_device_lost() => {
                counters.failed.add(1);
                let error =
                    PipelineError::Failed { key: Box::new(key.clone()), cause: Box::new(cause) };
                tracing::error!("`{}`: {error}", self.name);
                return Err(error.into());
            }
            (Err(cause), _) => return Err(cause),
        };
        self.publish(raw);

        match &*self.recipe {
            Recipe::Pipeline(_) => counters.built.add(1),
            Recipe::Library(parts) => counters.libraries.add(parts.program.is_some().into()),
        }
        if !self.libraries.is_empty() {
            counters.fast_links.add(1);
            let optimizer =
                self.optimizer.get_or_init(|| job(Arc::downgrade(self), None, Self::optimize));
            self.compiler.workers.request(optimizer, Priority::Idle);
        }
        Ok(())
    }

    fn create(&self) -> Result<vk::Pipeline> {
        match &*self.recipe {
            _ if !self.libraries.is_empty() => self.link(Linking::Fast),
            Recipe::Library(parts) => create::graphics(&self.compiler, parts, self.layout),
            Recipe::Pipeline(PipelineKey::Graphics(key)) => {
                create::graphics(&self.compiler, &Parts::whole(key), self.layout)
            }
            Recipe::Pipeline(PipelineKey::Compute(key)) => {
                create::compute(&self.compiler, key, self.layout)
            }
        }
    }

    fn link(&self, linking: Linking) -> Result<vk::Pipeline> {
        self.libraries.iter().try_for_each(|library| library.job.run_here())?;
        let libraries: Vec<_> = self.libraries.iter().filter_map(|library| library.raw()).collect();
        create::link(&self.compiler, &libraries, self.layout, linking)
    }

    fn optimize(self: &Arc<Self>) -> Result<()> {
        let _span = tracing::debug_span!("optimise pipeline", name = self.name).entered();
        let optimized = self.link(Linking::Optimized).inspect_err(|error| {
            tracing::warn!("`{}` stays as it was linked: {error}", self.name);
        })?;
        if let Some(raw) = self.publish(optimized) {
            let _libraries = self.libraries.clone();
            self.compiler.device.retire(Superseded {
                raw,
                device: self.compiler.device.clone(),
                _libraries,
            });
        }
        self.is_optimized.store(true, Ordering::Release);
        self.compiler.counters.optimized.add(1);
        Ok(())
    }

    /// Makes `raw` the pipeline that draws bind, and returns the one it replaces.
    fn publish(&self, raw: vk::Pipeline) -> Option<vk::Pipeline> {
        // SAFETY: it was just made, and no other thread has seen it.
        unsafe { self.compiler.device.set_name(raw, &self.name) };
        let previous = self.raw.swap(raw.as_raw(), Ordering::AcqRel);
        (previous != 0).then(|| vk::Pipeline::from_raw(previous))
    }
}

/// A job that does not keep its build alive, so that dropping the build cancels it.
fn job(
    build: Weak<Build>,
    prerequisite: Option<Arc<Job>>,
    work: fn(&Arc<Build>) -> Result<()>,
) -> Arc<Job> {
    Job::new(prerequisite, move || build.upgrade().map_or(Ok(()), |build| work(&build)))
}

impl Drop for Build {
    fn drop(&mut self) {
        if let Some(raw) = self.raw() {
            // SAFETY: whatever could bind it was retired, so no command list still refers to it.
            unsafe { self.compiler.device.raw().destroy_pipeline(raw, None) };
        }
    }
}

/// A fast-linked pipeline that command lists may still be using.
struct Superseded {
    raw: vk::Pipeline,
    device: Device,
    _libraries: Vec<Arc<Build>>,
}

impl Drop for Superseded {
    fn drop(&mut self) {
        // SAFETY: this is only ever dropped by `retire`.
        unsafe { self.device.raw().destroy_pipeline(self.raw, None) };
    }
}
