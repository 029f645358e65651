//! An engine's own device, extensions and semaphores, and several queues.

#![expect(unsafe_code, reason = "these tests play an engine that calls Vulkan itself")]

mod adoption;
mod async_compute;
mod engine;
mod extensions;
mod semaphores;
mod streaming;
