//! `kiln reflect`.

mod report;
mod text;

use std::io::Write;
use std::path::PathBuf;

use anyhow::ensure;
use kiln_vulkan::shader::ShaderCache;

use self::report::Report;
use crate::shader_args::ShaderArgs;

#[derive(clap::Args)]
pub(crate) struct Reflect {
    /// A WGSL, GLSL or SPIR-V file
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    shader: ShaderArgs,
}

impl Reflect {
    pub(crate) fn run(&self, out: &mut impl Write) -> anyhow::Result<()> {
        ensure!(!self.file.is_dir(), "{} is a folder; name one shader", self.file.display());
        let (library, name) = self.shader.locate(&self.file)?;
        let modules = ShaderCache::default().modules(&self.shader.load(&library, &name))?;
        let report = Report::new(&modules);
        if self.json {
            writeln!(out, "{}", serde_json::to_string_pretty(&report)?)?;
        } else {
            text::write(&report, out)?;
        }
        Ok(())
    }
}
