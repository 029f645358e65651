//! `kiln compile`.

mod output;
mod variant;

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{bail, ensure};
use kiln_vulkan::shader::{Language, Module, ProgramSource, ShaderCache, ShaderCacheOptions};

use self::output::Output;
use self::variant::Job;
use crate::backend::{BackendArg, d3d12};
use crate::shader_args::{Define, ShaderArgs};
use crate::terminal::{self, counted};

#[derive(clap::Args)]
pub(crate) struct Compile {
    /// Shader files, or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write a .spv or .dxil file for each entry point into DIR
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Fill a cache folder, from which a build with no compiler can load these shaders
    #[arg(long, value_name = "DIR")]
    cache_dir: Option<PathBuf>,
    /// Compile with a flag off and on, or with each value; repeat it for every combination
    #[arg(long, value_name = "NAME[=A,B]")]
    vary: Vec<Define>,
    /// In a folder, compile Slang and HLSL too
    #[arg(long)]
    slang: bool,
    #[command(flatten)]
    backend: BackendArg,
    #[command(flatten)]
    shader: ShaderArgs,
}

type Compiled = anyhow::Result<Vec<Module>>;

impl Compile {
    pub(crate) fn run(&self, out: &mut impl Write) -> anyhow::Result<()> {
        let variants = variant::combinations(&self.vary)?;
        let mut files = Vec::new();
        for path in &self.paths {
            files.extend(self.files_at(path)?);
        }
        let jobs = files.iter().flat_map(|file| {
            let source = |variant: &[Define]| variant.iter().fold(file.clone(), Define::apply);
            variants.iter().map(move |variant| Job { source: source(variant), variant })
        });
        let jobs: Vec<_> = jobs.collect();

        // What is to be shipped must not be evicted.
        let options = ShaderCacheOptions::default().max_bytes(u64::MAX);
        let cache = ShaderCache::new(self.cache_dir.iter().fold(options, ShaderCacheOptions::dir));
        let is_d3d12 = self.backend.is_d3d12();
        let cache = if is_d3d12 { d3d12::shaders(&cache)? } else { cache };
        let compile = |source: &ProgramSource| match is_d3d12 {
            true => d3d12::compile(&cache, source),
            false => Ok(cache.modules(source)?),
        };
        let modules = self.finish(&jobs, compile_all(compile, &jobs))?;
        let stats = cache.stats();
        ensure!(stats.failed_saves == 0, "the cache folder could not be written");

        let each = match variants.len() {
            1 => String::new(),
            several => format!(" in {several} variants"),
        };
        let (files, modules) = (counted(files.len(), "file"), counted(modules, "module"));
        let (compiled, cached) = (stats.compiler_runs, stats.disk_hits);
        Ok(writeln!(out, "{files}{each}: {modules} ({compiled} compiled, {cached} cached)")?)
    }

    /// A file, or the shaders under a folder that have something to compile.
    fn files_at(&self, path: &Path) -> anyhow::Result<Vec<ProgramSource>> {
        let (library, name) = self.shader.locate(path)?;
        let is_spirv = |name: &str| Language::of_file(name) == Some(Language::Spirv);
        if !path.is_dir() {
            ensure!(!is_spirv(&name), "{} is SPIR-V already; try `kiln reflect`", path.display());
            return Ok(vec![self.shader.load(&library, &name)]);
        }
        let mut files = library.files()?;
        if self.slang {
            files.extend(library.slang_files()?);
        } else if self.backend.is_d3d12() {
            let is_hlsl =
                |name: &String| matches!(Language::of_file(name), Some(Language::Hlsl(_)));
            files.extend(library.slang_files()?.into_iter().filter(is_hlsl));
        }
        files.retain(|file| {
            Path::new(file).starts_with(&name) && !is_spirv(file) && !library.is_import_only(file)
        });
        ensure!(!files.is_empty(), "{} holds no WGSL or GLSL with an entry point", path.display());
        Ok(files.iter().map(|file| self.shader.load(&library, file)).collect())
    }

    /// Saves what compiled and reports what did not. Returns how many modules there are.
    fn finish(&self, jobs: &[Job], results: Vec<Compiled>) -> anyhow::Result<usize> {
        let mut output = self.out.as_deref().map(Output::new);
        let (mut modules, mut failures) = (0, 0);
        // A mistake in an import, or outside any condition, is met many times.
        let mut reported = HashSet::new();
        for (job, result) in jobs.iter().zip(results) {
            match result {
                Ok(compiled) => {
                    modules += compiled.len();
                    if let Some(output) = &mut output {
                        compiled.iter().try_for_each(|module| output.write(job, module))?;
                    }
                }
                Err(error) => {
                    failures += 1;
                    if reported.insert(error.to_string()) {
                        let defines: String =
                            job.variant.iter().map(|it| format!(" -D {it}")).collect();
                        let name = job.source.name();
                        terminal::report(format_args!("{error}\n    compiling {name}{defines}"));
                    }
                }
            }
        }
        if failures > 0 {
            bail!("{failures} of {} did not compile", counted(jobs.len(), "shader"));
        }
        Ok(modules)
    }
}

/// Uses every core, and gives the results in the order of the jobs.
fn compile_all(compile: impl Fn(&ProgramSource) -> Compiled + Sync, jobs: &[Job]) -> Vec<Compiled> {
    let progress = terminal::progress("Compiling", jobs.len());
    let results: Vec<_> = jobs.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for index in taken.take_while(|&index| index < jobs.len()) {
            results[index].get_or_init(|| compile(&jobs[index].source));
            progress.inc(1);
        }
    };
    thread::scope(|scope| {
        for _ in 1..thread::available_parallelism().map_or(1, usize::from).min(jobs.len()) {
            scope.spawn(work);
        }
        work();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}
