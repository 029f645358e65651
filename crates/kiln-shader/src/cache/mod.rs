//! Building each module and each program once.

mod disk;
mod generator;
mod modules;
mod options;
mod programs;
mod recipe;
mod stats;

use std::{fmt, sync::Arc};

pub use generator::ProgramGenerator;
pub use options::ShaderCacheOptions;
pub use programs::Reload;
pub use stats::{Counts, ShaderStats};

use self::{modules::ModuleCache, programs::ProgramCache, recipe::Recipe};
use crate::{Module, ProgramSource, Result, ShaderProgram};

/// Compiles shaders and remembers them: programs by their generator's key, and modules by content,
/// in memory and optionally on disk.
///
/// Any thread may use it. Threads that ask for the same thing wait for one build, and those that
/// ask for different things do not wait for each other. Clones share one cache.
#[derive(Clone)]
pub struct ShaderCache {
    modules: Arc<ModuleCache>,
    programs: Arc<ProgramCache>,
}

impl ShaderCache {
    /// An empty cache. The disk is not touched until a shader is needed.
    pub fn new(options: ShaderCacheOptions) -> Self {
        Self { modules: Arc::new(ModuleCache::new(options)), programs: Arc::default() }
    }

    /// The program for a [`ProgramSource`] or any other generator.
    ///
    /// A hit reads no file and generates nothing. A failure is not remembered, so asking again
    /// after fixing a file works.
    pub fn program(&self, generator: impl ProgramGenerator) -> Result<ShaderProgram> {
        self.programs.get(&generator, &self.modules)
    }

    /// Every entry point in a source's files, neither chosen among nor linked. This is for tools.
    pub fn modules(&self, source: &ProgramSource) -> Result<Vec<Module>> {
        Ok(Recipe::read(source)?.compile(&self.modules)?.offered.concat())
    }

    /// Reads the files of every program again, imports included, and rebuilds those that changed.
    ///
    /// A program that fails keeps its last good build. Each change, and each new error, is
    /// reported once.
    pub fn reload(&self) -> Vec<Reload> {
        self.programs.reload(&self.modules)
    }

    /// Forgets the programs that nobody holds, and the modules that no program has.
    pub fn release_unused(&self) {
        self.programs.release_unused();
        self.modules.release_unused();
    }

    /// How much has been built and how much reused.
    pub fn stats(&self) -> ShaderStats {
        ShaderStats { programs: self.programs.counts(), ..self.modules.stats() }
    }
}

impl Default for ShaderCache {
    fn default() -> Self {
        Self::new(ShaderCacheOptions::default())
    }
}

impl fmt::Debug for ShaderCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ShaderCache").field(&self.stats()).finish()
    }
}
