//! Finds the one build for each key, and says why a key is new.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::compiler::Compiler;
use super::pipeline::{Build, BuildKey, PipelineForm};
use crate::backend::{Backend, Libraries};
use crate::desc::{Difference, GraphicsKey};
use crate::key::{PipelineKey, ProgramCode};
use crate::shader::lock::{Mutex, Rank};
use crate::weak_map::WeakMap;

type Table<B> = WeakMap<Arc<BuildKey<<B as Backend>::LibraryKey>>, Build<B>>;

/// Every build that is alive. None is compiled until it is requested.
pub(crate) struct Builds<B: Backend> {
    compiler: Arc<Compiler<B>>,
    table: Mutex<Table<B>>,
}

impl<B: Backend> Builds<B> {
    pub(crate) fn new(compiler: &Arc<Compiler<B>>) -> Self {
        Self { compiler: Arc::clone(compiler), table: Mutex::new(Rank::Builds, WeakMap::default()) }
    }

    pub(crate) fn all(&self) -> Vec<Arc<Build<B>>> {
        self.table.lock().values(|_| true)
    }

    /// Lets go of the programs in the keys of builds that are gone.
    pub(crate) fn sweep(&self) {
        self.table.lock().sweep();
    }

    /// The build for `key`, with the hit counted or the miss explained.
    pub(crate) fn pipeline(
        &self,
        key: PipelineKey,
        layout: &Arc<B::Layout>,
        name: &str,
    ) -> Arc<Build<B>> {
        let libraries = match &key {
            PipelineKey::Graphics(key) => self.libraries(key, layout),
            PipelineKey::Compute(_) => Vec::new(),
        };
        let (build, is_new) = self.find_or_add(BuildKey::Pipeline(key), layout, &libraries, name);
        if !is_new {
            self.compiler.counters.reused.add(1);
        } else if let Some(PipelineKey::Graphics(key)) = build.key() {
            B::log_miss(|| match self.nearest(key, Some(&build)) {
                Some((other, differences)) => {
                    let differences: Vec<_> = differences.iter().map(ToString::to_string).collect();
                    format!("`{name}` is not `{other}`: {}", differences.join("; "))
                }
                None => format!("`{name}` is the first pipeline"),
            });
        }
        build
    }

    /// The baked build for `key`. A new one is added only while fewer than `budget` are alive.
    pub(crate) fn baked(
        &self,
        key: PipelineKey,
        layout: &Arc<B::Layout>,
        name: &str,
        budget: usize,
    ) -> Option<Arc<Build<B>>> {
        let (key, mut table) = (BuildKey::Baked(key), self.table.lock());
        let has_room = self.compiler.baked.load(Ordering::Relaxed) < budget;
        table.get(&key).or_else(|| has_room.then(|| self.add(&mut table, key, layout, &[], name)))
    }

    pub(crate) fn has_baked(&self) -> bool {
        self.compiler.baked.load(Ordering::Relaxed) > 0
    }

    pub(crate) fn is_baked(&self, key: &PipelineKey) -> bool {
        let build = self.table.lock().get(&BuildKey::Baked(key.clone()));
        build.is_some()
    }

    pub(crate) fn shader_library(
        &self,
        key: B::LibraryKey,
        layout: &Arc<B::Layout>,
        name: &str,
    ) -> Arc<Build<B>> {
        self.find_or_add(BuildKey::ShaderLibrary(key), layout, &[], name).0
    }

    /// The name of the pipeline that differs least from `key`, preferring one with its program.
    pub(crate) fn nearest(
        &self,
        key: &GraphicsKey<ProgramCode>,
        except: Option<&Arc<Build<B>>>,
    ) -> Option<(String, Vec<Difference>)> {
        let mut builds = self.all();
        builds.retain(|build| build.form() != PipelineForm::Baked);
        builds.retain(|build| except.is_none_or(|except| !Arc::ptr_eq(build, except)));
        let candidates = builds.iter().filter_map(|build| match build.key()? {
            PipelineKey::Graphics(other) => {
                Some((other.program != key.program, key.diff(other), &build.name))
            }
            PipelineKey::Compute(_) => None,
        });
        let (_, mut differences, name) =
            candidates.min_by_key(|(other_program, differences, name)| {
                (*other_program, differences.len(), *name)
            })?;
        for difference in &mut differences {
            difference.field = key.program.name_constants(mem::take(&mut difference.field));
        }
        Some((name.clone(), differences))
    }

    fn libraries(
        &self,
        key: &GraphicsKey<ProgramCode>,
        layout: &Arc<B::Layout>,
    ) -> Vec<Arc<Build<B>>> {
        let Some(Libraries { shaders, interfaces }) = self.compiler.backend.libraries(key) else {
            return Vec::new();
        };
        let interface = |key| {
            self.find_or_add(BuildKey::InterfaceLibrary(key), layout, &[], "interface library").0
        };
        let shaders = self.shader_library(shaders, layout, key.program.shader.name());
        [shaders].into_iter().chain(interfaces.into_iter().map(interface)).collect()
    }

    /// Also says whether it is new.
    fn find_or_add(
        &self,
        key: BuildKey<B::LibraryKey>,
        layout: &Arc<B::Layout>,
        libraries: &[Arc<Build<B>>],
        name: &str,
    ) -> (Arc<Build<B>>, bool) {
        let mut table = self.table.lock();
        if let Some(build) = table.get(&key) {
            return (build, false);
        }
        (self.add(&mut table, key, layout, libraries, name), true)
    }

    fn add(
        &self,
        table: &mut Table<B>,
        key: BuildKey<B::LibraryKey>,
        layout: &Arc<B::Layout>,
        libraries: &[Arc<Build<B>>],
        name: &str,
    ) -> Arc<Build<B>> {
        let key = Arc::new(key);
        let build = Build::new(&self.compiler, Arc::clone(&key), layout, libraries.to_vec(), name);
        table.insert(key, &build);
        build
    }
}
