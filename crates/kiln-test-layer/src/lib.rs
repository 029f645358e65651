//! A Vulkan layer that makes a software driver behave as real ones do: slow to compile, late to
//! finish, short of memory and strict about alignment. It depends on no Kiln crate, so it measures
//! any Vulkan program, and it sits below the validation layer, which sees what it pretends.
//!
//! - [`Layer`] controls it in this process and [`ChildLayer`] in another.
//! - [`Settings`] says what it does and [`Report`] what it saw.
//! - [`ScriptedWindow`] is a window that needs no display and misbehaves on request.

#![expect(unsafe_code, reason = "a layer is a set of C entry points")]

mod call;
mod chain;
mod control;
mod fault;
mod hooks;
mod report;
mod settings;
mod state;
mod window;

pub use ash::vk;
pub use call::{Call, Object};
pub use control::{ChildLayer, CompileHold, Layer, SubmissionHold};
pub use fault::{Failure, Fault};
pub use report::{BuildKind, PipelineBuild, Report};
pub use settings::{Commands, DynamicState3, Format, Pose, Settings};
pub use window::{Presented, ScriptedWindow, SurfaceEvent};
