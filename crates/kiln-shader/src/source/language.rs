//! Telling a file's language from its name.

use kiln_desc::ShaderStage;

/// What a shader is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// WGSL, with any number of entry points.
    Wgsl,
    /// GLSL, which has one stage to a file.
    Glsl(ShaderStage),
    /// Ready-made SPIR-V, with any number of entry points.
    Spirv,
    /// Slang, whose entry points are marked with `[shader("...")]`.
    Slang,
    /// HLSL. With a stage, its entry point is `main`. Without, they are marked as in Slang.
    Hlsl(Option<ShaderStage>),
    /// Ready-made DXIL for one entry point, which only Direct3D 12 runs.
    Dxil,
}

const STAGE_EXTENSIONS: [(ShaderStage, &str); 8] = [
    (ShaderStage::Vertex, "vert"),
    (ShaderStage::TessControl, "tesc"),
    (ShaderStage::TessEvaluation, "tese"),
    (ShaderStage::Geometry, "geom"),
    (ShaderStage::Fragment, "frag"),
    (ShaderStage::Compute, "comp"),
    (ShaderStage::Task, "task"),
    (ShaderStage::Mesh, "mesh"),
];

impl Language {
    /// The language that a file's extension names, in either case: `.wgsl`, `.spv`, `.dxil`,
    /// `.slang`, `.hlsl`, or a stage such as `.frag`, alone or before `.glsl` or `.hlsl`.
    pub fn of_file(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let stage = |name: &str| {
            let extension = name.rsplit_once('.')?.1;
            STAGE_EXTENSIONS.iter().find(|known| known.1 == extension).map(|known| known.0)
        };
        match name.rsplit_once('.')? {
            (_, "wgsl") => Some(Self::Wgsl),
            (_, "spv") => Some(Self::Spirv),
            (_, "dxil") => Some(Self::Dxil),
            (_, "slang") => Some(Self::Slang),
            (stem, "hlsl") => Some(Self::Hlsl(stage(stem))),
            (stem, "glsl") => stage(stem).map(Self::Glsl),
            _ => stage(&name).map(Self::Glsl),
        }
    }

    /// Whether slangc compiles it.
    pub(crate) fn is_slang_or_hlsl(self) -> bool {
        matches!(self, Self::Slang | Self::Hlsl(_))
    }

    /// The usual extension of such a file, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wgsl => "wgsl",
            Self::Spirv => "spv",
            Self::Dxil => "dxil",
            Self::Slang => "slang",
            Self::Hlsl(_) => "hlsl",
            Self::Glsl(stage) => STAGE_EXTENSIONS
                .iter()
                .find(|known| known.0 == stage)
                .map_or("glsl", |known| known.1),
        }
    }
}
