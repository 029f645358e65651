//! Either kind of description, so that one path registers, reloads and warms both.

use crate::desc::{ComputePipelineDesc, Constant, ConstantRef, GraphicsPipelineDesc};
use crate::key::{PipelineKey, ProgramCode};

#[derive(PartialEq, Eq, Hash)]
pub(crate) enum PipelineDesc<P> {
    Graphics(GraphicsPipelineDesc<P>),
    Compute(ComputePipelineDesc<P>),
}

impl<P> PipelineDesc<P> {
    pub(crate) fn program(&self) -> &P {
        match self {
            Self::Graphics(desc) => &desc.program,
            Self::Compute(desc) => &desc.program,
        }
    }

    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Graphics(desc) => &desc.name,
            Self::Compute(desc) => &desc.name,
        }
    }

    pub(crate) fn constants(&self) -> &[(ConstantRef, Constant)] {
        match self {
            Self::Graphics(desc) => &desc.constants,
            Self::Compute(desc) => &desc.constants,
        }
    }
}

impl From<&PipelineKey> for PipelineDesc<ProgramCode> {
    fn from(key: &PipelineKey) -> Self {
        match key {
            PipelineKey::Graphics(key) => Self::Graphics(key.into()),
            PipelineKey::Compute(key) => Self::Compute(key.into()),
        }
    }
}
