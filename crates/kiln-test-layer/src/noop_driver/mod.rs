//! A Vulkan driver that wraps a real one which has no GPU, and finishes its submissions unrun.
//!
//! On Mesa's no-op kernel shim, RADV compiles, allocates and records as it does on hardware. But
//! the shim keeps no semaphores, so their counters read as garbage and a wait for idle crashes.
//! This keeps semaphores and fences instead, and gives RADV no submission at all. Being a driver,
//! it is below every layer.

mod entry;
pub(crate) mod readback;
mod results;
mod sync;
mod timeline;
mod wrapped;
