//! Programs with a pipeline's constants built in, by program and values.

use std::collections::HashMap;

use kiln_desc::{Constant, ConstantRef};

use super::modules::{Compilation, ModuleCache};
use crate::{
    error::Result,
    hash::ContentHash,
    lock::{Mutex, Rank},
    program::{ProgramId, ShaderProgram, Specialization},
};

type Key = (ProgramId, ContentHash, Specialization);

pub(super) struct SpecializedCache(Mutex<HashMap<Key, (ShaderProgram, Vec<Compilation>)>>);

impl SpecializedCache {
    pub(super) fn new() -> Self {
        Self(Mutex::new(Rank::SpecializedPrograms, HashMap::new()))
    }

    pub(super) fn get(
        &self,
        program: &ShaderProgram,
        constants: &[(ConstantRef, Constant)],
        modules: &ModuleCache,
    ) -> Result<ShaderProgram> {
        let Some(values) = Specialization::new(program, constants)? else {
            return Ok(program.clone());
        };
        let key = (program.id(), program.hash_with_sources(), values);
        if let Some((specialized, _)) = self.0.lock().get(&key) {
            return Ok(specialized.clone());
        }
        // Threads that get here together still compile once, in the cache of modules.
        let mut compilations = Vec::new();
        let specialized = key.2.apply(program, |text| {
            let (compiled, compilation) = modules.compile(text)?;
            compilations.push(compilation);
            Ok(compiled)
        })?;
        Ok(self.0.lock().entry(key).or_insert((specialized, compilations)).0.clone())
    }

    pub(super) fn release_unused(&self) {
        self.0.lock().retain(|_, (program, _)| program.is_shared());
    }
}
