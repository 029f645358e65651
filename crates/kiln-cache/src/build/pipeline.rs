//! One pipeline or library, from its first request to its optimised form.

use std::num::NonZeroU64;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, Weak};

use super::compiler::Compiler;
use crate::backend::{Backend, BackendError, BuildInfo, Recipe};
use crate::executable::Executable;
use crate::jobs::{Attempt, Job, Priority};
use crate::key::PipelineKey;
use crate::shader::lock::{Mutex, Rank};

/// How a pipeline was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PipelineForm {
    /// In one compile.
    Whole,
    /// From libraries, without a compile.
    FastLink,
    /// From libraries, and optimised across them.
    OptimizedLink,
    /// In one compile with no state left dynamic, for a variant that is bound often.
    Baked,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum BuildKey<L> {
    Pipeline(PipelineKey),
    Baked(PipelineKey),
    ShaderLibrary(L),
    InterfaceLibrary(L),
}

/// A pipeline or a library. Its owners are retired before they drop it, so it is destroyed at once.
pub(crate) struct Build<B: Backend> {
    /// That of `built`, for a draw to read without the lock. Zero until `job` has succeeded.
    handle: AtomicU64,
    built: Mutex<Option<Arc<B::Pipeline>>>,
    /// What it is linked from, shaders first. Declared after `built`, which they must outlive.
    pub(crate) libraries: Vec<Arc<Self>>,
    pub(crate) job: Arc<Job<B::Error>>,
    pub(crate) name: String,
    key: Arc<BuildKey<B::LibraryKey>>,
    layout: Arc<B::Layout>,
    optimizer: OnceLock<Arc<Job<B::Error>>>,
    is_optimized: AtomicBool,
    compiler: Arc<Compiler<B>>,
}

impl<B: Backend> Build<B> {
    pub(super) fn new(
        compiler: &Arc<Compiler<B>>,
        key: Arc<BuildKey<B::LibraryKey>>,
        layout: &Arc<B::Layout>,
        libraries: Vec<Arc<Self>>,
        name: &str,
    ) -> Arc<Self> {
        let shaders = libraries.first().map(|shaders| Arc::clone(&shaders.job));
        compiler.baked.fetch_add(matches!(*key, BuildKey::Baked(_)).into(), Ordering::Relaxed);
        Arc::new_cyclic(|this| Self {
            handle: AtomicU64::new(0),
            built: Mutex::new(Rank::BuiltPipeline, None),
            libraries,
            job: Self::job(this.clone(), shaders, Self::run),
            name: name.to_owned(),
            key,
            layout: Arc::clone(layout),
            optimizer: OnceLock::new(),
            is_optimized: AtomicBool::new(false),
            compiler: Arc::clone(compiler),
        })
    }

    /// The best pipeline so far, if there is one yet.
    #[inline]
    pub(crate) fn handle(&self) -> Option<NonZeroU64> {
        NonZeroU64::new(self.handle.load(Ordering::Acquire))
    }

    /// Its key, unless it is a library.
    pub(crate) fn key(&self) -> Option<&PipelineKey> {
        match &*self.key {
            BuildKey::Pipeline(key) | BuildKey::Baked(key) => Some(key),
            BuildKey::ShaderLibrary(_) | BuildKey::InterfaceLibrary(_) => None,
        }
    }

    pub(crate) fn form(&self) -> PipelineForm {
        match *self.key {
            BuildKey::Baked(_) => PipelineForm::Baked,
            _ if self.libraries.is_empty() => PipelineForm::Whole,
            _ if self.is_optimized.load(Ordering::Acquire) => PipelineForm::OptimizedLink,
            _ => PipelineForm::FastLink,
        }
    }

    pub(crate) fn executables(&self) -> Vec<Executable> {
        self.built.lock().as_deref().map(B::executables).unwrap_or_default().to_vec()
    }

    pub(crate) fn is_fast_linked(&self) -> bool {
        self.form() == PipelineForm::FastLink
    }

    pub(crate) fn awaits_optimization(&self) -> bool {
        self.is_fast_linked() && self.optimizer.get().is_some()
    }

    /// Queues the optimised link that replaces a fast one.
    pub(crate) fn optimize_later(self: &Arc<Self>) {
        if self.is_fast_linked() {
            let job = || Self::job(Arc::downgrade(self), None, Self::optimize);
            self.compiler.workers.request(self.optimizer.get_or_init(job), Priority::Idle);
        }
    }

    /// Queues it, or raises its priority.
    pub(crate) fn request(&self, priority: Priority) -> Attempt {
        self.compiler.workers.request(&self.job, priority)
    }

