//! Which features and extensions a device has enabled.

mod capability_bits;
mod created;
mod extensions;
mod query;
mod structures;

pub(super) use self::extensions::Extent;
pub use self::structures::DeviceFeatures;
