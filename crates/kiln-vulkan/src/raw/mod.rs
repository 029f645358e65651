//! Kiln's vocabulary in Vulkan's terms.

mod convert;
mod label;

pub use self::convert::ToVk;
pub(crate) use self::label::Label;
