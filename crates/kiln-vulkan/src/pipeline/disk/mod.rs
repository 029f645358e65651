//! What outlasts a run: the driver's cache for this machine, and manifests for any.

mod driver_cache;
mod encoding;
mod folder;
mod manifest;
#[cfg(test)]
mod tests;
mod warm_up;

pub(super) use self::driver_cache::DriverCache;
pub(super) use self::folder::Folder;
pub use self::manifest::Manifest;
pub(super) use self::manifest::Recording;
pub use self::warm_up::{SkippedPipeline, WarmUp, WarmUpReport};
