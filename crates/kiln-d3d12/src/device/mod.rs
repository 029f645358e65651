//! An engine's device: what it can do, and its root signatures.

mod adopted;
mod query;
mod root_signature;
mod serialize;

pub use self::adopted::{Device, DevicePin};
pub use self::root_signature::RootSignature;
pub(crate) use self::root_signature::RootSignatures;
