//! Why a stored file could not be used.

use std::{
    io,
    path::{Path, PathBuf},
};

/// Why some bytes are not a valid file of a [`FileFormat`](super::FileFormat).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// It is some other kind of file.
    #[error("not a Kiln {expected} file")]
    WrongFormat {
        /// The name of the format that was expected.
        expected: &'static str,
    },
    /// It is truncated or altered.
    #[error("the file is truncated or altered: its checksum does not match")]
    Damaged,
    /// It is intact, but another version of the format.
    #[error("the file has version {found} of its format, and this build reads version {expected}")]
    WrongVersion {
        /// The file's version.
        found: u32,
        /// The version that this build reads.
        expected: u32,
    },
    /// It is larger than its format, or its store, allows.
    #[error("larger than the limit of {limit} bytes")]
    TooLarge {
        /// The most bytes allowed.
        limit: u64,
    },
}

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The system refused.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The contents are unusable.
    #[error("{}: {problem}", path.display())]
    Format {
        /// The file.
        path: PathBuf,
        /// What is wrong with them.
        problem: FormatError,
    },
}

impl StoreError {
    /// Whether the file simply does not exist.
    pub fn is_not_found(&self) -> bool {
        matches!(self, Self::Io { cause, .. } if cause.kind() == io::ErrorKind::NotFound)
    }

    pub(super) fn io(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }

    pub(super) fn format(path: &Path) -> impl FnOnce(FormatError) -> Self {
        move |problem| Self::Format { path: path.to_owned(), problem }
    }
}
