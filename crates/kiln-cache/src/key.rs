//! What identifies a pipeline, on any device.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::desc::{ComputeKey, DeclaredConstant, GraphicsKey, Slot, YcbcrConversion};
use crate::shader::ShaderProgram;

/// A program by content: its SPIR-V and its YCbCr conversions. Its name plays no part.
#[derive(Clone)]
pub struct ProgramCode {
    pub(crate) shader: ShaderProgram,
    /// Sorted by slot.
    pub(crate) ycbcr: Arc<[(Slot, YcbcrConversion)]>,
}

impl ProgramCode {
    /// The modules and their reflection.
    pub fn shader(&self) -> &ShaderProgram {
        &self.shader
    }

    /// The combined textures that are sampled as YCbCr video, in order of slot.
    pub fn ycbcr(&self) -> &[(Slot, YcbcrConversion)] {
        &self.ycbcr
    }

    /// `text` with each `constants[ID]` as `constants[NAME]`. WGSL's ids are mostly Kiln's own choice.
    pub(crate) fn name_constants(&self, text: String) -> String {
        let named = self.shader.constants().iter().filter(|constant| !constant.name.is_empty());
        named.fold(text, |text, DeclaredConstant { name, id, .. }| {
            text.replace(&format!("constants[{id}]"), &format!("constants[{name}]"))
        })
    }
}

impl PartialEq for ProgramCode {
    fn eq(&self, other: &Self) -> bool {
        self.shader.hash() == other.shader.hash() && self.ycbcr == other.ycbcr
    }
}

impl Eq for ProgramCode {}

impl Hash for ProgramCode {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.shader.hash(), &self.ycbcr).hash(state);
    }
}

impl fmt::Display for ProgramCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{:.8}", self.shader.name(), self.shader.hash())?;
        self.ycbcr.iter().try_for_each(|(slot, conversion)| {
            write!(f, " ({slot}: {:?} {:?})", conversion.model, conversion.range)
        })
    }
}

impl fmt::Debug for ProgramCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The key of one pipeline in a cache or a manifest. It displays on one line.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PipelineKey {
    /// A graphics pipeline for one target.
    Graphics(GraphicsKey<ProgramCode>),
    /// A compute pipeline.
    Compute(ComputeKey<ProgramCode>),
}

impl PipelineKey {
    /// The pipeline's shaders.
    pub fn program(&self) -> &ProgramCode {
        match self {
            Self::Graphics(key) => &key.program,
            Self::Compute(key) => &key.program,
        }
    }

    pub(crate) fn with_program(&self, program: ProgramCode) -> Self {
        match self {
            Self::Graphics(key) => Self::Graphics(key.with_program(program)),
            Self::Compute(key) => Self::Compute(key.with_program(program)),
        }
    }
}

impl fmt::Display for PipelineKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.program().name_constants(match self {
            Self::Graphics(key) => key.to_string(),
            Self::Compute(key) => key.to_string(),
        }))
    }
}
