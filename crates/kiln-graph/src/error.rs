//! Mistakes in a graph, and failures while running one.

use std::any::Any;
use std::fmt::{self, Debug, Display};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use kiln_vulkan::desc::Samples;

/// The result of any fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What a pass's closure returns, and so does every command that it records.
pub type PassResult<T = ()> = kiln_vulkan::Result<T>;

/// Any failure in this crate.
///
/// A `resource` is a name in backticks, followed by the mips and layers meant if not all are. A
/// `usage` is the [`PassBuilder`](crate::PassBuilder) method that declared the use.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A pass reads a transient that no earlier pass wrote.
    #[error(
        "pass `{pass}` reads {resource} through `{usage}`, but no earlier pass wrote it; \
         write or clear it first"
    )]
    #[non_exhaustive]
    Unwritten {
        /// The pass.
        pass: String,
        /// The first mip and layer found empty.
        resource: String,
        /// How the pass reads it.
        usage: &'static str,
    },
    /// A pass used one of the graph's resources without declaring it.
    #[error(
        "pass `{pass}` uses {resource} without declaring it; declare it where the pass is added"
    )]
    #[non_exhaustive]
    Undeclared {
        /// The pass.
        pass: String,
        /// What it used.
        resource: String,
    },
    /// A pass could write a resource that it declared only for reading.
    #[error("pass `{pass}` writes {resource}, but declares only `{usage}`; declare the write")]
    #[non_exhaustive]
    UndeclaredWrite {
        /// The pass.
        pass: String,
        /// What it wrote.
        resource: String,
        /// How it was declared.
        usage: &'static str,
    },
    /// A pass drew after a dispatch, copy or barrier in its rendering scope, and an attachment had
    /// not been stored.
    #[error(
        "pass `{pass}` was interrupted by {}, which lost {resource}; declare all that it uses, or \
         call `may_suspend`",
        .barrier_on.as_ref().map_or("a dispatch or copy".into(), |it| format!("a barrier on {it}"))
    )]
    #[non_exhaustive]
    Suspended {
        /// The pass.
        pass: String,
        /// The attachment.
        resource: String,
        /// The resource that needed the barrier, if that is what interrupted the pass.
        barrier_on: Option<String>,
    },
    /// A pass samples what it is drawing to.
    #[error(
        "pass `{pass}` samples {resource} while drawing to it; sample a copy or another mip or \
         layer, or attach depth with `depth_read_only`"
    )]
    #[non_exhaustive]
    SampledAttachment {
        /// The pass.
        pass: String,
        /// The attachment.
        resource: String,
    },
    /// A pass uses a texture in two ways that exclude each other.
    #[error(
        "pass `{pass}` declares {resource} with both `{}` and `{}`; split the pass, or use \
         different mips or layers", .usages[0], .usages[1]
    )]
    #[non_exhaustive]
    Conflict {
        /// The pass.
        pass: String,
        /// The texture.
        resource: String,
        /// The two uses.
        usages: [&'static str; 2],
    },
    /// Two attachments of a pass differ in size.
    #[error(
        "pass `{pass}` draws to {} at {}x{} and to {} at {}x{}; give them the same size",
        .resources[0], .sizes[0][0], .sizes[0][1], .resources[1], .sizes[1][0], .sizes[1][1]
    )]
    #[non_exhaustive]
    SizeMismatch {
        /// The pass.
        pass: String,
        /// The two attachments.
        resources: [String; 2],
        /// The width and height of each.
        sizes: [[u32; 2]; 2],
    },
    /// Two attachments of a pass differ in sample count.
    #[error(
        "pass `{pass}` draws to {} with {} samples and to {} with {}; give them the same count",
        .resources[0], .samples[0].count(), .resources[1], .samples[1].count()
    )]
    #[non_exhaustive]
    SamplesMismatch {
        /// The pass.
        pass: String,
        /// The two attachments.
        resources: [String; 2],
        /// The sample count of each.
        samples: [Samples; 2],
    },
    /// A resource cannot serve as a pass declared it.
    #[error("pass `{pass}` cannot use {resource} with `{usage}`: {problem}")]
    #[non_exhaustive]
    InvalidUse {
        /// The pass.
        pass: String,
        /// The resource.
        resource: String,
        /// How it was declared.
        usage: &'static str,
        /// What is wrong, and the fix.
        problem: &'static str,
    },
    /// A pass is declared wrongly as a whole.
    #[error("pass `{pass}` {problem}")]
    #[non_exhaustive]
    InvalidPass {
        /// The pass.
        pass: String,
        /// What is wrong, and the fix.
        problem: &'static str,
    },
    /// A resource is declared wrongly.
    #[error("{resource} {problem}")]
    #[non_exhaustive]
    InvalidResource {
        /// The resource.
        resource: String,
        /// What is wrong, and the fix.
        problem: &'static str,
    },
    /// A pass was given an id that this frame did not make.
    #[error("pass `{pass}` uses an id from another frame or graph; declare resources every frame")]
    #[non_exhaustive]
    StaleId {
        /// The pass.
        pass: String,
    },
    /// The layer below failed while a pass was being recorded.
    #[error("pass `{pass}`: {cause}")]
    #[non_exhaustive]
    InPass {
        /// The pass.
        pass: String,
        /// The failure.
        cause: kiln_vulkan::Error,
    },
    /// A pass's closure returned an error of the caller's own type.
    #[error("pass `{pass}`: {cause}")]
    #[non_exhaustive]
    Caller {
        /// The pass.
        pass: String,
        /// What it returned.
        cause: CallerError,
    },
    /// The layer below failed outside any pass.
    #[error(transparent)]
    Vulkan(#[from] kiln_vulkan::Error),
}

impl Error {
    /// The failure in the layer below, if that is what this is.
    pub fn vulkan(&self) -> Option<&kiln_vulkan::Error> {
        match self {
            Self::InPass { cause, .. } | Self::Vulkan(cause) => Some(cause),
            _ => None,
        }
    }

    /// Whether the device is gone. See [`kiln_vulkan::Error::is_device_lost`].
    pub fn is_device_lost(&self) -> bool {
        self.vulkan().is_some_and(kiln_vulkan::Error::is_device_lost)
    }

    /// What a pass's closure returned, if that is what this is and it has the type `E`.
    pub fn downcast_ref<E: 'static>(&self) -> Option<&E> {
        let Self::Caller { cause, .. } = self else { return None };
        (&**cause.0 as &dyn Any).downcast_ref()
    }
}

/// An error of the caller's own type: see [`Error::downcast_ref`].
pub struct CallerError(AssertUnwindSafe<Arc<dyn AnyError>>);

/// Less than [`std::error::Error`], which `anyhow::Error` and `String` do not implement.
trait AnyError: Any + Display + Debug + Send + Sync {}

impl<E: Any + Display + Debug + Send + Sync> AnyError for E {}

impl CallerError {
    pub(crate) fn new(error: impl Any + Display + Debug + Send + Sync) -> Self {
        Self(AssertUnwindSafe(Arc::new(error)))
    }
}

impl Clone for CallerError {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl Display for CallerError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&**self.0, f)
    }
}

impl Debug for CallerError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(&**self.0, f)
    }
}
