//! Handles to programs, and the table that makes each once.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Weak};

use ahash::AHashMap;

use super::interface::{ProgramInterface, find_slot, no_such_binding};
use crate::backend::Backend;
use crate::core::Core;
use crate::desc::{Slot, TargetKinds, YcbcrConversion};
use crate::error::Error;
use crate::mistake::Mistake;
use crate::shader::lock::{Mutex, Rank};
use crate::shader::{ProgramId, ShaderProgram};

/// The shaders of a pipeline. Clones share them, and follow hot reloads.
#[derive(Clone)]
pub struct Program<B: Backend>(Arc<Inner<B>>);

struct Inner<B: Backend> {
    key: ProgramKey,
    programs: Weak<Programs<B>>,
    interface: Mutex<Arc<ProgramInterface<B>>>,
}

/// What makes a program, in terms that outlast a reload.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct ProgramKey {
    source: ProgramId,
    ycbcr: Vec<(String, YcbcrConversion)>,
    targets: TargetKinds,
}

/// Every program of one cache.
pub(crate) struct Programs<B: Backend> {
    core: Arc<Core<B>>,
    pub(crate) table: Mutex<AHashMap<ProgramKey, Program<B>>>,
}

impl<B: Backend> Programs<B> {
    pub(crate) fn new(core: &Arc<Core<B>>) -> Arc<Self> {
        Arc::new(Self {
            core: Arc::clone(core),
            table: Mutex::new(Rank::Programs, AHashMap::new()),
        })
    }

    /// The program for something that the shader cache returned.
    pub(crate) fn get(self: &Arc<Self>, shader: &ShaderProgram) -> Result<Program<B>, B::Error> {
        let key =
            ProgramKey { source: shader.id(), ycbcr: Vec::new(), targets: TargetKinds::all() };
        self.intern(key, || self.core.shaders.latest(shader.id()).unwrap_or_else(|| shader.clone()))
    }

    /// Forgets the programs that have no handle, among those that `may_go`.
    pub(crate) fn release_unused(&self, may_go: impl Fn(&Program<B>) -> bool) {
        self.table
            .lock()
            .retain(|_, program| Arc::strong_count(&program.0) > 1 || !may_go(program));
    }

    fn intern(
        self: &Arc<Self>,
        key: ProgramKey,
        shader: impl Fn() -> ShaderProgram,
    ) -> Result<Program<B>, B::Error> {
        loop {
            if let Some(program) = self.table.lock().get(&key) {
                return Ok(program.clone());
            }
            let interface = key.interface(&self.core, &shader())?;
            let mut table = self.table.lock();
            // Otherwise a reload has come and gone, and could not know of this program.
            if shader().is_same_build(&interface.source) {
                let interface = Mutex::new(Rank::ProgramInterface, interface);
                let new = Inner { key: key.clone(), programs: Arc::downgrade(self), interface };
                return Ok(table.entry(key).or_insert(Program(Arc::new(new))).clone());
            }
        }
    }
}

impl ProgramKey {
    fn interface<B: Backend>(
        &self,
        core: &Core<B>,
        shader: &ShaderProgram,
    ) -> Result<Arc<ProgramInterface<B>>, B::Error> {
        if let Some(conflict) = shader.push_constant_conflict() {
            core.mistakes.report(Mistake::new(shader.name(), conflict)).map_err(Error::from)?;
        }
        let mut ycbcr = Vec::new();
        for (name, conversion) in &self.ycbcr {
            let Some(slot) = find_slot(shader, name) else {
                if core.options.allow_unused_bindings && shader.unused_bindings().contains(name) {
                    continue;
                }
                return Err(no_such_binding(shader, name).into());
            };
            ycbcr.retain(|&(other, _)| other != slot);
            ycbcr.push((slot, *conversion));
        }
        ycbcr.sort_by_key(|(slot, _)| (slot.group(), slot.binding()));
        ProgramInterface::new(core, shader.clone(), ycbcr.into(), self.targets)
    }
}

impl<B: Backend> Program<B> {
    /// Where the binding called `name` is. Keep it to bind without a search.
    pub fn slot(&self, name: &str) -> Result<Slot, B::Error> {
        self.0.interface.lock().slot(name)
    }

    /// Its bindings, layout and shaders as they are now, with its constants at their defaults. A
    /// reload leaves the result as it was.
    pub fn interface(&self) -> Arc<ProgramInterface<B>> {
        Arc::clone(&self.0.interface.lock())
    }

    /// The same shaders, sampling the combined texture called `binding` as YCbCr video.
    pub fn ycbcr(&self, binding: &str, conversion: YcbcrConversion) -> Result<Self, B::Error> {
        self.derive(|key| key.ycbcr.push((binding.to_owned(), conversion)))
    }

    /// The same shaders, for which any other kind of target is an error.
    pub fn restricted_to(&self, targets: TargetKinds) -> Result<Self, B::Error> {
        self.derive(|key| key.targets = targets)
    }

    /// Its identity in the shader cache.
    pub(crate) fn source(&self) -> ProgramId {
        self.0.key.source
    }

    /// Whether it names a binding, which an edit could remove.
    pub(crate) fn has_ycbcr(&self) -> bool {
        !self.0.key.ycbcr.is_empty()
    }

    /// The interface that it would have if its shaders were `shader`.
    pub(crate) fn interface_with(
        &self,
        core: &Core<B>,
        shader: &ShaderProgram,
    ) -> Result<Arc<ProgramInterface<B>>, B::Error> {
        self.0.key.interface(core, shader)
    }

    pub(crate) fn set_interface(&self, interface: &Arc<ProgramInterface<B>>) {
        *self.0.interface.lock() = Arc::clone(interface);
    }

    fn derive(&self, edit: impl FnOnce(&mut ProgramKey)) -> Result<Self, B::Error> {
        let mut key = self.0.key.clone();
        edit(&mut key);
        let orphaned = || Error::WrongCache { object: self.interface().name().to_owned() };
        let programs = self.0.programs.upgrade().ok_or_else(orphaned)?;
        programs.intern(key, || self.interface().source.clone())
    }
}

impl<B: Backend> PartialEq for Program<B> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<B: Backend> Eq for Program<B> {}

impl<B: Backend> Hash for Program<B> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl<B: Backend> fmt::Debug for Program<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Program").field(&self.interface().code).finish()
    }
}
