//! Choosing between Vulkan and Direct3D 12.

use kiln_vulkan::shader::{Module, ProgramSource, ShaderCache};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Backend {
    #[default]
    Vulkan,
    /// Direct3D 12
    D3d12,
}

#[derive(clap::Args)]
pub(crate) struct BackendArg {
    /// The graphics API
    #[arg(long, value_enum, default_value_t, value_name = "API")]
    backend: Backend,
}

impl BackendArg {
    pub(crate) fn is_d3d12(&self) -> bool {
        self.backend == Backend::D3d12
    }
}

#[cfg(windows)]
pub(crate) mod d3d12 {
    use kiln_d3d12::{Compiler, Device};

    use super::{Module, ProgramSource, ShaderCache};

    pub(crate) fn describe_device() -> anyhow::Result<String> {
        Ok(Device::open()?.capabilities().to_string())
    }

    /// `cache` as one that compiles HLSL with DXC.
    pub(crate) fn shaders(cache: &ShaderCache) -> anyhow::Result<ShaderCache> {
        Ok(Compiler::new(cache).shaders().clone())
    }

    pub(crate) fn compile(
        cache: &ShaderCache,
        source: &ProgramSource,
    ) -> anyhow::Result<Vec<Module>> {
        Ok(Compiler::new(cache).compile_each(source)?)
    }
}

#[cfg(not(windows))]
pub(crate) mod d3d12 {
    use anyhow::{Result, bail};

    use super::{Module, ProgramSource, ShaderCache};

    pub(crate) fn needs_windows<T>() -> Result<T> {
        bail!("this needs Direct3D 12 or DXC, and so Windows")
    }

    pub(crate) fn describe_device() -> Result<String> {
        needs_windows()
    }

    pub(crate) fn shaders(_: &ShaderCache) -> Result<ShaderCache> {
        needs_windows()
    }

    pub(crate) fn compile(_: &ShaderCache, _: &ProgramSource) -> Result<Vec<Module>> {
        needs_windows()
    }
}
