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
}

const STAGE_EXTENSIONS: [(ShaderStage, &str); 6] = [
    (ShaderStage::Vertex, "vert"),
    (ShaderStage::TessControl, "tesc"),
    (ShaderStage::TessEvaluation, "tese"),
    (ShaderStage::Geometry, "geom"),
    (ShaderStage::Fragment, "frag"),
    (ShaderStage::Compute, "comp"),
];

impl Language {
    /// The language that a file's extension names, in either case: `.wgsl`, `.spv`, or a GLSL
    /// stage such as `.frag` or `.frag.glsl`.
    pub fn of_file(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let glsl_name = name.strip_suffix(".glsl").unwrap_or(&name);
        match name.rsplit_once('.')?.1 {
            "wgsl" => Some(Self::Wgsl),
            "spv" => Some(Self::Spirv),
            _ => {
                let extension = glsl_name.rsplit_once('.')?.1;
                let (stage, _) = STAGE_EXTENSIONS.iter().find(|known| known.1 == extension)?;
                Some(Self::Glsl(*stage))
            }
        }
    }

    /// The usual extension of such a file, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wgsl => "wgsl",
            Self::Spirv => "spv",
            Self::Glsl(stage) => STAGE_EXTENSIONS
                .iter()
                .find(|known| known.0 == stage)
                .map_or("glsl", |known| known.1),
        }
    }
}
