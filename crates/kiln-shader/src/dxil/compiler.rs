//! What a shader cache needs of a compiler that makes DXIL, and what it keeps for one.

use std::collections::BTreeMap;

use kiln_desc::ShaderStage;

/// Compiles HLSL for [`ShaderCache::for_dxil`](crate::ShaderCache::for_dxil).
pub trait HlslCompiler: Send + Sync {
    /// A DXIL container for each entry point.
    fn compile(&self, source: &HlslSource<'_>) -> Result<Vec<Vec<u8>>, CompileFailure>;
}

/// An HLSL file, with all that it may include.
#[derive(Debug)]
#[non_exhaustive]
pub struct HlslSource<'a> {
    /// The stage of its function `main`. With `None`, its entry points are marked.
    pub stage: Option<ShaderStage>,
    /// Each file's relative path and text, the root first. Nothing else may be read.
    pub files: Vec<(&'a str, &'a str)>,
    /// The folders that includes are sought in.
    pub search_folders: Vec<String>,
    /// Each as `NAME=VALUE`.
    pub defines: &'a [String],
}

impl HlslSource<'_> {
    /// A path that a compiler has put together, as it is among the [`files`](Self::files).
    pub fn normalize(path: &str) -> String {
        let mut parts = Vec::new();
        for part in path.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")) {
            if part != ".." || parts.pop().is_none() {
                parts.push(part);
            }
        }
        parts.join("/")
    }
}

/// The WGSL that a module was compiled from, with its imports and defines applied.
#[derive(Debug)]
#[non_exhaustive]
pub struct WgslSource {
    /// The whole text.
    pub text: String,
    /// The overrides that a define or a pipeline has given a value, by name.
    pub overrides: BTreeMap<String, f64>,
}

/// Why there is no DXIL.
#[derive(Clone, Debug)]
pub enum CompileFailure {
    /// The shader is wrong, and always will be. This is the compiler's log.
    Rejected(String),
    /// There is no compiler to ask, for this reason.
    Unavailable(String),
}
