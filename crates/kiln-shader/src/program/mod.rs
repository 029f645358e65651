//! Modules that fit together.

mod error;
mod link;
mod select;
mod signature;

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use kiln_desc::{Binding, DeclaredConstant, ShaderStage, ShaderStages};

pub use error::LinkError;
pub(crate) use select::select;

use crate::{ContentHash, Module, Requirement, StageVariable};

/// Tells a program from every other in the process, and stays the same when it is reloaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProgramId(u64);

impl ProgramId {
    pub(crate) fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The stages of one pipeline, checked against each other. It never changes, and cloning it is
/// cheap: hold on to it, and there is nothing to look up.
#[derive(Clone)]
pub struct ShaderProgram(Arc<Linked>);

struct Linked {
    id: ProgramId,
    name: String,
    hash: ContentHash,
    modules: Vec<Module>,
    bindings: Vec<Binding>,
    constants: Vec<DeclaredConstant>,
    requirements: Vec<Requirement>,
}

impl ShaderProgram {
    /// Its identity in the cache that made it.
    pub fn id(&self) -> ProgramId {
        self.0.id
    }

    /// The name of its source.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Identifies its modules, on any machine.
    pub fn hash(&self) -> ContentHash {
        self.0.hash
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
        link::stages(self.modules())
    }

    /// The resources that any stage uses, by group and then binding.
    pub fn bindings(&self) -> &[Binding] {
        &self.0.bindings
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

    /// A compute program's workgroup size.
    pub fn workgroup_size(&self) -> Option<[u32; 3]> {
        self.module(ShaderStage::Compute)?.reflection().workgroup_size
    }

    /// What a device needs, beyond Vulkan 1.3, to run it.
    pub fn requirements(&self) -> &[Requirement] {
        &self.0.requirements
    }

    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

impl fmt::Debug for ShaderProgram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ShaderProgram").field(&self.name()).field(&self.modules()).finish()
    }
}
