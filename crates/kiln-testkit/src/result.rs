//! How a test ends.

use std::fmt;

/// What a test returns. Any error converts with `?`.
pub type TestResult<T = ()> = anyhow::Result<T>;

/// Ends a test without passing or failing it, for this reason.
#[derive(Debug)]
pub(crate) struct Skipped(pub String);

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
