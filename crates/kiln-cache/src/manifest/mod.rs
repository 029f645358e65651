//! Portable lists of pipelines: recording them, and their file.

mod encoding;
mod list;
mod recording;
#[cfg(test)]
mod tests;
mod version_1;

pub use self::list::Manifest;
pub(crate) use self::recording::{Reason, Recording};
