//! A linked program, and what can be asked of it.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use kiln_desc::{Binding, ConstantRef, DeclaredConstant, ShaderStage, ShaderStages};

use super::sources::Sources;
use crate::{
    hash::ContentHash,
    module::Module,
    reflect::{Requirement, StageVariable},
};

/// Tells a program from every other in the process, and stays the same when it is reloaded or
/// specialized.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProgramId(u64);

/// What every build of a program shares. While any build is held, so is this.
pub(crate) struct Identity {
    id: ProgramId,
    name: String,
}

impl Identity {
    pub(crate) fn new(name: &str) -> Arc<Self> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Arc::new(Self {
            id: ProgramId(NEXT.fetch_add(1, Ordering::Relaxed)),
            name: name.to_owned(),
        })
    }
}

/// The stages of one pipeline, checked against each other. It never changes, and cloning it is
/// cheap: hold on to it, and there is nothing to look up.
#[derive(Clone)]
pub struct ShaderProgram(pub(super) Arc<Linked>);

pub(super) struct Linked {
    pub(super) identity: Arc<Identity>,
    pub(super) hash: ContentHash,
    pub(super) modules: Vec<Module>,
    pub(super) bindings: Vec<Binding>,
    pub(super) unused_bindings: Vec<String>,
    pub(super) constants: Vec<DeclaredConstant>,
    pub(super) unused_constants: Vec<ConstantRef>,
    pub(super) requirements: Vec<Requirement>,
    pub(super) sources: Sources,
}

impl ShaderProgram {
    /// Its identity in the cache that made it.
    pub fn id(&self) -> ProgramId {
        self.0.identity.id
    }

    /// The name of its source.
    pub fn name(&self) -> &str {
        &self.0.identity.name
    }

    /// Identifies its modules, on any machine.
    pub fn hash(&self) -> ContentHash {
        self.0.hash
    }

    /// Whether `other` is a clone of this. Builds with equal hashes can still differ, in what
    /// they become at other constants.
    pub fn is_same_build(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Its modules, in the order that they run.
    pub fn modules(&self) -> &[Module] {
        &self.0.modules
    }

    /// The module for a stage.
    pub fn module(&self, stage: ShaderStage) -> Option<&Module> {
        self.modules().iter().find(|module| module.stage() == stage)
    }

    /// The stages that it has.
    pub fn stages(&self) -> ShaderStages {
        stages(self.modules())
    }

    /// The resources that any stage uses, by group and then binding.
    pub fn bindings(&self) -> &[Binding] {
        &self.0.bindings
    }

    /// The names of the resources that its source declares and no stage uses, sorted.
    pub fn unused_bindings(&self) -> &[String] {
        &self.0.unused_bindings
    }

    /// Where its push constants end, in bytes; zero if it uses none.
    pub fn push_constant_size(&self) -> u32 {
        let sizes = self.modules().iter().map(|module| module.reflection().push_constant_size);
        sizes.max().unwrap_or(0)
    }

    /// The attributes that a vertex layout must supply.
    pub fn vertex_inputs(&self) -> &[StageVariable] {
        self.module(ShaderStage::Vertex).map_or(&[], |module| &module.reflection().inputs)
    }

    /// The colours that it writes.
    pub fn fragment_outputs(&self) -> &[StageVariable] {
        self.module(ShaderStage::Fragment).map_or(&[], |module| &module.reflection().outputs)
    }

    /// The specialization constants of every stage, by id. An id is listed more than once if
    /// stages give it different names or defaults.
    pub fn constants(&self) -> &[DeclaredConstant] {
        &self.0.constants
    }

    /// The constants that its source declares and that are not among its
    /// [`constants`](Self::constants), so that setting one changes nothing.
    pub fn unused_constants(&self) -> &[ConstantRef] {
        &self.0.unused_constants
    }

    /// A compute program's workgroup size.
    pub fn workgroup_size(&self) -> Option<[u32; 3]> {
        self.module(ShaderStage::Compute)?.reflection().workgroup_size
    }

    /// What a device needs, beyond Vulkan 1.3, to run it.
    pub fn requirements(&self) -> &[Requirement] {
        &self.0.requirements
    }

    pub(crate) fn identity(&self) -> Arc<Identity> {
        Arc::clone(&self.0.identity)
    }

    pub(super) fn sources(&self) -> &Sources {
        &self.0.sources
    }

    /// Identifies what it is at any constants.
    pub(crate) fn hash_with_sources(&self) -> ContentHash {
        let hashes = self.0.sources.hashes().chain([self.hash()]);
        ContentHash::of_all(hashes.map(|hash| *hash.as_bytes()))
    }

    /// Whether no user could tell the two builds apart.
    pub(crate) fn is_equivalent(&self, other: &Self) -> bool {
        self.hash_with_sources() == other.hash_with_sources()
            && self.unused_bindings() == other.unused_bindings()
            && self.unused_constants() == other.unused_constants()
    }

    /// Whether this build has another holder.
    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// Whether this build has another holder, or any other build of the program has one.
    pub(crate) fn is_in_use(&self) -> bool {
        self.is_shared() || Arc::strong_count(&self.0.identity) > 1
    }
}

pub(super) fn stages(modules: &[Module]) -> ShaderStages {
    modules.iter().map(|module| ShaderStages::from(module.stage())).collect()
}

impl fmt::Debug for ShaderProgram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ShaderProgram").field(&self.name()).field(&self.modules()).finish()
    }
}
