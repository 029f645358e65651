//! Files that survive crashes, full disks and other processes.
//!
//! A [`FileFormat`] wraps a payload in a header with a version and a checksum, and replaces files
//! atomically. A [`Store`] is a folder of such files, named by key and capped in size.
//!
//! ```
//! use kiln_shader::store::{FileFormat, Store};
//!
//! const NOTE: FileFormat = FileFormat::new("note", 1, 1024);
//!
//! # let folder = tempfile::tempdir()?;
//! let store = Store::new(folder.path());
//! store.save(NOTE, b"greeting", b"hello")?;
//! assert_eq!(store.load(NOTE, b"greeting").as_deref(), Some(&b"hello"[..]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
mod error;
mod eviction;
mod folder;
mod format;

pub use error::{FormatError, StoreError};
pub use folder::Store;
pub use format::FileFormat;
