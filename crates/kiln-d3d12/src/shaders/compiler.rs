//! DXIL for whole programs, with or without a device.

use super::dxc::Dxc;
use super::job::Job;
use crate::desc::{Constant, ConstantRef, ShaderStage};
use crate::error::Result;
use crate::registers::resources;
#[cfg(not(feature = "wgsl"))]
use crate::shader::dxil::CompileFailure;
use crate::shader::{Module, ProgramSource, ShaderCache, ShaderProgram};
use crate::{cache, desc, fit};

/// Makes DXIL, and keeps it in a shader cache. A [`PipelineCache`](crate::PipelineCache) has its
/// own; this is for tools, since it needs no device.
///
/// DXC is loaded when it is first needed: the file that `KILN_DXC` names, or else `dxcompiler.dll`
/// from wherever Windows looks for libraries.
#[derive(Clone, Debug)]
pub struct Compiler {
    shaders: ShaderCache,
}

impl Compiler {
    /// A compiler that uses the folders of `shaders`.
    pub fn new(shaders: &ShaderCache) -> Self {
        Self { shaders: shaders.for_dxil(Dxc) }
    }

    /// The cache to load programs from. It compiles their HLSL with DXC.
    pub fn shaders(&self) -> &ShaderCache {
        &self.shaders
    }

    /// Compiles all that a pipeline with `program` and these constants needs, under any root
    /// signature. Returns the DXIL of each stage as the reflected one has it.
    pub fn compile(
        &self,
        program: &ShaderProgram,
        constants: &[(ConstantRef, Constant)],
    ) -> Result<Vec<Module>> {
        let program = self.shaders.specialize(program, constants)?;
        // A compute key normalises constants and looks at nothing else, once it has that stage.
        let mut signature = program.signature();
        signature.stages = desc::ShaderStages::COMPUTE;
        let mut desc = desc::ComputePipelineDesc::new(&());
        desc.constants = constants.to_vec();
        let (name, modules) = (program.name(), program.modules());
        let misfit = |problem| cache::Error::Desc { object: name.to_owned(), problem };
        let constants = desc.key(&signature).map_err(misfit)?.constants;

        check(name, modules)?;
        self.translate(name, modules, &constants, false)?;
        self.translate(name, modules, &constants, true)
    }

    /// Compiles every entry point of a source at its default constants, and returns their DXIL.
    ///
    /// A vertex shader's DXIL depends on the stage after it. So it is compiled for each fragment
    /// shader of the source that fits, for one that reads all its outputs, and for none.
    pub fn compile_each(&self, source: &ProgramSource) -> Result<Vec<Module>> {
        let (name, modules) = (source.name(), self.shaders.modules(source)?);
        let link = |pair: [&Module; 2]| ShaderProgram::link(name, pair.map(Module::clone).into());
        let compile = |module: &Module| {
            let mut linked = None;
            for program in modules.iter().filter_map(|other| link([module, other]).ok()) {
                let compiled = self.compile(&program, &[])?;
                linked = linked.or(compiled.into_iter().find(|it| it.stage() == module.stage()));
            }
            let alone = std::slice::from_ref(module);
            check(name, alone)?;
            let mut last = module.clone();
            for has_draw_constants in [false, true] {
                let mut job = Job::new(alone, 0, &[], has_draw_constants);
                last = self.run(name, &job)?;
                if module.stage() == ShaderStage::Vertex {
                    job.consumed =
                        module.reflection().outputs.iter().map(|it| it.location).collect();
                    last = self.run(name, &job)?;
                }
            }
            Ok(linked.unwrap_or(last))
        };
        modules.iter().map(compile).collect()
    }

    /// The `modules` of the program `name` have passed the checks, and `constants` are a key's.
    pub(crate) fn translate(
        &self,
        name: &str,
        modules: &[Module],
        constants: &[(u32, Constant)],
        has_draw_constants: bool,
    ) -> Result<Vec<Module>> {
        let job = |index| Job::new(modules, index, constants, has_draw_constants);
        (0..modules.len()).map(|index| self.run(name, &job(index))).collect()
    }

    fn run(&self, program: &str, job: &Job) -> Result<Module> {
        if job.module.dxil().is_some() {
            return Ok(job.module.clone());
        }
        let name = format!("`{}` of {program}", job.module.entry_point());
        Ok(self.shaders.translation(&name, job.key(), || run(job))?)
    }
}

fn check(name: &str, modules: &[Module]) -> Result<()> {
    fit::program::check_stages(name, modules)?;
    resources(name, modules).map(drop)
}

#[cfg(feature = "wgsl")]
use super::translate::run;

#[cfg(not(feature = "wgsl"))]
fn run(_: &Job) -> Result<Vec<u8>, CompileFailure> {
    Err(CompileFailure::Unavailable(
        "its DXIL was not compiled ahead of time (see `kiln compile --backend d3d12`), and the \
         `wgsl` feature is off"
            .to_owned(),
    ))
}
