//! The instance, its physical devices, and what each can do.

mod any_structure;
mod capabilities;
mod debug;
mod environment;
mod features;
mod instance;
mod options;
mod properties;
mod queues;
mod quirks;
mod select;
#[cfg(feature = "window")]
mod surface;
#[cfg(feature = "window")]
mod xcb;

pub use self::capabilities::Capabilities;
pub use self::debug::Message;
pub use self::features::DeviceFeatures;
pub(crate) use self::instance::Instance;
pub use self::options::DeviceOptions;
pub(crate) use self::queues::{QueueLayout, QueueSlot};
pub use self::quirks::Quirk;
pub(crate) use self::quirks::Workaround;
pub(crate) use self::select::select;
#[cfg(feature = "window")]
pub(crate) use self::surface::{RawSurface, Window};
