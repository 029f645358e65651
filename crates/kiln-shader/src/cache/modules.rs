//! Modules by content: the same text is compiled once, and the same SPIR-V is held once.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, OnceLock},
};

use parking_lot::Mutex;

use super::{ShaderCacheOptions, ShaderStats, disk::Disk};
use crate::{
    ContentHash, Error, Module, Result,
    compile::{self, Failure},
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
            compilations: Mutex::default(),
            modules: Mutex::default(),
            disk: Disk::new(options),
            stats: Mutex::default(),
        }
    }

    /// The entry points of `source`, whose root is `file`.
    pub(super) fn compile(
        &self,
        file: &str,
        source: &Expanded,
    ) -> Result<(Vec<Module>, Compilation)> {
        let key = compile::key(source);
        let compilation = self.compilations.lock().entry(key).or_default().clone();
        let mut is_hit = true;
        let result = compilation.get_or_init(|| {
            is_hit = false;
            self.load_or_compile(file, key, source).map(|modules| self.share(modules))
        });
        match result.clone() {
            Ok(modules) => {
                self.stats.lock().modules.reused += if is_hit { modules.len() as u64 } else { 0 };
                Ok((modules, compilation))
            }
            Err(Failure::Rejected(mistake)) => Err(source.error(&mistake)),
            Err(Failure::Unavailable(reason)) => {
                // The compiler may be there next time.
                self.compilations.lock().remove(&key);
                Err(Error::NoCompiler { file: file.to_owned(), reason })
            }
        }
    }

    fn load_or_compile(
        &self,
        file: &str,
        key: ContentHash,
        source: &Expanded,
    ) -> Result<Vec<Module>, Failure> {
        if let Some(modules) = self.disk.load(key) {
            self.stats.lock().disk_hits += 1;
            return Ok(modules);
        }
        let _span = tracing::debug_span!("compile shader", file).entered();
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
