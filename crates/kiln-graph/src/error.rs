//! Mistakes in a graph, and failures while running one.

use kiln_vulkan::desc::Samples;

/// The result of any fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Any failure in this crate.
///
/// A `resource` is a name in backticks, followed by the mips and layers meant if not all are. A
/// `usage` is the [`PassBuilder`](crate::PassBuilder) method that declared the use.
#[derive(Debug, thiserror::Error)]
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
    /// A pass's closure asked for something that the pass did not declare.
    #[error("pass `{pass}` uses {resource} without declaring it; declare it where the pass is added")]
    #[non_exhaustive]
    Undeclared {
        /// The pass.
        pass: String,
        /// What it asked for.
        resource: String,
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
    /// [`Targets::pass`](crate::Targets::pass) was called with no target to draw to.
    #[error("there is no render target; call `Targets::request` first")]
    NoTarget,
    /// The layer below failed while a pass was being recorded.
    #[error("pass `{pass}`: {cause}")]
    #[non_exhaustive]
    InPass {
        /// The pass.
        pass: String,
        /// The failure.
        cause: kiln_vulkan::Error,
    },
    /// The layer below failed outside any pass.
    #[error(transparent)]
    Vulkan(#[from] kiln_vulkan::Error),
    /// A pass's closure failed for a reason of its own.
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// Wraps an error of the caller's, to return it from a pass's closure.
    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Other(error.into())
    }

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

    pub(crate) fn in_pass(self, pass: &str) -> Self {
        match self {
            Self::Vulkan(cause) => Self::InPass { pass: pass.to_owned(), cause },
            other => other,
        }
    }
}
