//! The cache that users hold.

use std::{fmt, sync::Arc};

use kiln_desc::{Constant, ConstantRef};

use super::{
    generator::ProgramGenerator,
    modules::ModuleCache,
    options::ShaderCacheOptions,
    programs::{ProgramCache, Reload},
    recipe::Recipe,
    specialized::SpecializedCache,
    stats::ShaderStats,
};
use crate::{
    dxil::{CompileFailure, HlslCompiler},
    error::Result,
    hash::ContentHash,
    module::Module,
    program::{ProgramId, ShaderProgram},
    source::ProgramSource,
};

/// Compiles shaders and remembers them: programs by their generator's key, and modules by content,
/// in memory and optionally on disk.
///
/// Any thread may use it. Threads that ask for the same thing wait for one build, and those that
/// ask for different things do not wait for each other. Clones share one cache.
#[derive(Clone)]
pub struct ShaderCache {
    modules: Arc<ModuleCache>,
    programs: Arc<ProgramCache>,
    specialized: Arc<SpecializedCache>,
}

impl ShaderCache {
    /// An empty cache. The disk is not touched until a shader is needed.
    pub fn new(options: ShaderCacheOptions) -> Self {
        Self::with_modules(ModuleCache::new(options, None))
    }

    /// A cache for Direct3D 12, with this one's folders. It compiles HLSL to DXIL with `compiler`,
    /// and keeps each module's [WGSL](Module::wgsl). A cache that does so already returns a clone.
    #[must_use]
    pub fn for_dxil(&self, compiler: impl HlslCompiler + 'static) -> Self {
        if self.modules.hlsl.is_some() {
            return self.clone();
        }
        Self::with_modules(ModuleCache::new(self.modules.options.clone(), Some(Arc::new(compiler))))
    }

    /// The DXIL that `translate` makes of another module, from memory or disk if it has run before.
    ///
    /// `key` must hash all that decides the result. `name` is for errors.
    pub fn translation(
        &self,
        name: &str,
        key: ContentHash,
        translate: impl FnOnce() -> Result<Vec<u8>, CompileFailure>,
    ) -> Result<Module> {
        self.modules.translation(name, key, translate)
    }

    fn with_modules(modules: ModuleCache) -> Self {
        Self {
            modules: Arc::new(modules),
            programs: Arc::new(ProgramCache::new()),
            specialized: Arc::new(SpecializedCache::new()),
        }
    }

    /// The program for a [`ProgramSource`] or any other generator.
    ///
    /// A hit reads no file and generates nothing. A failure is not remembered, so asking again
    /// after fixing a file works.
    pub fn program(&self, generator: impl ProgramGenerator) -> Result<ShaderProgram> {
        self.programs.get(&generator, &self.modules)
    }

    /// `program` as it is at a pipeline's constants, with every size reflected at those values.
    ///
    /// Constants that a driver cannot specialize alone are built into the modules and are no
    /// longer among the result's [`constants`](ShaderProgram::constants): those that size an array
    /// or a workgroup, those that are not 32 bits wide, and WGSL overrides that others depend on.
    /// Give the driver the rest. If none is built in, the result is `program` itself.
    ///
    /// A WGSL override is built in by compiling again, or from disk. A name that the program
    /// lacks, or a value of the wrong type, is left for [`kiln_desc`] to judge.
    pub fn specialize(
        &self,
        program: &ShaderProgram,
        constants: &[(ConstantRef, Constant)],
    ) -> Result<ShaderProgram> {
        self.specialized.get(program, constants, &self.modules)
    }

    /// The last good build of one of this cache's programs, whoever called
    /// [`reload`](Self::reload). It never waits for a compiler.
    pub fn latest(&self, id: ProgramId) -> Option<ShaderProgram> {
        self.programs.latest(id)
    }

    /// Every entry point in a source's files, neither chosen among nor linked. This is for tools.
    pub fn modules(&self, source: &ProgramSource) -> Result<Vec<Module>> {
        Ok(Recipe::read(source)?.compile(&self.modules)?.offered.concat())
    }

    /// Reads the files of every program again, imports included, and rebuilds those that changed.
    ///
    /// A program that fails keeps its last good build. Each change, and each new error, is
    /// reported once, so those who share a cache should ask for the [`latest`](Self::latest)
    /// build of what they hold. Lookups do not wait for a reload.
    pub fn reload(&self) -> Vec<Reload> {
        let reloads = self.programs.reload(&self.modules);
        if !reloads.is_empty() {
            self.specialized.release_unused();
        }
        self.modules.release_unused();
        reloads
    }

    /// Forgets the programs of which nobody holds any build, and the modules that no program has.
    pub fn release_unused(&self) {
        self.specialized.release_unused();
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
