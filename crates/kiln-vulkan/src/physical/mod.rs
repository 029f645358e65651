//! The instance, its physical devices, and what each can do.

mod capabilities;
mod debug;
mod features;
mod instance;
mod options;
mod properties;
mod select;

pub use self::capabilities::Capabilities;
pub use self::debug::Message;
pub use self::features::DeviceFeatures;
pub(crate) use self::instance::Instance;
pub use self::options::DeviceOptions;
pub(crate) use self::select::select;
