//! The pipeline cache itself: what it owns, and how it starts and ends.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ahash::AHashMap;
use parking_lot::{Mutex, RwLock};

use super::build::{Build, Builds, Compiler};
use super::compute::RegisteredCompute;
use super::disk::{Folder, Recording};
use super::graphics::RegisteredGraphics;
use super::program::ProgramKey;
use super::weak_map::WeakMap;
use super::{PipelineCacheOptions, PipelineTarget, Program, WarmUp};
use crate::desc::{ComputePipelineDesc, DynamicStates, GraphicsPipelineDesc, TargetDesc};
use crate::device::Device;
use crate::error::{Error, Result};
use crate::shader::{ShaderCache, ShaderCacheOptions};

/// Turns shaders into programs and descriptions into pipelines, each once, from any thread.
///
/// Clones share the cache. When the last is dropped, it waits for running compiles and saves its
/// folder, if it has one.
#[derive(Clone)]
pub struct PipelineCache(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub(super) id: CacheId,
    pub(super) options: PipelineCacheOptions,
    pub(super) shaders: ShaderCache,
    pub(super) compiler: Arc<Compiler>,
    pub(super) builds: Builds,
    pub(super) programs: Mutex<AHashMap<ProgramKey, Program>>,
    pub(super) targets: RwLock<AHashMap<TargetDesc, PipelineTarget>>,
    pub(super) registry: Mutex<Registry>,
    pub(super) recording: Mutex<Recording>,
    /// Warmed builds by address, kept alive although they may have no handle.
    pub(super) warmed: Mutex<AHashMap<usize, Arc<Build>>>,
    pub(super) folder: Option<Folder>,
    /// Held throughout a reload, so that two do not interleave.
    pub(super) reloading: Mutex<()>,
}

/// Every description that has a live handle.
#[derive(Default)]
pub(super) struct Registry {
    pub(super) graphics: WeakMap<Arc<GraphicsPipelineDesc<Program>>, RegisteredGraphics>,
    pub(super) compute: WeakMap<Arc<ComputePipelineDesc<Program>>, RegisteredCompute>,
}

/// Tells the objects of one cache from another's. Unlike an address, it is never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct CacheId(u64);

impl CacheId {
    /// Fails unless `object`, which `owner` made, belongs to this cache.
    #[inline]
    pub(super) fn check_owns(self, owner: Self, object: impl FnOnce() -> String) -> Result<()> {
        if self == owner { Ok(()) } else { Err(Error::WrongDevice { object: object() }) }
    }
}

impl PipelineCache {
    /// A cache for `device`. A folder that is missing, damaged or read-only costs only time.
    pub fn new(device: &Device, options: PipelineCacheOptions) -> Result<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let folder = Folder::new(&options);
        let shaders = options.shaders.clone().unwrap_or_else(|| {
            let shaders = ShaderCacheOptions::default().max_bytes(options.max_store_bytes());
            ShaderCache::new(options.dir.iter().fold(shaders, ShaderCacheOptions::dir))
        });
        let blob = folder.as_ref().and_then(|folder| folder.load_driver_blob(device));
        let compiler = Arc::new(Compiler::new(device, blob.as_deref(), options.workers)?);
        Ok(Self(Arc::new(Shared {
            id: CacheId(NEXT_ID.fetch_add(1, Ordering::Relaxed)),
            options,
            shaders,
            builds: Builds::new(&compiler),
            compiler,
            programs: Mutex::default(),
            targets: RwLock::default(),
            registry: Mutex::default(),
            recording: Mutex::default(),
            warmed: Mutex::default(),
            folder,
            reloading: Mutex::default(),
        })))
    }

    /// A cache like this one for another device, already warming every pipeline that this one has
    /// had. It keeps the options and the compiled shaders, and works after this device is lost.
    ///
    /// Programs and pipelines are not carried over: ask the new cache for them again.
    pub fn successor(&self, device: &Device) -> Result<(Self, WarmUp)> {
        let successor = Self::new(device, self.0.options.clone().shaders(self.0.shaders.clone()))?;
        let warm_up = successor.warm_up(&self.manifest());
        Ok((successor, warm_up))
    }

    /// The device it builds for.
    #[inline]
    pub fn device(&self) -> &Device {
        &self.0.compiler.device
    }

    /// The module and program caches beneath it.
    pub fn shaders(&self) -> &ShaderCache {
        &self.0.shaders
    }

    /// What this device sets while drawing, and so leaves out of its keys.
    pub fn dynamic_states(&self) -> DynamicStates {
        self.0.compiler.dynamic
    }

    /// Waits until nothing is queued or compiling, optimised relinks included.
    pub fn wait_idle(&self) {
        self.0.compiler.workers.wait_idle();
    }

    /// Lets pipelines that the driver refused be built again, as after memory has been freed.
    pub fn retry_failed(&self) {
        self.0.builds.all().iter().for_each(|build| build.job.forget_failure());
    }
}

impl fmt::Debug for PipelineCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PipelineCache").field(self.device()).finish()
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.compiler.workers.close();
        if let Err(error) = self.save() {
            tracing::warn!("the pipeline cache was not saved: {error}");
        }
    }
}
