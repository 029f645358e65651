//! Why a pipeline could not be made or drawn with.

use std::sync::Arc;

use super::PipelineKey;
use crate::Error;
use crate::desc::DescError;
use crate::shader::store::StoreError;

/// A failure in a program, a pipeline or their files.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PipelineError {
    /// A description does not fit its program or its target.
    #[error("`{object}`: {problem}")]
    Desc {
        /// The pipeline's name, or the target.
        object: String,
        /// The field, and the fix.
        problem: DescError,
    },
    /// The device lacks a feature.
    #[error("`{object}`: {field} needs {feature}, which this device lacks or has disabled")]
    Unsupported {
        /// The pipeline, program or target.
        object: String,
        /// The part of it to change.
        field: String,
        /// Vulkan's name for what is missing.
        feature: String,
    },
    /// A number is beyond what the device allows.
    #[error("`{object}`: {field} is {value}, and this device allows at most {limit}")]
    Limit {
        /// The pipeline, program or target.
        object: String,
        /// The part of it to change.
        field: String,
        /// What it asks for.
        value: u64,
        /// The most it may ask for.
        limit: u64,
    },
    /// A program has no binding of this name.
    #[error("`{program}` uses no binding called `{name}`; it uses {available:?}")]
    NoSuchBinding {
        /// The program's name.
        program: String,
        /// The name that was asked for.
        name: String,
        /// The names that it has.
        available: Vec<String>,
    },
    /// The driver refused to build a pipeline.
    #[error("cannot build {key}: {cause}; `PipelineCache::retry_failed` allows another try")]
    Failed {
        /// What was being built.
        key: Box<PipelineKey>,
        /// The driver's refusal.
        cause: Box<Error>,
    },
    /// Code that a compile ran, such as a log subscriber, panicked.
    #[error("a pipeline compile panicked")]
    Panicked,
    /// A draw came before any pipeline was bound.
    #[error("no graphics pipeline is bound; bind one before drawing")]
    NoPipeline,
    /// A dispatch came before any compute pipeline was bound.
    #[error("no compute pipeline is bound; bind one before dispatching")]
    NoComputePipeline,
    /// A draw came before any target was set.
    #[error("there is no render target; begin a pass before drawing")]
    NoTarget,
    /// A file could not be read or written, or failed its checksum.
    #[error(transparent)]
    File(Arc<StoreError>),
    /// A manifest is unusable.
    #[error("unusable manifest: {reason}; record it again")]
    Manifest {
        /// What is wrong with it.
        reason: String,
    },
}

impl PipelineError {
    pub(super) fn desc(object: &str) -> impl FnOnce(DescError) -> Self {
        move |problem| Self::Desc { object: object.to_owned(), problem }
    }
}

impl From<StoreError> for PipelineError {
    fn from(error: StoreError) -> Self {
        Self::File(Arc::new(error))
    }
}