    /// Puts it first, and waits for a worker to finish it.
    pub(crate) fn wait(&self) -> Result<(), B::Error> {
        self.compiler.workers.wait_for(&self.job)
    }

    /// How it ended, linking it now if that is all that is left. `None` while it needs a compile.
    pub(crate) fn finish_without_compiling(&self) -> Option<Result<(), B::Error>> {
        let has_shaders =
            || self.job.prerequisite().is_some_and(|shaders| shaders.result().is_some());
        self.job.result().or_else(|| has_shaders().then(|| self.job.run_here()))
    }

    fn job(
        build: Weak<Self>,
        prerequisite: Option<Arc<Job<B::Error>>>,
        work: fn(&Arc<Self>) -> Result<(), B::Error>,
    ) -> Arc<Job<B::Error>> {
        Job::new(prerequisite, move || build.upgrade().map_or(Ok(()), |build| work(&build)))
    }

    fn run(self: &Arc<Self>) -> Result<(), B::Error> {
        let _span = tracing::debug_span!("build pipeline", name = self.name).entered();
        let counters = &self.compiler.counters;
        match (self.create(), self.key()) {
            (Ok(pipeline), _) => drop(self.publish(pipeline)),
            (Err(cause), _) if self.form() == PipelineForm::Baked => {
                tracing::warn!("`{}` stays as it was first built: {cause}", self.name);
                return Err(cause);
            }
            (Err(cause), Some(key)) if !cause.is_device_lost() => {
                counters.failed.add(1);
                let error = cause.while_building(key);
                tracing::error!("`{}`: {error}", self.name);
                return Err(error);
            }
            (Err(cause), _) => return Err(cause),
        }
        match *self.key {
            BuildKey::Pipeline(_) => counters.built.add(1),
            BuildKey::Baked(_) => counters.baked.add(1),
            BuildKey::ShaderLibrary(_) => counters.libraries.add(1),
            BuildKey::InterfaceLibrary(_) => {}
        }
        counters.fast_links.add(self.is_fast_linked().into());
        Ok(())
    }

    fn create(&self) -> Result<B::Pipeline, B::Error> {
        match &*self.key {
            _ if !self.libraries.is_empty() => {
                self.make(Recipe::FastLink(&self.built_libraries()?))
            }
            BuildKey::Pipeline(key) => {
                self.make(Recipe::Whole { key, dynamic: self.compiler.dynamic })
            }
            BuildKey::Baked(key) => {
                self.make(Recipe::Whole { key, dynamic: self.compiler.dynamic_when_baked() })
            }
            BuildKey::ShaderLibrary(key) | BuildKey::InterfaceLibrary(key) => {
                self.make(Recipe::Library(key))
            }
        }
    }

    fn optimize(self: &Arc<Self>) -> Result<(), B::Error> {
        let _span = tracing::debug_span!("optimise pipeline", name = self.name).entered();
        self.job.run_here()?;
        let optimized =
            self.make(Recipe::OptimizedLink(&self.built_libraries()?)).inspect_err(|error| {
                tracing::warn!("`{}` stays as it was linked: {error}", self.name);
            })?;
        // Command lists may still be using the fast link.
        self.compiler.backend.epochs().retire((self.publish(optimized), self.libraries.clone()));
        self.is_optimized.store(true, Ordering::Release);
        self.compiler.counters.optimized.add(1);
        Ok(())
    }

    fn built_libraries(&self) -> Result<Vec<Arc<B::Pipeline>>, B::Error> {
        self.libraries.iter().try_for_each(|library| library.job.run_here())?;
        Ok(self.libraries.iter().filter_map(|library| library.built.lock().clone()).collect())
    }

    fn make(&self, recipe: Recipe<'_, B>) -> Result<B::Pipeline, B::Error> {
        let Compiler { backend, driver_cache, capture_statistics, .. } = &*self.compiler;
        let (name, layout) = (&*self.name, &*self.layout);
        backend.build(
            recipe,
            &BuildInfo { name, layout, driver_cache, capture_statistics: *capture_statistics },
        )
    }

    /// Makes `pipeline` the one that draws bind, and returns the one it replaces.
    fn publish(&self, pipeline: B::Pipeline) -> Option<Arc<B::Pipeline>> {
        let handle = B::handle(&pipeline);
        let previous = self.built.lock().replace(Arc::new(pipeline));
        self.handle.store(handle, Ordering::Release);
        previous
    }
}

impl<B: Backend> Drop for Build<B> {
    fn drop(&mut self) {
        self.compiler
            .baked
            .fetch_sub((self.form() == PipelineForm::Baked).into(), Ordering::Relaxed);
    }
}
