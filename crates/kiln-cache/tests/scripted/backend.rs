//! A backend with no GPU, which writes down what it is asked and checks the cache's promises.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, Weak};

use kiln_cache::backend::{Backend, BackendError, BuildInfo, Libraries, Recipe};
use kiln_cache::desc::*;
use kiln_cache::epoch::Epochs;
use kiln_cache::shader::ShaderProgram;
use kiln_cache::{PipelineKey, ProgramCode};

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Cache(#[from] kiln_cache::Error),
    #[error("{0} is refused")]
    Refused(&'static str),
    #[error("the device is lost")]
    Lost,
    #[error("cannot build {0}: {1}")]
    Failed(String, Box<Self>),
}

impl BackendError for Error {
    fn while_building(self, key: &PipelineKey) -> Self {
        Self::Failed(key.to_string(), Box::new(self))
    }

    fn is_device_lost(&self) -> bool {
        matches!(self, Self::Lost)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scripted {
    pub(crate) dynamic: DynamicStates,
    pub(crate) links: bool,
    pub(crate) bakes: bool,
    pub(crate) script: Arc<Mutex<Script>>,
    pub(crate) epochs: Arc<Epochs>,
}

#[derive(Debug, Default)]
pub(crate) struct Script {
    /// The kind of each build so far.
    pub(crate) builds: Vec<&'static str>,
    /// Every build of this kind fails like this.
    pub(crate) failure: Option<(&'static str, Error)>,
    /// What each driver cache started from.
    pub(crate) blobs: Vec<Option<String>>,
}

pub(crate) struct Pipeline {
    handle: u64,
    libraries: Vec<Weak<Self>>,
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        if self.libraries.iter().any(|library| library.strong_count() == 0) {
            // A panic on a worker would only become an error that nobody reads.
            eprintln!("a pipeline outlived its library");
            std::process::abort();
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Library {
    Shaders(ProgramCode, Vec<(ConstantRef, Constant)>),
    Output(TargetDesc),
}

impl Backend for Scripted {
    type Error = Error;
    type Layout = Vec<Binding>;
    type Pipeline = Pipeline;
    type LibraryKey = Library;
    /// The names of what has been built.
    type DriverCache = Mutex<BTreeSet<String>>;

    fn epochs(&self) -> &Epochs {
        &self.epochs
    }

    fn dynamic_states(&self) -> DynamicStates {
        self.dynamic
    }

    fn bakes(&self) -> bool {
        self.bakes
    }

    fn fit_program(&self, shader: &ShaderProgram) -> Result<ShaderProgram, Error> {
        Ok(shader.clone())
    }

    fn check_target(&self, target: &TargetDesc) -> Result<(), Error> {
        refuse("multiview", target.view_mask != 0)
    }

    fn check_graphics(&self, desc: &GraphicsPipelineDesc<ProgramCode>) -> Result<(), Error> {
        refuse("depth clamp", desc.state.depth_clamp)
    }

    fn check_variant(
        &self,
        _: &GraphicsPipelineDesc<ProgramCode>,
        state: &RenderState,
        _: &TargetDesc,
    ) -> Result<(), Error> {
        refuse("wireframe", state.wireframe)
    }

    fn check_compute(&self, _: &str, key: &ComputeKey<ProgramCode>) -> Result<(), Error> {
        refuse("a wide workgroup", key.program.shader().workgroup_size().unwrap()[0] > 64)
    }

    fn layout(&self, program: &ProgramCode) -> Result<Arc<Vec<Binding>>, Error> {
        Ok(Arc::new(program.shader().bindings().to_vec()))
    }

    fn libraries(&self, key: &GraphicsKey<ProgramCode>) -> Option<Libraries<Library>> {
        let shaders = self.shader_library(&key.into())?;
        Some(Libraries { shaders, interfaces: vec![Library::Output(key.target.clone())] })
    }

    fn shader_library(&self, desc: &GraphicsPipelineDesc<ProgramCode>) -> Option<Library> {
        self.links.then(|| Library::Shaders(desc.program.clone(), desc.constants.clone()))
    }

    fn build(
        &self,
        recipe: Recipe<'_, Self>,
        info: &BuildInfo<'_, Vec<Binding>, Self::DriverCache>,
    ) -> Result<Pipeline, Error> {
        static NEXT_HANDLE: AtomicU64 = AtomicU64::new(1);
        let (kind, libraries) = match recipe {
            Recipe::Whole { .. } => ("whole", &[][..]),
            Recipe::Library(Library::Shaders(..)) => ("shaders", &[][..]),
            Recipe::Library(Library::Output(_)) => ("output", &[][..]),
            Recipe::FastLink(libraries) => ("fast link", libraries),
            Recipe::OptimizedLink(libraries) => ("optimised link", libraries),
        };
        let mut script = self.script.lock().unwrap();
        script.builds.push(kind);
        if let Some((_, error)) = script.failure.as_ref().filter(|(which, _)| *which == kind) {
            return Err(error.clone());
        }
        info.driver_cache.lock().unwrap().insert(info.name.to_owned());
        let libraries = libraries.iter().map(Arc::downgrade).collect();
        Ok(Pipeline { handle: NEXT_HANDLE.fetch_add(1, Ordering::Relaxed), libraries })
    }

    fn handle(pipeline: &Pipeline) -> u64 {
        pipeline.handle
    }

    fn driver_cache_key(&self) -> Vec<u8> {
        self.dynamic.bits().to_le_bytes().into()
    }

    fn open_driver_cache(&self, blob: Option<Vec<u8>>) -> Result<Self::DriverCache, Error> {
        let names = names_in(blob.as_deref());
        self.script.lock().unwrap().blobs.push(blob.map(|it| String::from_utf8(it).unwrap()));
        Ok(Mutex::new(names))
    }

    fn driver_cache_blob(
        &self,
        ours: &Self::DriverCache,
        saved: Option<&[u8]>,
    ) -> Result<Vec<u8>, Error> {
        Ok(Vec::from_iter(&names_in(saved) | &ours.lock().unwrap()).join(",").into())
    }
}

fn refuse(what: &'static str, is_used: bool) -> Result<(), Error> {
    if is_used { Err(Error::Refused(what)) } else { Ok(()) }
}

fn names_in(blob: Option<&[u8]>) -> BTreeSet<String> {
    blob.into_iter().flat_map(|it| str::from_utf8(it).unwrap().split(',')).map(Into::into).collect()
}
