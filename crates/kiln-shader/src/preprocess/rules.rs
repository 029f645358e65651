//! Which version of the preprocessor to be.

/// Stored SPIR-V is found by the hash of the expanded text. So wherever the preprocessor has
/// changed, it can still give the text that an earlier version gave, mistakes included.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rules {
    /// Only for finding what version 0.1.0 stored. The text is never compiled.
    FirstRelease,
    Current,
}
