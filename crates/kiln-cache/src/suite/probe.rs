//! A backend that passes everything on to another, and lets a test watch and interfere.

use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::Duration;

use crate::backend::{Backend, BuildInfo, Libraries, Recipe};
use crate::desc::{
    ComputeKey, DynamicStates, GraphicsKey, GraphicsPipelineDesc, RenderState, TargetDesc,
};
use crate::epoch::Epochs;
use crate::error::Error;
use crate::key::ProgramCode;
use crate::shader::ShaderProgram;

#[derive(Clone, Debug)]
pub(super) struct Probe<B> {
    backend: B,
    compiles: Arc<(Mutex<Compiles>, Condvar)>,
}

/// A compile is a build that is given shaders: a whole pipeline, or a shader library.
#[derive(Debug, Default)]
pub(super) struct Compiles {
    pub(super) started: usize,
    pub(super) next_fails: bool,
    are_held: bool,
    /// Each pipeline and library holds a clone.
    alive: Arc<()>,
}

/// Keeps compiles from finishing until it is dropped.
pub(super) struct Hold(Arc<(Mutex<Compiles>, Condvar)>);

impl<B> Probe<B> {
    pub(super) fn new(backend: B) -> Self {
        Self { backend, compiles: Arc::default() }
    }

    pub(super) fn compiles(&self) -> MutexGuard<'_, Compiles> {
        self.compiles.0.lock().unwrap()
    }

    pub(super) fn hold(&self) -> Hold {
        self.compiles().are_held = true;
        Hold(Arc::clone(&self.compiles))
    }

    pub(super) fn wait_until_started(&self, compiles: usize) {
        let patience = Duration::from_secs(60);
        let waited = self
            .compiles
            .1
            .wait_timeout_while(self.compiles(), patience, |it| it.started < compiles);
        let timed_out = waited.unwrap().1.timed_out();
        assert!(!timed_out, "compile {compiles} never started");
    }

    /// Counts a compile, waits while they are held, and says whether it fails.
    fn start_compile(&self) -> bool {
        let mut compiles = self.compiles();
        compiles.started += 1;
        self.compiles.1.notify_all();
        std::mem::take(
            &mut self.compiles.1.wait_while(compiles, |it| it.are_held).unwrap().next_fails,
        )
    }

    /// How many pipelines and libraries exist.
    pub(super) fn alive(&self) -> usize {
        Arc::strong_count(&self.compiles().alive) - 1
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.0.0.lock().unwrap().are_held = false;
        self.0.1.notify_all();
    }
}

macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        fn $name(&self, $($argument: $type),*) -> $result {
            self.backend.$name($($argument),*)
        }
    )*};
}

impl<B: Backend> Backend for Probe<B> {
    type Error = B::Error;
    type Layout = B::Layout;
    type Pipeline = (Arc<B::Pipeline>, Arc<()>);
    /// With whether it holds shaders.
    type LibraryKey = (B::LibraryKey, bool);
    type DriverCache = B::DriverCache;

    fn build(
        &self,
        recipe: Recipe<'_, Self>,
        info: &BuildInfo<'_, B::Layout, B::DriverCache>,
    ) -> Result<Self::Pipeline, B::Error> {
        if matches!(recipe, Recipe::Whole { .. } | Recipe::Library((_, true)))
            && self.start_compile()
        {
            return Err(Error::Panicked.into());
        }
        let inner = |libraries: &[Arc<Self::Pipeline>]| {
            Vec::from_iter(libraries.iter().map(|it| Arc::clone(&it.0)))
        };
        let build = |recipe: Recipe<'_, B>| self.backend.build(recipe, info);
        let built = match recipe {
            Recipe::Whole { key, dynamic } => build(Recipe::Whole { key, dynamic }),
            Recipe::Library((key, _)) => build(Recipe::Library(key)),
            Recipe::FastLink(libraries) => build(Recipe::FastLink(&inner(libraries))),
            Recipe::OptimizedLink(libraries) => build(Recipe::OptimizedLink(&inner(libraries))),
        };
        Ok((Arc::new(built?), Arc::clone(&self.compiles().alive)))
    }

    fn libraries(&self, key: &GraphicsKey<ProgramCode>) -> Option<Libraries<Self::LibraryKey>> {
        let Libraries { shaders, interfaces } = self.backend.libraries(key)?;
        let interfaces = interfaces.into_iter().map(|key| (key, false)).collect();
        Some(Libraries { shaders: (shaders, true), interfaces })
    }

    fn shader_library(&self, desc: &GraphicsPipelineDesc<ProgramCode>) -> Option<Self::LibraryKey> {
        Some((self.backend.shader_library(desc)?, true))
    }

    fn handle(pipeline: &Self::Pipeline) -> u64 {
        B::handle(&pipeline.0)
    }

    forward! {
        fn epochs() -> &Epochs;
        fn dynamic_states() -> DynamicStates;
        fn bakes() -> bool;
        fn fit_program(shader: &ShaderProgram) -> Result<ShaderProgram, B::Error>;
        fn check_target(target: &TargetDesc) -> Result<(), B::Error>;
        fn check_graphics(desc: &GraphicsPipelineDesc<ProgramCode>) -> Result<(), B::Error>;
        fn check_variant(desc: &GraphicsPipelineDesc<ProgramCode>, state: &RenderState, target: &TargetDesc) -> Result<(), B::Error>;
        fn check_compute(name: &str, key: &ComputeKey<ProgramCode>) -> Result<(), B::Error>;
        fn substitute_formats(target: &TargetDesc) -> TargetDesc;
        fn layout(program: &ProgramCode) -> Result<Arc<B::Layout>, B::Error>;
        fn driver_cache_key() -> Vec<u8>;
        fn open_driver_cache(blob: Option<Vec<u8>>) -> Result<B::DriverCache, B::Error>;
        fn driver_cache_blob(cache: &B::DriverCache, saved: Option<&[u8]>) -> Result<Vec<u8>, B::Error>;
    }
}
