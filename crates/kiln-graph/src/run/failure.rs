//! Why a running pass failed, in the graph's terms.

use std::any::Any;
use std::fmt::{Debug, Display};

use kiln_vulkan::{CommandError, ImplicitUsage};

use crate::declare::NamedPass;
use crate::error::{CallerError, Error};

/// What a pass's closure comes to.
pub(crate) type Recorded = Result<(), Failure>;

pub(crate) enum Failure {
    Vulkan(kiln_vulkan::Error),
    Caller(CallerError),
}

impl From<kiln_vulkan::Error> for Failure {
    fn from(error: kiln_vulkan::Error) -> Self {
        Self::Vulkan(error)
    }
}

impl Failure {
    /// What a closure returned, which may be a command's own error.
    pub(crate) fn returned(error: impl Any + Display + Debug + Send + Sync) -> Self {
        match (&error as &dyn Any).downcast_ref::<kiln_vulkan::Error>() {
            Some(error) => Self::Vulkan(error.clone()),
            None => Self::Caller(CallerError::new(error)),
        }
    }

    #[cold]
    pub(super) fn in_pass(self, named: NamedPass<'_>) -> Error {
        let pass = named.name();
        let mistake = match self {
            Self::Caller(cause) => return Error::Caller { pass, cause },
            Self::Vulkan(kiln_vulkan::Error::Command(mistake)) => mistake,
            Self::Vulkan(cause) => return Error::InPass { pass, cause },
        };
        let quote = |name: String| format!("`{name}`");
        match mistake {
            CommandError::Undeclared { resource } => Error::Undeclared { pass, resource },
            CommandError::UsedWhileAttached { texture } => {
                Error::SampledAttachment { pass, resource: quote(texture) }
            }
            CommandError::Discarded { texture } => {
                Error::Suspended { pass, resource: quote(texture), barrier_on: None }
            }
            CommandError::BarrierInPass { resource, attachment, .. } => {
                let barrier_on = Some(quote(resource));
                Error::Suspended { pass, resource: quote(attachment), barrier_on }
            }
            CommandError::InterruptedPart => Error::InvalidPass {
                pass,
                problem: "was interrupted by a dispatch, copy or barrier, in a rendering scope that \
                          several threads record; call `may_suspend`",
            },
            CommandError::UsageLeftOut { texture, usage, .. } => {
                beyond_its_usage(named, &texture, usage)
            }
            other => Error::InPass { pass, cause: other.into() },
        }
    }
}

/// The pass used a transient in a way that no pass declared.
fn beyond_its_usage(named: NamedPass<'_>, texture: &str, missing: ImplicitUsage) -> Error {
    let (pass, resource) = (named.name(), format!("`{texture}`"));
    let Some(used) = named.uses().find(|used| named.names.resources[used.resource] == *texture)
    else {
        return Error::Undeclared { pass, resource };
    };
    if missing == ImplicitUsage::SAMPLED && used.kind.is_target() {
        Error::SampledAttachment { pass, resource }
    } else if missing == ImplicitUsage::COPY_TARGET && !used.effect.writes() {
        Error::UndeclaredWrite { pass, resource, usage: used.method() }
    } else {
        let problem = "the pass also samples or copies it, which no pass declares; do that in a \
                       pass of its own, or give its description a `usage`";
        Error::InvalidUse { pass, resource, usage: used.method(), problem }
    }
}
