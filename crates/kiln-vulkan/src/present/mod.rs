//! Showing frames in windows.
//!
//! A [`Swapchain`] outlives any number of Vulkan surfaces and swapchains, which it replaces as the
//! window system demands.

mod chain;
mod choice;
mod handles;
mod options;
mod surface;
mod swapchain;

pub use self::options::{ColorSpace, SwapchainOptions};
pub use self::swapchain::Swapchain;
