//! `kiln reflect`.

mod report;
mod text;

use std::io::Write;
use std::path::PathBuf;

use anyhow::ensure;
use kiln_vulkan::shader::{Language, ShaderCache};

use self::report::Report;
use crate::backend::{BackendArg, d3d12};
use crate::shader_args::ShaderArgs;

#[derive(clap::Args)]
pub(crate) struct Reflect {
    /// A shader, as source, SPIR-V or DXIL
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    backend: BackendArg,
    #[command(flatten)]
    shader: ShaderArgs,
}

impl Reflect {
    pub(crate) fn run(&self, out: &mut impl Write) -> anyhow::Result<()> {
        ensure!(!self.file.is_dir(), "{} is a folder; name one shader", self.file.display());
        let (library, name) = self.shader.locate(&self.file)?;
        let mut cache = ShaderCache::default();
        if self.backend.is_d3d12() && matches!(Language::of_file(&name), Some(Language::Hlsl(_))) {
            cache = d3d12::shaders(&cache)?;
        }
        let modules = cache.modules(&self.shader.load(&library, &name))?;
        let report = Report::new(&modules, self.backend.is_d3d12())?;
        if self.json {
            writeln!(out, "{}", serde_json::to_string_pretty(&report)?)?;
        } else {
            text::write(&report, out)?;
        }
        Ok(())
    }
}
