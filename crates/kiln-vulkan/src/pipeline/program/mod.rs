//! Programs: linked shaders with a layout on one device.

mod interface;
mod solid;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

pub use self::interface::ProgramInterface;
use self::interface::find_slot;
use super::PipelineCache;
use super::cache::Shared;
use crate::desc::{Slot, TargetKinds, YcbcrConversion};
use crate::error::{Error, Result};
use crate::key::ProgramCode;
use crate::shader::{ProgramGenerator, ProgramId, ShaderProgram};

/// The shaders of a pipeline. Clones share them, and follow hot reloads.
#[derive(Clone)]
pub struct Program(Arc<Inner>);

struct Inner {
    key: ProgramKey,
    cache: Weak<Shared>,
    interface: Mutex<Arc<ProgramInterface>>,
}

/// What makes a program, in terms that outlast a reload.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ProgramKey {
    pub(super) source: ProgramId,
    ycbcr: Vec<(String, YcbcrConversion)>,
    targets: TargetKinds,
}

impl PipelineCache {
    /// The program for a [`ProgramSource`](crate::shader::ProgramSource) or any other generator.
    ///
    /// The first call for a key compiles the shaders on this thread, or reads them from disk.
    pub fn program(&self, generator: impl ProgramGenerator) -> Result<Program> {
        let shader = self.0.shaders.program(generator)?;
        let key =
            ProgramKey { source: shader.id(), ycbcr: Vec::new(), targets: TargetKinds::all() };
        self.intern_program(key, &shader)
    }

    fn intern_program(&self, key: ProgramKey, shader: &ShaderProgram) -> Result<Program> {
        let mut programs = self.0.programs.lock();
        if let Some(program) = programs.get(&key) {
            return Ok(program.clone());
        }
        let interface = Mutex::new(key.interface(self, shader)?);
        let cache = Arc::downgrade(&self.0);
        let program = Program(Arc::new(Inner { key: key.clone(), cache, interface }));
        programs.insert(key, program.clone());
        Ok(program)
    }
}

impl ProgramKey {
    /// This program's interface when its shaders are `shader`.
    pub(super) fn interface(
        &self,
        cache: &PipelineCache,
        shader: &ShaderProgram,
    ) -> Result<Arc<ProgramInterface>> {
        let mut ycbcr = Vec::new();
        for (name, conversion) in &self.ycbcr {
            let slot = find_slot(shader, name)?;
            ycbcr.retain(|&(other, _)| other != slot);
            ycbcr.push((slot, *conversion));
        }
        ycbcr.sort_by_key(|(slot, _)| (slot.group(), slot.binding()));
        let code = ProgramCode { shader: shader.clone(), ycbcr: ycbcr.into() };
        ProgramInterface::new(cache, code, self.targets)
    }
}

impl Program {
    /// Where the binding called `name` is. Keep it to bind without a search.
    pub fn slot(&self, name: &str) -> Result<Slot> {
        self.0.interface.lock().slot(name)
    }

    /// Its bindings, layout and shaders as they are now. A reload leaves the result as it was.
    pub fn interface(&self) -> Arc<ProgramInterface> {
        Arc::clone(&self.0.interface.lock())
    }

    /// The same shaders, sampling the combined texture called `binding` as YCbCr video.
    pub fn ycbcr(&self, binding: &str, conversion: YcbcrConversion) -> Result<Self> {
        self.derive(|key| key.ycbcr.push((binding.to_owned(), conversion)))
    }

    /// The same shaders, for which any other kind of target is an error.
    pub fn restricted_to(&self, targets: TargetKinds) -> Result<Self> {
        self.derive(|key| key.targets = targets)
    }

    pub(super) fn set_interface(&self, interface: Arc<ProgramInterface>) {
        *self.0.interface.lock() = interface;
    }

    fn derive(&self, edit: impl FnOnce(&mut ProgramKey)) -> Result<Self> {
        let (interface, mut key) = (self.interface(), self.0.key.clone());
        edit(&mut key);
        let orphaned = || Error::WrongDevice { object: interface.name().to_owned() };
        let cache = PipelineCache(self.0.cache.upgrade().ok_or_else(orphaned)?);
        cache.intern_program(key, interface.shader())
    }
}

impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Program {}

impl Hash for Program {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Program").field(&self.interface().code).finish()
    }
}
