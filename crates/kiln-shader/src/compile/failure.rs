//! Why a compiler gave no SPIR-V.

use crate::preprocess::Mistake;

#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// The text is wrong, and always will be.
    Rejected(Mistake),
    /// There is no compiler to ask, for this reason.
    Unavailable(String),
}
