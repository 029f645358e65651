//! What can go wrong, whatever the backend.

use std::sync::Arc;

use crate::desc::DescError;
use crate::mistake::{Mistake, nearest_name};
use crate::shader;
use crate::shader::store::StoreError;

/// A failure that the cache finds itself. Each backend's error is made from it.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A shader could not be read, compiled or linked.
    #[error(transparent)]
    Shader(#[from] shader::Error),
    /// A description does not fit its program or its target.
    #[error("`{object}`: {problem}")]
    Desc {
        /// The pipeline's name, or the target.
        object: String,
        /// The field, and the fix.
        problem: DescError,
    },
    /// Something is legal but probably not meant, and such mistakes are denied.
    #[error(transparent)]
    Mistake(#[from] Mistake),
    /// A program has no binding of this name.
    #[error("`{program}` uses no binding called `{name}`; {}", suggest(name, available))]
    NoSuchBinding {
        /// The program's name.
        program: String,
        /// The name that was asked for.
        name: String,
        /// The names that it has.
        available: Vec<String>,
    },
    /// An object from one cache was used with another.
    #[error("`{object}` belongs to another pipeline cache; make it again")]
    WrongCache {
        /// The object's name.
        object: String,
    },
    /// Code that a compile ran, such as a log subscriber, panicked.
    #[error("a pipeline compile panicked")]
    Panicked,
    /// A draw came before any graphics pipeline was selected.
    #[error("no graphics pipeline is bound; bind one before drawing")]
    NoPipeline,
    /// A dispatch came before any compute pipeline was selected.
    #[error("no compute pipeline is bound; bind one before dispatching")]
    NoComputePipeline,
    /// A draw came before any target was set.
    #[error("there is no render target; set one before drawing")]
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

impl Error {
    pub(crate) fn desc(object: &str) -> impl FnOnce(DescError) -> Self {
        move |problem| Self::Desc { object: object.to_owned(), problem }
    }
}

/// What to say of a binding's `name` that is not among those `available`.
fn suggest(name: &str, available: &[String]) -> String {
    let nearest = nearest_name(name, available.iter().map(String::as_str));
    let nearest = nearest.map(|it| format!(", of which `{it}` is the nearest")).unwrap_or_default();
    format!(
        "it uses {available:?}{nearest}. For a name that is declared and unused, see `allow_unused_bindings`"
    )
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        Self::File(Arc::new(error))
    }
}
