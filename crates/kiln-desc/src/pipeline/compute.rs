//! Compute pipeline descriptions.

use super::constants;
use crate::error::DescError;
use crate::key::keys::ComputeKey;
use crate::shader::constant::{Constant, ConstantRef};
use crate::shader::signature::ProgramSignature;
use crate::shader::stage::ShaderStages;

/// A compute pipeline. `P` is whatever the backend uses as a handle to a program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ComputePipelineDesc<P> {
    /// The shader.
    pub program: P,
    /// A name for messages and debuggers. It is no part of the key.
    pub name: String,
    /// Specialization constants, in the order they were set.
    pub constants: Vec<(ConstantRef, Constant)>,
}

impl<P: Clone> ComputePipelineDesc<P> {
    /// Runs `program` with its default constants.
    pub fn new(program: &P) -> Self {
        Self { program: program.clone(), name: String::new(), constants: Vec::new() }
    }

    /// Names it for messages and debuggers.
    #[must_use]
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets a specialization constant, by name or id. One that the program lacks is ignored.
    #[must_use]
    pub fn constant(mut self, which: impl Into<ConstantRef>, value: impl Into<Constant>) -> Self {
        self.constants.push((which.into(), value.into()));
        self
    }

    /// The same description for another program, or another type of handle.
    pub fn with_program<Q>(&self, program: Q) -> ComputePipelineDesc<Q> {
        ComputePipelineDesc { program, name: self.name.clone(), constants: self.constants.clone() }
    }

    /// Checks it against the program, and returns what identifies the compiled pipeline.
    pub fn key(&self, signature: &ProgramSignature) -> Result<ComputeKey<P>, DescError> {
        if signature.stages != ShaderStages::COMPUTE {
            return Err(DescError::NotCompute);
        }
        let constants = constants::normalize(&self.constants, signature)?;
        Ok(ComputeKey { program: self.program.clone(), constants })
    }
}

impl<P: Clone> From<&ComputeKey<P>> for ComputePipelineDesc<P> {
    /// A description that has this key.
    fn from(key: &ComputeKey<P>) -> Self {
        Self { constants: constants::by_reference(&key.constants), ..Self::new(&key.program) }
    }
}
