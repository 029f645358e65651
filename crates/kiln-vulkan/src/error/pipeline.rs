//! Any failure, and those of pipelines: each can hold the other.

use std::sync::Arc;

use ash::vk;

use super::binding::BindingError;
use super::command::CommandError;
use super::layout::LayoutError;
use super::resource::ResourceError;
use crate::cache::backend::BackendError;
use crate::cache::{self, Mistake, PipelineKey};
use crate::capability::Capability;
use crate::desc::DescError;
use crate::shader::store::StoreError;

/// The result of any fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Any failure in this crate.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The machine has no Vulkan loader.
    #[error("cannot load Vulkan ({reason}); install a graphics driver with Vulkan 1.3")]
    NoLoader {
        /// What the operating system said.
        reason: String,
    },
    /// No device fits the options.
    #[error("no usable Vulkan 1.3 device: {}", list(.rejected, "the machine has no Vulkan driver"))]
    NoDevice {
        /// Each device found, with the reason it was passed over.
        rejected: Vec<String>,
    },
    /// Validation was asked for and is not installed.
    #[error("the Vulkan validation layer is not installed; install it or turn validation off")]
    NoValidationLayer,
    /// The device lacks capabilities, or they were disabled.
    #[error("`{device}` lacks, or has disabled: {}", list(.missing, ""))]
    MissingCapabilities {
        /// The device's name.
        device: String,
        /// Everything that was needed and is missing.
        missing: Vec<Capability>,
    },
    /// Host or device memory ran out. The call had no effect and may be tried again.
    #[error("out of memory in {call}")]
    OutOfMemory {
        /// The call that failed.
        call: &'static str,
    },
    /// The device is gone, and with it everything made from it. A submission that the driver
    /// refuses for any reason ends in this too.
    #[error("the device was lost; call `Gpu::recover` and make its resources again")]
    DeviceLost,
    /// The driver refused a call for another reason.
    #[error("{call} failed with {code:?}")]
    Vulkan {
        /// The call that failed.
        call: &'static str,
        /// The driver's answer.
        code: vk::Result,
    },
    /// An object from one device was used with another.
    #[error("`{object}` belongs to another device, or to one that was lost; make it again")]
    WrongDevice {
        /// The object's name.
        object: String,
    },
    /// A program's bindings do not fit this device or Kiln's groups.
    #[error(transparent)]
    Layout(#[from] LayoutError),
    /// A shader could not be read, compiled or linked.
    #[error(transparent)]
    Shader(#[from] crate::shader::Error),
    /// A pipeline could not be made or drawn with.
    #[error(transparent)]
    Pipeline(#[from] PipelineError),
    /// A buffer, texture or sampler could not be made, written or read.
    #[error(transparent)]
    Resource(#[from] ResourceError),
    /// What is bound does not fit the program.
    #[error(transparent)]
    Binding(#[from] BindingError),
    /// A command was refused.
    #[error(transparent)]
    Command(#[from] CommandError),
    /// A window cannot be drawn to.
    #[cfg(feature = "window")]
    #[error(transparent)]
    Present(#[from] super::present::PresentError),
}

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
    #[error("{}", cache::Error::NoSuchBinding { program: program.clone(), name: name.clone(), available: available.clone() })]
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
    /// Something is legal but probably not meant, and such mistakes are
    /// [denied](crate::PipelineCacheOptions::deny_mistakes).
    #[error(transparent)]
    Mistake(Mistake),
    /// Any other failure that the cache finds.
    #[error(transparent)]
    Cache(Box<cache::Error>),
    /// A cache with an engine's own set layouts was asked for a successor.
    #[error(
        "this cache's set layouts belong to its own device; call `with_set_layouts` for the new one, and warm that with `manifest`"
    )]
    LayoutsOfOldDevice,
}

impl From<cache::Error> for Error {
    #[cold]
    fn from(error: cache::Error) -> Self {
        use cache::Error as Cache;
        Self::Pipeline(match error {
            Cache::Shader(error) => return Self::Shader(error),
            Cache::WrongCache { object } => return Self::WrongDevice { object },
            Cache::Desc { object, problem } => PipelineError::Desc { object, problem },
            Cache::Mistake(mistake) => PipelineError::Mistake(mistake),
            Cache::NoSuchBinding { program, name, available } => {
                PipelineError::NoSuchBinding { program, name, available }
            }
            Cache::Panicked => PipelineError::Panicked,
            Cache::NoPipeline => PipelineError::NoPipeline,
            Cache::NoComputePipeline => PipelineError::NoComputePipeline,
            Cache::NoTarget => PipelineError::NoTarget,
            Cache::File(error) => PipelineError::File(error),
            Cache::Manifest { reason } => PipelineError::Manifest { reason },
            other => PipelineError::Cache(Box::new(other)),
        })
    }
}

impl From<Mistake> for Error {
    fn from(mistake: Mistake) -> Self {
        PipelineError::Mistake(mistake).into()
    }
}

impl BackendError for Error {
    fn while_building(self, key: &PipelineKey) -> Self {
        PipelineError::Failed { key: Box::new(key.clone()), cause: Box::new(self) }.into()
    }

    fn is_device_lost(&self) -> bool {
        Self::is_device_lost(self)
    }
}

impl From<StoreError> for PipelineError {
    fn from(error: StoreError) -> Self {
        Self::File(Arc::new(error))
    }
}

impl Error {
    /// Whether the device is gone, so that only [`Gpu::recover`](crate::Gpu::recover) can help.
    pub fn is_device_lost(&self) -> bool {
        matches!(self, Self::DeviceLost)
    }

    pub(crate) fn from_vk(call: &'static str, code: vk::Result) -> Self {
        match code {
            vk::Result::ERROR_DEVICE_LOST => Self::DeviceLost,
            vk::Result::ERROR_OUT_OF_HOST_MEMORY | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY => {
                Self::OutOfMemory { call }
            }
            code => Self::Vulkan { call, code },
        }
    }
}

fn list(items: &[impl ToString], when_empty: &str) -> String {
    if items.is_empty() {
        return when_empty.to_owned();
    }
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

/// Turns a driver's refusal into an [`Error`] that names the call.
pub(crate) trait VkResultExt<T> {
    fn or_fail(self, call: &'static str) -> Result<T>;
}

impl<T> VkResultExt<T> for ash::prelude::VkResult<T> {
    fn or_fail(self, call: &'static str) -> Result<T> {
        self.map_err(|code| Error::from_vk(call, code))
    }
}
