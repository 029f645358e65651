//! Making a value at its first use, where that can fail.

use std::sync::OnceLock;

/// Threads that race may each make one, and all get the first.
pub(crate) fn get_or_make<T, E>(
    cell: &OnceLock<T>,
    make: impl FnOnce() -> Result<T, E>,
) -> Result<&T, E> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
