//! The logical device, and when its objects may be destroyed.

mod epoch;
mod formats;
mod logical;
mod pinned;

pub(crate) use self::epoch::Epoch;
pub(crate) use self::formats::stored_format;
pub use self::logical::{Device, DevicePin};
pub(crate) use self::pinned::{Pinned, Published};
