//! Kiln's vocabulary in Vulkan's terms.

mod clear;
mod convert;
mod label;

pub use self::clear::ClearColor;
pub(crate) use self::clear::clear_depth;
pub use self::convert::ToVk;
pub(crate) use self::label::Label;
