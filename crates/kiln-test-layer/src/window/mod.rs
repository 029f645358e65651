//! A window system inside the layer.

mod blocker;
mod image;
mod script;
pub(crate) mod surface;
pub(crate) mod swapchain;

pub use blocker::WindowHold;
pub use script::{Presented, ScriptedWindow, SurfaceEvent};
