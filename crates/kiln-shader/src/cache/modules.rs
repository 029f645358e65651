//! Modules by content: the same text is compiled once, and the same SPIR-V is held once.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, OnceLock},
};

use super::{disk::Disk, options::ShaderCacheOptions, stats::ShaderStats};
use crate::{
    compile::{self, Failure},
    error::{Error, Result},
    hash::ContentHash,
    lock::{Mutex, Rank},
    module::Module,
    preprocess::{Expanded, Mistake},
};

/// What one text compiles to. Holding it keeps that text from being released.
pub(super) type Compilation = Arc<OnceLock<Result<Vec<Module>, Failure>>>;

pub(super) struct ModuleCache {
    compilations: Mutex<HashMap<ContentHash, Compilation>>,
    modules: Mutex<HashSet<Module>>,
    disk: Disk,
    stats: Mutex<ShaderStats>,
}

impl ModuleCache {
    pub(super) fn new(options: ShaderCacheOptions) -> Self {
        Self {
            compilations: Mutex::new(Rank::ShaderModules, HashMap::new()),
            modules: Mutex::new(Rank::ShaderModules, HashSet::new()),
            disk: Disk::new(options),
            stats: Mutex::new(Rank::ShaderStats, ShaderStats::default()),
        }
    }

    /// The entry points of `source`.
    pub(super) fn compile(&self, source: &Expanded) -> Result<(Vec<Module>, Compilation)> {
        let key = compile::key(source);
        self.find(key, || self.run_compiler(key, source)).map_err(|failure| match failure {
            Failure::Rejected(mistake) => source.error(&mistake),
            Failure::Unavailable(reason) => {
                Error::NoCompiler { file: source.file().to_owned(), reason }
            }
        })
    }

    /// What is in memory or on disk under `key`.
    pub(super) fn load(&self, key: ContentHash) -> Option<(Vec<Module>, Compilation)> {
        self.find(key, || Err(Failure::Unavailable("it was never stored".into()))).ok()
    }

    fn find(
        &self,
        key: ContentHash,
        make: impl FnOnce() -> Result<Vec<Module>, Failure>,
    ) -> Result<(Vec<Module>, Compilation), Failure> {
        let compilation = self.compilations.lock().entry(key).or_default().clone();
        let mut is_hit = true;
        let result = compilation.get_or_init(|| {
            is_hit = false;
            let stored = self.disk.load(key).inspect(|_| self.stats.lock().disk_hits += 1);
            stored.map_or_else(make, Ok).map(|modules| self.share(modules))
        });
        match result {
            Ok(modules) if is_hit => self.stats.lock().modules.reused += modules.len() as u64,
            // The compiler may be there next time.
            Err(Failure::Unavailable(_)) => _ = self.compilations.lock().remove(&key),
            _ => {}
        }
        Ok((result.clone()?, compilation))
    }

    fn run_compiler(&self, key: ContentHash, source: &Expanded) -> Result<Vec<Module>, Failure> {
        let _span = tracing::debug_span!("compile shader", file = source.file()).entered();
        let compiled = compile::compile(source);
        self.stats.lock().compiler_runs +=
            u64::from(!matches!(compiled, Err(Failure::Unavailable(_))));
        let mut modules = Vec::new();
        for words in compiled? {
            let rejected = |error: Error| Failure::Rejected(Mistake::unplaced(error.to_string()));
            modules.extend(Module::parse("the compiler's output", &words).map_err(rejected)?);
        }
        // A failure only costs the next run a compile.
        if let Err(error) = self.disk.save(key, &modules) {
            tracing::warn!("compiled SPIR-V was not saved: {error}");
            self.stats.lock().failed_saves += 1;
        }
        Ok(modules)
    }

    /// Swaps each module for the equal one that is already held, if there is one.
    pub(super) fn share(&self, mut modules: Vec<Module>) -> Vec<Module> {
        let (mut held, mut stats) = (self.modules.lock(), self.stats.lock());
        for module in &mut modules {
            if let Some(existing) = held.get(module) {
                *module = existing.clone();
                stats.modules.reused += 1;
            } else {
                held.insert(module.clone());
                stats.modules.built += 1;
            }
        }
        modules
    }

    pub(super) fn release_unused(&self) {
        self.compilations.lock().retain(|_, compilation| Arc::strong_count(compilation) > 1);
        self.modules.lock().retain(Module::is_shared);
    }

    pub(super) fn stats(&self) -> ShaderStats {
        *self.stats.lock()
    }
}
