//! The logical device, and when its objects may be destroyed.

mod foreign;
mod formats;
mod logical;
mod retired;

pub use self::foreign::ForeignDevice;
pub(crate) use self::formats::stored_format;
pub use self::logical::{Device, DevicePin};
pub(crate) use self::retired::Finish;
