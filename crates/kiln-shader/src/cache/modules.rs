//! Modules by content: the same text is compiled once, and the same SPIR-V is held once.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, OnceLock},
};

use super::{
    disk::{DXIL, Disk, SPIRV},
    options::ShaderCacheOptions,
    stats::ShaderStats,
};
use crate::{
    compile::{self, Failure},
    dxil::{CompileFailure, HlslCompiler, WgslSource},
    error::{Error, Result},
    hash::ContentHash,
    lock::{Mutex, Rank},
    module::Module,
    preprocess::{Expanded, Mistake},
    source::Language,
    store::FileFormat,
};

/// What errors call code that a compiler has just made.
const OUTPUT: &str = "the compiler's output";

/// What one text compiles to. Holding it keeps that text from being released.
pub(super) type Compilation = Arc<OnceLock<Result<Vec<Module>, Failure>>>;

pub(super) struct ModuleCache {
    compilations: Mutex<HashMap<ContentHash, Compilation>>,
    modules: Mutex<HashSet<Module>>,
    disk: Disk,
    stats: Mutex<ShaderStats>,
    pub(super) options: ShaderCacheOptions,
    /// Set in a cache for DXIL.
    pub(super) hlsl: Option<Arc<dyn HlslCompiler>>,
}

impl ModuleCache {
    pub(super) fn new(options: ShaderCacheOptions, hlsl: Option<Arc<dyn HlslCompiler>>) -> Self {
        Self {
            compilations: Mutex::new(Rank::ShaderModules, HashMap::new()),
            modules: Mutex::new(Rank::ShaderModules, HashSet::new()),
            disk: Disk::new(options.clone()),
            stats: Mutex::new(Rank::ShaderStats, ShaderStats::default()),
            options,
            hlsl,
        }
    }

    /// The entry points of `source`.
    pub(super) fn compile(&self, source: &Expanded) -> Result<(Vec<Module>, Compilation)> {
        let file = source.file();
        let found = match (&self.hlsl, source.language) {
            (Some(compiler), Language::Hlsl(_)) => {
                let key = compile::dxil_key(source);
                self.find(DXIL, key, None, || {
                    self.run_compiler(DXIL, key, file, || {
                        let containers = compile::compile_hlsl(compiler.as_ref(), source)?;
                        containers.iter().map(|bytes| parse_dxil(bytes)).collect()
                    })
                })
            }
            (hlsl, language) => {
                let key = compile::key(source);
                let wgsl = (hlsl.is_some() && language == Language::Wgsl).then_some(source);
                self.find(SPIRV, key, wgsl, || {
                    self.run_compiler(SPIRV, key, file, || spirv(source))
                })
            }
        };
        found.map_err(|failure| match failure {
            Failure::Rejected(mistake) => source.error(&mistake),
            Failure::Unavailable(reason) => Error::NoCompiler { file: file.to_owned(), reason },
        })
    }

    /// The DXIL that `translate` makes, which `key` identifies.
    pub(super) fn translation(
        &self,
        file: &str,
        key: ContentHash,
        translate: impl FnOnce() -> Result<Vec<u8>, CompileFailure>,
    ) -> Result<Module> {
        let compile = || match translate() {
            Ok(container) => Ok(vec![parse_dxil(&container)?]),
            Err(CompileFailure::Rejected(log)) => Err(Failure::Rejected(Mistake::unplaced(log))),
            Err(CompileFailure::Unavailable(reason)) => Err(Failure::Unavailable(reason)),
        };
        let found = self.find(DXIL, key, None, || self.run_compiler(DXIL, key, file, compile));
        let file = file.to_owned();
        match found {
            // Neither a compile nor a file gives an empty list.
            Ok((mut modules, _)) => Ok(modules.swap_remove(0)),
            Err(Failure::Rejected(it)) => Err(Error::Translation { file, problem: it.message }),
            Err(Failure::Unavailable(reason)) => Err(Error::NoCompiler { file, reason }),
        }
    }

    /// The SPIR-V that is in memory or on disk under `key`.
    pub(super) fn load(&self, key: ContentHash) -> Option<(Vec<Module>, Compilation)> {
        self.find(SPIRV, key, None, || Err(Failure::Unavailable("it was never stored".into()))).ok()
    }

    /// New modules keep `wgsl`. Texts that give the same SPIR-V mean the same, so any will do.
    fn find(
        &self,
        format: FileFormat,
        key: ContentHash,
        wgsl: Option<&Expanded>,
        make: impl FnOnce() -> Result<Vec<Module>, Failure>,
    ) -> Result<(Vec<Module>, Compilation), Failure> {
        let compilation = self.compilations.lock().entry(key).or_default().clone();
        let mut is_hit = true;
        let result = compilation.get_or_init(|| {
            is_hit = false;
            let stored = self.disk.load(format, key).inspect(|_| self.stats.lock().disk_hits += 1);
            let mut modules = stored.map_or_else(make, Ok)?;
            if let Some(Expanded { text, fixed_overrides, .. }) = wgsl {
                let source = WgslSource { text: text.clone(), overrides: fixed_overrides.clone() };
                let source = Arc::new(source);
                modules.iter_mut().for_each(|module| module.set_wgsl(&source));
            }
            Ok(self.share(modules))
        });
        match result {
            Ok(modules) if is_hit => self.stats.lock().modules.reused += modules.len() as u64,
            // The compiler may be there next time.
            Err(Failure::Unavailable(_)) => _ = self.compilations.lock().remove(&key),
            _ => {}
        }
        Ok((result.clone()?, compilation))
    }

    fn run_compiler(
        &self,
        format: FileFormat,
        key: ContentHash,
        file: &str,
        compile: impl FnOnce() -> Result<Vec<Module>, Failure>,
    ) -> Result<Vec<Module>, Failure> {
        let _span = tracing::debug_span!("compile shader", file).entered();
        let compiled = compile();
        self.stats.lock().compiler_runs +=
            u64::from(!matches!(compiled, Err(Failure::Unavailable(_))));
        let modules = compiled?;
        // A failure only costs the next run a compile.
        if let Err(error) = self.disk.save(format, key, &modules) {
            tracing::warn!("a compiled shader was not saved: {error}");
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

fn spirv(source: &Expanded) -> Result<Vec<Module>, Failure> {
    let mut modules = Vec::new();
    for words in compile::compile(source)? {
        modules.extend(Module::parse(OUTPUT, &words).map_err(rejected)?);
    }
    Ok(modules)
}

fn parse_dxil(container: &[u8]) -> Result<Module, Failure> {
    let module = Module::parse_dxil(OUTPUT, container).map_err(rejected)?;
    // It must not reach the disk, where it would outlast the installation that is at fault.
    if module.dxil().is_some_and(|dxil| !dxil.is_signed) {
        return Err(Failure::Unavailable("DXC did not sign it: put dxil.dll beside DXC".into()));
    }
    Ok(module)
}

fn rejected(error: Error) -> Failure {
    Failure::Rejected(Mistake::unplaced(error.to_string()))
}
