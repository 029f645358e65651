//! The front door: a device with its queue, memory and pipeline cache.

mod front;
mod options;
mod resources;

pub use self::front::Gpu;
pub use self::options::GpuOptions;
