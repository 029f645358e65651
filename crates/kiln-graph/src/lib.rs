//! A render graph and render-target state machine for Vulkan.
#![forbid(unsafe_code)]
mod declare;
mod error;
mod memory;
mod plan;
pub use self::error::{Error, Result};
