//! A Vulkan layer that makes a software driver behave as real ones do: slow to compile, late to
//! finish, short of memory and strict about alignment. It depends on no Kiln crate, so it measures
//! any Vulkan program, and it sits below the validation layer, which sees what it pretends.
//!
//! - [`Layer`] controls it in this process and [`ChildLayer`] in another.
//! - [`Settings`] says what it does and [`Report`] what it saw.
//! - [`ScriptedWindow`] is a window that needs no display and misbehaves on request.
//! - As a shared library it is also a driver, which wraps RADV when that has no GPU.

#![expect(unsafe_code, reason = "a layer is a set of C entry points")]

// Vulkan's calls and conventions, and the CPU's reads.
mod call;
mod fault;
mod ffi;
mod page_watch;

// A driver below the layer, for RADV with no GPU.
mod noop_driver;

// What the layer is asked to do, and what it saw.
mod pose;
mod report;
mod vendor;

// The process's one state.
mod settings;
mod state;

// What is kept for each instance and device, and for a parent process.
mod dispatch;
mod parent;

// What the layer does in each call.
mod hooks;
mod window;

// The loader's way in.
mod entry;

// A test's way in.
mod control;

pub use ash::vk;
pub use call::{Call, Object};
pub use control::{ChildLayer, CompileHold, ImageHold, Layer, QueueHold, SubmissionHold};
pub use fault::{Failure, Fault};
pub use noop_driver::readback::{READBACK_VARIABLE, executes_commands};
pub use page_watch::CAN_WATCH_READS;
pub use pose::{DriverIdentity, DynamicState3, Format, MemoryHeap, MemoryLayout, MemoryType, Pose};
pub use report::{BuildKind, PipelineBuild, QueueId, Report, SubmittedBatch};
pub use settings::{Commands, HOSTILE_VARIABLE, Settings};
pub use vendor::Vendor;
pub use window::{Presented, ScriptedWindow, SurfaceEvent, WindowHold};
